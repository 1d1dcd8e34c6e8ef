import type { Range } from "../../../../models/tcp/ranges.js";

interface Block {
  start: number;
  end: number;
  hasFin: boolean;
}

/** The byte stream that comes from the peer. */
export class Inflow {
  /** The next byte that is awaited; -1 before the peer's SYN. */
  expected = -1;
  lastAckSent = -1;
  owesAckNow = false;
  owesDelayedAck = false;
  /** The peer's timestamp that is to be echoed. */
  echoSeconds = 0;
  /** What has come out of order. The newest block is first, and one that grows keeps its place. */
  private held: Block[] = [];

  get hasGap(): boolean {
    return this.held.length > 0;
  }

  /** True if this brings the stream up to the peer's FIN. Anything but the very next segment is answered at once. */
  accept(start: number, bytes: number, hasFin: boolean): boolean {
    const isNext = start === this.expected;
    if (isNext && !this.hasGap) {
      this.owesDelayedAck = true;
      this.expected += bytes;
      return hasFin;
    }
    this.owesAckNow = true;
    const block = this.hold({ start, end: start + bytes, hasFin });
    if (!isNext) return false;
    this.expected = block.end;
    this.held = this.held.filter(({ end }) => end > block.end);
    return block.hasFin;
  }

  sackBlocks(maxBlocks: number): Range[] {
    return this.held.slice(0, maxBlocks).map(({ start, end }) => ({ start, end }));
  }

  private hold(added: Block): Block {
    const touched = this.held.filter(({ start, end }) => start <= added.end && end >= added.start);
    if (touched.length === 0) {
      this.held.unshift(added);
      return added;
    }
    const [lowest, ...others] = touched.sort((a, b) => a.start - b.start);
    lowest.start = Math.min(lowest.start, added.start);
    lowest.end = Math.max(added.end, (others.at(-1) ?? lowest).end);
    // As in ns-2, the FIN of a block that is joined to a lower one is forgotten, and must come again.
    lowest.hasFin ||= added.hasFin;
    if (others.length > 0) this.held = this.held.filter((block) => !others.includes(block));
    return lowest;
  }
}
