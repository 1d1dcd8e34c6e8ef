import type { PacketEvent, PacketView } from "../network/packet-events.js";
import { putInteger, putSeconds, putText } from "./digits.js";
import { letterOf, PacketWriter, putFlagsAndSpace, putIntegerAndSpace, wordOf } from "./packet-writer.js";

const TIME = wordOf(" -t ");
const FROM = wordOf(" -s ");
const TO = wordOf(" -d ");
const TYPE = wordOf(" -p ");
const SIZE = wordOf(" -e ");
const CONVERSATION = wordOf(" -c ");
const ID = wordOf(" -i ");
const COLOUR = wordOf(" -a ");
const DETAILS = wordOf(" -x ");
const OPEN_BRACE = 0x7b;
const NULL = wordOf("null");
const CLOSE_AND_NEWLINE = 0x0a7d;

function putOption(view: DataView, at: number, option: number, value: number): number {
  view.setInt32(at, option, true);
  return putInteger(view, at + 4, value);
}

function putDetailsEnd(view: DataView, at: number, sequence: number, flags: number): number {
  const end = putFlagsAndSpace(view, putIntegerAndSpace(view, at, sequence), flags);
  view.setInt32(end, NULL, true);
  view.setUint16(end + 4, CLOSE_AND_NEWLINE, true);
  return end + 6;
}

/** The packet lines of `namtrace-all`: `+ -t 0.01 -s 0 -d 1 -p udp -e 1000 -c 0 -i 0 -a 0 -x {0.1 2.1 0 ------- null}`. */
export class NamTraceWriter extends PacketWriter {
  observe(event: PacketEvent, timeSeconds: number, fromNode: number, toNode: number, packet: PacketView): void {
    const start = this.reserve();
    const view = this.view;
    view.setUint8(start, letterOf(event));
    view.setInt32(start + 1, TIME, true);
    let at = putSeconds(view, start + 5, timeSeconds);
    at = putOption(view, at, FROM, fromNode);
    at = putOption(view, at, TO, toNode);
    view.setInt32(at, TYPE, true);
    at = putText(view, at + 4, packet.type);
    at = putOption(view, at, SIZE, packet.bytes);
    at = putOption(view, at, CONVERSATION, packet.flowId);
    at = putOption(view, at, ID, packet.uid);
    at = putOption(view, at, COLOUR, packet.flowId);
    view.setInt32(at, DETAILS, true);
    view.setUint8(at + 4, OPEN_BRACE);
    const sequenceAt = this.putEnds(view, at + 5, packet);
    at = putDetailsEnd(view, sequenceAt, packet.sequence, packet.flags);
    if (event === "dequeue") {
      // nam draws a packet on the wire from an `h` line, which repeats the `-` line without its sequence number.
      this.sink.buffer.copyWithin(at, start, sequenceAt);
      view.setUint8(at, letterOf("hop"));
      at = putDetailsEnd(view, at + sequenceAt - start, -1, packet.flags);
    }
    this.sink.commit(at);
  }
}
