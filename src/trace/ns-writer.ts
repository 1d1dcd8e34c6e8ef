import type { PacketEvent, PacketView } from "../network/packet-events.js";
import { putInteger, putRoundedSeconds, putText } from "./digits.js";
import { letterOf, NEWLINE, PacketWriter, putFlagsAndSpace, putIntegerAndSpace, SPACE } from "./packet-writer.js";
import { PacketText, TimeText } from "./text-caches.js";

/** The lines of `trace-all`: `r 0.121387 1 2 tcp 40 ------- 1 0.0 2.0 0 4`. */
export class NsTraceWriter extends PacketWriter {
  private readonly time = new TimeText(putRoundedSeconds);
  private readonly details = new PacketText((view, at, packet) => this.putDetails(view, at, packet));

  observe(event: PacketEvent, timeSeconds: number, fromNode: number, toNode: number, packet: PacketView): void {
    let at = this.reserve();
    const view = this.view;
    view.setUint16(at, letterOf(event) | (SPACE << 8), true);
    at = this.time.put(view, at + 2, timeSeconds);
    view.setUint8(at, SPACE);
    at = putIntegerAndSpace(view, at + 1, fromNode);
    at = putIntegerAndSpace(view, at, toNode);
    this.sink.commit(this.details.put(view, at, packet));
  }

  private putDetails(view: DataView, start: number, packet: PacketView): number {
    let at = putText(view, start, packet.type);
    view.setUint8(at, SPACE);
    at = putIntegerAndSpace(view, at + 1, packet.bytes);
    at = putFlagsAndSpace(view, at, packet.flags);
    at = putIntegerAndSpace(view, at, packet.flowId);
    at = this.putEnds(view, at, packet);
    at = putIntegerAndSpace(view, at, packet.sequence);
    at = putInteger(view, at, packet.uid);
    view.setUint8(at, NEWLINE);
    return at + 1;
  }
}
