/** What each range that an ACK reports adds to its size. */
export const SACK_BLOCK_BYTES = 8;

/** The sequence numbers from `start` up to, but without, `end`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** A set of sequence numbers, as ranges in order that neither overlap nor touch. */
export class RangeSet {
  readonly ranges: Range[] = [];
  /** How many numbers it holds. */
  size = 0;

  /** Returns the whole range that the new one has become part of. */
  add(added: Range): Range {
    const { ranges } = this;
    const first = this.indexReaching(added.start);
    let { start, end } = added;
    if (first < ranges.length && ranges[first].start <= start && ranges[first].end >= end) return ranges[first];
    let past = first;
    for (; past < ranges.length && ranges[past].start <= added.end; past++) {
      start = Math.min(start, ranges[past].start);
      end = Math.max(end, ranges[past].end);
      this.size -= ranges[past].end - ranges[past].start;
    }
    const merged = { start, end };
    ranges.splice(first, past - first, merged);
    this.size += end - start;
    return merged;
  }

  firstMissing(from: number): number {
    const range = this.ranges.at(this.indexReaching(from));
    return range && range.start <= from ? range.end : from;
  }

  /** How many of its numbers are this or more. It is quick near the top. */
  countFrom(from: number): number {
    let count = 0;
    for (let index = this.ranges.length - 1; index >= 0 && this.ranges[index].end > from; index--) {
      count += this.ranges[index].end - Math.max(from, this.ranges[index].start);
    }
    return count;
  }

  removeBelow(limit: number): void {
    const { ranges } = this;
    while (ranges.length > 0 && ranges[0].start < limit) {
      const { start, end } = ranges[0];
      this.size -= Math.min(end, limit) - start;
      if (end <= limit) ranges.shift();
      else ranges[0] = { start: limit, end };
    }
  }

  clear(): void {
    if (this.size > 0) this.ranges.length = this.size = 0;
  }

  /** The first missing number from `from` on that has some number of the set above it. */
  nextHole(from: number): number | undefined {
    const hole = this.firstMissing(from);
    return hole < (this.ranges.at(-1)?.start ?? -Infinity) ? hole : undefined;
  }

  /** The first range whose `end` is at least this. */
  private indexReaching(sequence: number): number {
    let low = 0;
    for (let high = this.ranges.length; low < high;) {
      const middle = (low + high) >> 1;
      if (this.ranges[middle].end < sequence) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
