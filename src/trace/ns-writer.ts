import { NO_TCP_FIELDS, type PacketEvent, type PacketView } from "../network/packet-events.js";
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
    at = this.putMore(view, putInteger(view, at, packet.uid), packet);
    view.setUint8(at, NEWLINE);
    return at + 1;
  }

  protected putMore(_view: DataView, at: number, _packet: PacketView): number {
    return at;
  }
}

/** Under `Trace set show_tcphdr_ 1`, every line ends in four more columns: `537 0x18 40 0`. */
export class TcpHeaderTraceWriter extends NsTraceWriter {
  protected override putMore(view: DataView, at: number, packet: PacketView): number {
    const { ack, controls, headerBytes, sackBlockCount } = packet.header?.tcpFields ?? NO_TCP_FIELDS;
    return putText(view, at, ` ${ack} 0x${controls.toString(16)} ${headerBytes} ${sackBlockCount}`);
  }
}
