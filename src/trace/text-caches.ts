// A packet is logged several times at each hop, and several events share each time. Copying text beats making it again.
import type { PacketView } from "../network/packet-events.js";

/** Writes text at an offset, and returns the offset after it. */
type Put<T> = (view: DataView, at: number, subject: T) => number;

/** Enough for any one piece of a line, with every number at its longest. */
const PIECE_BYTES = 256;

/**
 * Copies eight bytes at a time, so up to seven more are overwritten. The source holds only ASCII, which never reads
 * as a NaN, so its bits pass unchanged.
 */
function copy(source: DataView, from: number, length: number, view: DataView, at: number): number {
  for (let done = 0; done < length; done += 8) view.setFloat64(at + done, source.getFloat64(from + done, true), true);
  return at + length;
}

/** The text of the latest time. */
export class TimeText {
  private readonly text = new DataView(new ArrayBuffer(PIECE_BYTES));
  private seconds = Number.NaN;
  private length = 0;

  constructor(private readonly format: Put<number>) {}

  put(view: DataView, at: number, seconds: number): number {
    if (seconds !== this.seconds) {
      this.seconds = seconds;
      this.length = this.format(this.text, 0, seconds);
    }
    return copy(this.text, 0, this.length, view, at);
  }
}

const ENTRY_COUNT = 2 ** 13;
const STORE_BYTES = 2 ** 20;
const UID = 0;
const SHAPE = 1;
const START = 2;
const LENGTH = 3;
const ENTRY_FIELDS = 4;

/** The text of the latest few thousand packets. Of what a line shows, only flags and size change along a path. */
export class PacketText {
  private readonly store = new DataView(new ArrayBuffer(STORE_BYTES + PIECE_BYTES));
  private storeEnd = 0;
  private readonly entries = new Int32Array(ENTRY_FIELDS * ENTRY_COUNT).fill(-1);

  constructor(private readonly format: Put<PacketView>) {}

  put(view: DataView, at: number, packet: PacketView): number {
    const { entries } = this;
    const entry = (packet.uid & (ENTRY_COUNT - 1)) * ENTRY_FIELDS;
    const shape = (packet.bytes << 4) | (packet.flags & 15);
    if (entries[entry + UID] !== packet.uid || entries[entry + SHAPE] !== shape) this.remember(entry, packet, shape);
    return copy(this.store, entries[entry + START], entries[entry + LENGTH], view, at);
  }

  private remember(entry: number, packet: PacketView, shape: number): void {
    const { entries } = this;
    if (this.storeEnd > STORE_BYTES - PIECE_BYTES) {
      this.storeEnd = 0;
      entries.fill(-1);
    }
    const start = this.storeEnd;
    this.storeEnd = this.format(this.store, start, packet);
    entries[entry + UID] = packet.uid;
    entries[entry + SHAPE] = shape;
    entries[entry + START] = start;
    entries[entry + LENGTH] = this.storeEnd - start;
  }
}
