import type { Curve } from "../../../models/few/curve.js";
import type { ErrorPattern } from "../../../models/few/error-pattern.js";
import { thin } from "../../../models/few/thinning.js";
import { cargoOf, INSTANT_SECONDS, type Train } from "../../../models/few/train.js";
import type { Fates } from "./hop.js";

/** Unnumbered traffic that would have more independent losses than this in one run loses their mean. */
const MOST_SEPARATE_LOSSES = 64;

export interface Passage {
  readonly from: Curve;
  readonly to: Curve;
  readonly fates: Fates;
}

/** Moves the next packets on with a congestion mark, if they can bear one. */
export function mark(from: Curve, to: Curve, count: number, fates: Fates): void {
  const { gapSeconds, bytes, cargo } = from.head as Train;
  const { headSeconds } = from;
  fates.curveOf("marked").add(headSeconds, headSeconds + (count - 1) * gapSeconds, count, 0, bytes, cargo, 0);
  from.moveTo(to, count, 0, cargoOf(cargo.kind, { ...cargo, isMarked: cargo.isEcnCapable || cargo.isMarked }));
}

/** One error model, which all traffic of a link passes in the order of time. With no pattern it loses everything. */
export class Screen {
  readonly passages: Passage[] = [];

  constructor(readonly pattern: ErrorPattern | undefined) {}

  advance(frontSeconds: number): number {
    const { passages } = this;
    let untilSeconds = frontSeconds;
    for (const { from } of passages) untilSeconds = Math.min(untilSeconds, from.knownUntilSeconds);
    const bySeconds = untilSeconds - INSTANT_SECONDS;
    for (;;) {
      let first = passages[0];
      for (const passage of passages) if (passage.from.headSeconds < first.from.headSeconds) first = passage;
      if (first.from.headSeconds > bySeconds) break;
      this.pass(first, first.from.readyBy(bySeconds));
    }
    for (const { to } of passages) to.publish(untilSeconds);
    return untilSeconds;
  }

  private pass({ from, to, fates }: Passage, readyPackets: number): void {
    const { pattern } = this;
    if (!pattern) return from.moveTo(fates.curveOf("vanished"), readyPackets, 0);
    const head = from.head as Train;
    const { marksInsteadOfDropping, reportsDrops } = pattern.model;
    const fate = reportsDrops ? "corrupted" : "hidden";
    const expected = head.cargo.stride === 0 ? pattern.independentRatio(head.bytes) * readyPackets : 0;
    if (expected > MOST_SEPARATE_LOSSES && !marksInsteadOfDropping) {
      return thin(from, readyPackets, Math.round(expected), to, fates.curveOf(fate));
    }
    const count = pattern.take(head, from.headSeconds, readyPackets);
    if (pattern.isHit && marksInsteadOfDropping) mark(from, to, count, fates);
    else from.moveTo(pattern.isHit && !marksInsteadOfDropping ? fates.curveOf(fate) : to, count, 0);
  }
}
