import { NO_BLOCKS } from "./ack-options.js";
import { type Range, RangeSet } from "../../../../models/tcp/ranges.js";

/** Chooses a receiver's SACK blocks (RFC 2018): the one that has just grown, then those that it reported last. */
export class SackReporter {
  private readonly held = new RangeSet();
  private recent: readonly Range[] = NO_BLOCKS;

  /** For the ACK of packet `sequence`, when `expected` is the first that is missing. A duplicate is named first (RFC 2883). */
  report(sequence: number, expected: number, maxBlocks: number, isDuplicate = false): readonly Range[] {
    if (isDuplicate && maxBlocks > 0)
      return [{ start: sequence, end: sequence + 1 }, ...this.report(sequence, expected, maxBlocks)].slice(
        0,
        maxBlocks,
      );
    this.held.removeBelow(expected);
    const newest = sequence > expected ? this.held.add({ start: sequence, end: sequence + 1 }) : undefined;
    if (this.held.size === 0) return (this.recent = NO_BLOCKS);
    const others = this.recent.filter(
      ({ start, end }) => end > expected && !(newest && newest.start <= start && end <= newest.end),
    );
    return (this.recent = (newest ? [newest, ...others] : others).slice(0, maxBlocks));
  }
}
