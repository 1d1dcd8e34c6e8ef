import {
  CONGESTION_MARK,
  ECN_CAPABLE,
  ECN_ECHO,
  type PacketEvent,
  type PacketObserver,
  type PacketView,
  WINDOW_REDUCED,
} from "../network/packet-events.js";
import type { ByteSink } from "./byte-sink.js";
import { putInteger, putText } from "./digits.js";

/** Hierarchical addresses, such as `0.1.2`, by node id. A node without one goes by its id. */
type NodeAddresses = readonly (string | undefined)[];

export const SPACE = 0x20;
export const NEWLINE = 0x0a;
const POINT = 0x2e;

/** Enough for any packet's lines, with every number at its longest. */
const ROOM_BYTES = 1024;

/** Four characters as one little-endian word. */
export function wordOf(text: string): number {
  return text.charCodeAt(0) | (text.charCodeAt(1) << 8) | (text.charCodeAt(2) << 16) | (text.charCodeAt(3) << 24);
}

/** The two words of the flags column and the space after it, for each value of `PacketView.flags`. */
const FLAG_WORDS = Int32Array.from({ length: 32 }, (_, index) => {
  const letter = (flag: number, shown: string): string => ((index >> 1) & flag ? shown : "-");
  return wordOf(
    index % 2 === 0
      ? `${letter(ECN_ECHO, "C")}--${letter(WINDOW_REDUCED, "A")}`
      : `${letter(CONGESTION_MARK, "E")}-${letter(ECN_CAPABLE, "N")} `,
  );
});

export function putFlagsAndSpace(view: DataView, at: number, flags: number): number {
  const index = (flags & 15) << 1;
  view.setInt32(at, FLAG_WORDS[index], true);
  view.setInt32(at + 4, FLAG_WORDS[index + 1], true);
  return at + 8;
}

export function putIntegerAndSpace(view: DataView, at: number, value: number): number {
  const end = putInteger(view, at, value);
  view.setUint8(end, SPACE);
  return end + 1;
}

export function letterOf(event: PacketEvent): number {
  switch (event) {
    case "enqueue":
      return 0x2b;
    case "dequeue":
      return 0x2d;
    case "receive":
      return 0x72;
    case "drop":
      return 0x64;
    case "hop":
      return 0x68;
    case "collision":
      return 0x63;
  }
}

/** What the ns and nam formats have in common. */
export abstract class PacketWriter implements PacketObserver {
  private buffer: Uint8Array;
  protected view: DataView;

  constructor(
    protected readonly sink: ByteSink,
    private readonly addresses: NodeAddresses = [],
  ) {
    this.buffer = sink.buffer;
    this.view = viewOf(sink.buffer);
  }

  abstract observe(event: PacketEvent, timeSeconds: number, fromNode: number, toNode: number, packet: PacketView): void;

  /** The offset in `view` at which there is room for one event. */
  protected reserve(): number {
    const sink = this.sink;
    const at = sink.reserve(ROOM_BYTES);
    if (sink.buffer !== this.buffer) {
      this.buffer = sink.buffer;
      this.view = viewOf(sink.buffer);
    }
    return at;
  }

  /** `source.port destination.port `, with the last space. */
  protected putEnds(view: DataView, at: number, packet: PacketView): number {
    const end = this.putEnd(view, at, packet.sourceNode, packet.sourcePort);
    return this.putEnd(view, end, packet.destinationNode, packet.destinationPort);
  }

  private putEnd(view: DataView, at: number, node: number, port: number): number {
    const address = node >= 0 && node < this.addresses.length ? this.addresses[node] : undefined;
    const end = address === undefined ? putInteger(view, at, node) : putText(view, at, address);
    view.setUint8(end, POINT);
    return putIntegerAndSpace(view, end + 1, port);
  }
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
