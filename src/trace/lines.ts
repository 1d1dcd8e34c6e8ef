// ns:  r 0.121387 1 2 tcp 40 ------- 1 0.0 2.0 0 4
// nam: + -t 0.01 -s 0 -d 1 -p udp -e 1000 -c 0 -i 0 -a 0 -x {0.1 2.1 0 ------- null}
import { CONGESTION_MARK, ECN_CAPABLE, ECN_ECHO, PRIORITY, WINDOW_REDUCED } from "../network/packet-events.js";
import { type Batch, EVENT_WORDS, Field, LETTER, NEW_PACKET, NEW_TIME } from "./batch.js";
import { putInteger, putRoundedSeconds, putSeconds, putText } from "./digits.js";

const SPACE = 0x20;
const POINT = 0x2e;
const NEWLINE = 0x0a;
const DEQUEUE = 0x2d;
const COLLISION = 0x63;
const HOP = 0x68;

/** The lines, then the text of the latest time and packet, which are copied into them. Any two lines fit into ROOM. */
const LINES_BYTES = 1 << 16;
const ROOM_BYTES = 1024;
const TIME_AT = LINES_BYTES + ROOM_BYTES;
const PACKET_AT = TIME_AT + ROOM_BYTES;
const text = new Uint8Array(PACKET_AT + ROOM_BYTES);
const view = new DataView(text.buffer);

/** Four characters as one little-endian word. */
function wordOf(four: string): number {
  return four.charCodeAt(0) | (four.charCodeAt(1) << 8) | (four.charCodeAt(2) << 16) | (four.charCodeAt(3) << 24);
}

/** The two words of the flags column and the space after it, for each value of `PacketView.flags`. */
const FLAG_WORDS = Int32Array.from({ length: 64 }, (_, index) => {
  const letter = (flag: number, shown: string): string => ((index >> 1) & flag ? shown : "-");
  return wordOf(
    index % 2 === 0
      ? `${letter(ECN_ECHO, "C")}${letter(PRIORITY, "P")}-${letter(WINDOW_REDUCED, "A")}`
      : `${letter(CONGESTION_MARK, "E")}-${letter(ECN_CAPABLE, "N")} `,
  );
});
const [TIME, FROM, TO, TYPE, SIZE, CONVERSATION, ID, COLOUR, DETAILS] = Array.from("tsdpeciax", (letter) =>
  wordOf(` -${letter} `),
);
const NULL = wordOf("null");
const OPEN_BRACE = 0x7b;
const CLOSE_AND_NEWLINE = 0x0a7d;

/** Copies eight bytes at a time, so up to seven more are overwritten. ASCII never reads as a NaN, so its bits pass. */
function copy(from: number, to: number, at: number): number {
  for (let done = 0; from + done < to; done += 8) view.setFloat64(at + done, view.getFloat64(from + done, true), true);
  return at + to - from;
}

function putThen(at: number, value: number, separator: number): number {
  const end = putInteger(view, at, value);
  text[end] = separator;
  return end + 1;
}

function putOption(at: number, option: number, value: number): number {
  view.setInt32(at, option, true);
  return putInteger(view, at + 4, value);
}

function putFlags(at: number, flags: number): number {
  const index = (flags << 1) & (FLAG_WORDS.length - 1);
  view.setInt32(at, FLAG_WORDS[index], true);
  view.setInt32(at + 4, FLAG_WORDS[index + 1], true);
  return at + 8;
}

/** `source.port destination.port `, with the last space. */
function putEnds(start: number, { words, addresses }: Batch, packet: number): number {
  let at = start;
  for (let end = packet + Field.SourceNode; end <= packet + Field.DestinationNode; end += 2) {
    const address = addresses.length > 0 ? addresses[words[end]] : undefined;
    at = address === undefined ? putThen(at, words[end], POINT) : putText(view, at, `${address}.`);
    at = putThen(at, words[end + 1], SPACE);
  }
  return at;
}

