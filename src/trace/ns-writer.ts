import type { PacketEvent, PacketView } from "../network/packet-events.js";
import { putInteger, putRoundedSeconds, putText } from "./digits.js";
import { letterOf, NEWLINE, PacketWriter, putFlagsAndSpace, putIntegerAndSpace, SPACE } from "./packet-writer.js";

/** The lines of `trace-all`: `r 0.121387 1 2 tcp 40 ------- 1 0.0 2.0 0 4`. */
export class NsTraceWriter extends PacketWriter {
  observe(event: PacketEvent, timeSeconds: number, fromNode: number, toNode: number, packet: PacketView): void {
    let at = this.reserve();
    const view = this.view;
    view.setUint16(at, letterOf(event) | (SPACE << 8), true);
    at = putRoundedSeconds(view, at + 2, timeSeconds);
    view.setUint8(at, SPACE);
    at = putIntegerAndSpace(view, at + 1, fromNode);
    at = putIntegerAndSpace(view, at, toNode);
    at = putText(view, at, packet.type);
    view.setUint8(at, SPACE);
    at = putIntegerAndSpace(view, at + 1, packet.bytes);
    at = putFlagsAndSpace(view, at, packet.flags);
    at = putIntegerAndSpace(view, at, packet.flowId);
    at = this.putEnds(view, at, packet);
    at = putIntegerAndSpace(view, at, packet.sequence);
    at = putInteger(view, at, packet.uid);
    view.setUint8(at, NEWLINE);
    this.sink.commit(at + 1);
  }
}
