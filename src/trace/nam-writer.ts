import type { PacketEvent, PacketView } from "../network/packet-events.js";
import { putInteger, putSeconds, putText } from "./digits.js";
import { letterOf, PacketWriter, putFlagsAndSpace, putIntegerAndSpace, wordOf } from "./packet-writer.js";
import { PacketText, TimeText } from "./text-caches.js";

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

/** The packet lines of `namtrace-all`: `+ -t 0.01 -s 0 -d 1 -p udp -e 1000 -c 0 -i 0 -a 0 -x {0.1 2.1 0 ------- null}`. */
export class NamTraceWriter extends PacketWriter {
  private readonly time = new TimeText(putSeconds);
  /** Up to the sequence number. */
  private readonly details = new PacketText((view, at, packet) => this.putDetails(view, at, packet));

  observe(event: PacketEvent, timeSeconds: number, fromNode: number, toNode: number, packet: PacketView): void {
    if (event === "collision") return;
    this.putLine(letterOf(event), timeSeconds, fromNode, toNode, packet, packet.sequence);
    // nam draws a packet on the wire from an `h` line, which repeats the `-` line without its sequence number.
    if (event === "dequeue") this.putLine(letterOf("hop"), timeSeconds, fromNode, toNode, packet, -1);
  }

  private putLine(
    letter: number,
    seconds: number,
    from: number,
    to: number,
    packet: PacketView,
    sequence: number,
  ): void {
    let at = this.reserve();
    const view = this.view;
    view.setUint8(at, letter);
    view.setInt32(at + 1, TIME, true);
    at = this.time.put(view, at + 5, seconds);
    at = putOption(view, at, FROM, from);
    at = putOption(view, at, TO, to);
    at = this.details.put(view, at, packet);
    at = putFlagsAndSpace(view, putIntegerAndSpace(view, at, sequence), packet.flags);
    view.setInt32(at, NULL, true);
    view.setUint16(at + 4, CLOSE_AND_NEWLINE, true);
    this.sink.commit(at + 6);
  }

  private putDetails(view: DataView, start: number, packet: PacketView): number {
    view.setInt32(start, TYPE, true);
    let at = putText(view, start + 4, packet.type);
    at = putOption(view, at, SIZE, packet.bytes);
    at = putOption(view, at, CONVERSATION, packet.flowId);
    at = putOption(view, at, ID, packet.uid);
    at = putOption(view, at, COLOUR, packet.flowId);
    view.setInt32(at, DETAILS, true);
    view.setUint8(at + 4, OPEN_BRACE);
    return this.putEnds(view, at + 5, packet);
  }
}