/** From the type to the end of the line. */
function putNsPacket(batch: Batch, packet: number): number {
  const { words } = batch;
  let at = putText(view, PACKET_AT, batch.types[words[packet + Field.Type]]);
  text[at] = SPACE;
  at = putFlags(putThen(at + 1, words[packet + Field.Bytes], SPACE), words[packet + Field.Flags]);
  at = putEnds(putThen(at, words[packet + Field.FlowId], SPACE), batch, packet);
  at = putThen(putThen(at, words[packet + Field.Sequence], SPACE), words[packet + Field.Uid], NEWLINE);
  if (batch.format === "ns") return at;
  const [ack, controls, headerBytes, sackBlockCount] = words.subarray(packet + Field.Ack, packet + Field.Count);
  return putText(view, at - 1, ` ${ack} 0x${controls.toString(16)} ${headerBytes} ${sackBlockCount}\n`);
}

/** From the type up to the sequence number. */
function putNamPacket(batch: Batch, packet: number): number {
  const { words } = batch;
  view.setInt32(PACKET_AT, TYPE, true);
  let at = putText(view, PACKET_AT + 4, batch.types[words[packet + Field.Type]]);
  at = putOption(at, SIZE, words[packet + Field.Bytes]);
  at = putOption(at, CONVERSATION, words[packet + Field.FlowId]);
  at = putOption(at, ID, words[packet + Field.Uid]);
  at = putOption(at, COLOUR, words[packet + Field.FlowId]);
  view.setInt32(at, DETAILS, true);
  text[at + 4] = OPEN_BRACE;
  return putEnds(at + 5, batch, packet);
}

function endNamLine(start: number, sequence: number, flags: number): number {
  const at = putFlags(putThen(start, sequence, SPACE), flags);
  view.setInt32(at, NULL, true);
  view.setUint16(at + 4, CLOSE_AND_NEWLINE, true);
  return at + 6;
}

/** How far the making of a batch's lines has come. */
class Cursor {
  word = 0;
  timeCount = 0;
  /** Where the latest packet's words start. */
  packet = 0;
  timeEnd = 0;
  packetEnd = 0;
}

/** Makes the next event's line or lines at `start`, and returns their end. */
function putEvent(batch: Batch, cursor: Cursor, start: number): number {
  const { words, format } = batch;
  const isNam = format === "nam";
  const head = words[cursor.word];
  const from = words[cursor.word + 1];
  const to = words[cursor.word + 2];
  cursor.word += EVENT_WORDS;
  if (head & NEW_TIME) {
    const seconds = batch.timesSeconds[cursor.timeCount++];
    cursor.timeEnd = isNam ? putSeconds(view, TIME_AT, seconds) : putRoundedSeconds(view, TIME_AT, seconds);
  }
  if (head & NEW_PACKET) {
    cursor.packet = cursor.word;
    cursor.packetEnd = isNam ? putNamPacket(batch, cursor.word) : putNsPacket(batch, cursor.word);
    cursor.word += format === "tcp-headers" ? Field.Count : Field.Ack;
  }
  const letter = (text[start] = head & LETTER);
  if (!isNam) {
    text[start + 1] = SPACE;
    const at = copy(TIME_AT, cursor.timeEnd, start + 2);
    text[at] = SPACE;
    return copy(PACKET_AT, cursor.packetEnd, putThen(putThen(at + 1, from, SPACE), to, SPACE));
  }
  if (letter === COLLISION) return start;
  view.setInt32(start + 1, TIME, true);
  const typeAt = putOption(putOption(copy(TIME_AT, cursor.timeEnd, start + 5), FROM, from), TO, to);
  const sequenceAt = copy(PACKET_AT, cursor.packetEnd, typeAt);
  const flags = words[cursor.packet + Field.Flags];
  const end = endNamLine(sequenceAt, words[cursor.packet + Field.Sequence], flags);
  if (letter !== DEQUEUE) return end;
  // nam draws a packet on the wire from an `h` line, which repeats the `-` line without its sequence number.
  text[end] = HOP;
  return endNamLine(copy(start + 1, sequenceAt, end + 1), -1, flags);
}

/** Makes the batch's lines, and hands them to `write` in pieces that it must not keep. */
export function formatLines(batch: Batch, write: (bytes: Uint8Array) => void): void {
  const cursor = new Cursor();
  while (cursor.word < batch.wordCount) {
    let end = 0;
    while (end < LINES_BYTES && cursor.word < batch.wordCount) end = putEvent(batch, cursor, end);
    if (end > 0) write(text.subarray(0, end));
  }
}
