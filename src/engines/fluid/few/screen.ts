import type { Curve } from "../../../models/few/curve.js";
import type { ErrorPattern } from "../../../models/few/error-pattern.js";
import { thin } from "../../../models/few/thinning.js";
import { cargoOf, INSTANT_SECONDS, type Train } from "../../../models/few/train.js";
import type { XcpRouter } from "../../../models/few/xcp-router.js";
import type { Fates } from "./hop.js";

/** Unnumbered traffic that would have more independent losses than this in one run loses their mean. */
const MOST_SEPARATE_LOSSES = 64;

interface Passage {
  readonly from: Curve;
  readonly to: Curve;
  readonly fates: Fates;
}

/** Moves the next packets on with a congestion mark, if they can bear one. */
function mark(from: Curve, to: Curve, count: number, fates: Fates): void {
  const { gapSeconds, bytes, cargo } = from.head as Train;
  const { headSeconds } = from;
  fates.curveOf("marked").add(headSeconds, headSeconds + (count - 1) * gapSeconds, count, 0, bytes, cargo, 0);
  from.moveTo(to, count, 0, cargoOf(cargo.kind, { ...cargo, isMarked: cargo.isEcnCapable || cargo.isMarked }));
}

/** Something that all traffic of a link passes in the order of time, with no delay. */
export abstract class Screen {
  readonly passages: Passage[] = [];

  advance(frontSeconds: number): number {
    const { passages } = this;
    let untilSeconds = frontSeconds;
    for (const { from } of passages) untilSeconds = Math.min(untilSeconds, from.knownUntilSeconds);
    const bySeconds = untilSeconds - INSTANT_SECONDS;
    for (;;) {
      let first = passages[0];
      for (const passage of passages) if (passage.from.headSeconds < first.from.headSeconds) first = passage;
      if (first.from.headSeconds > bySeconds) break;
      this.pass(first, bySeconds);
    }
    for (const { to } of passages) to.publish(untilSeconds);
    return untilSeconds;
  }

  /** Deals with some of the head train, at least one packet and at most those that come by a time. */
  protected abstract pass(passage: Passage, bySeconds: number): void;
}

export class DeadLink extends Screen {
  protected pass({ from, fates }: Passage, bySeconds: number): void {
    from.moveTo(fates.curveOf("vanished"), from.readyBy(bySeconds), 0);
  }
}

export class XcpScreen extends Screen {
  constructor(private readonly router: XcpRouter) {
    super();
  }

  protected pass({ from, to }: Passage, bySeconds: number): void {
    const { router } = this;
    const { bytes, cargo } = from.head as Train;
    router.control(from.headSeconds);
    const count = from.readyBy(Math.min(bySeconds, router.dueSeconds));
    if (!cargo.report || cargo.kind === "ack") return from.moveTo(to, count, 0);
    const feedbackPackets = router.pass(count, bytes, cargo.report);
    const last = to.trains.at(-1)?.cargo;
    const isSame =
      last?.report?.windowPackets === cargo.report.windowPackets &&
      last.kind === cargo.kind &&
      Math.abs(last.report.feedbackPackets - feedbackPackets) < 1e-9;
    from.moveTo(
      to,
      count,
      0,
      isSame ? last : cargoOf(cargo.kind, { ...cargo, report: { ...cargo.report, feedbackPackets } }),
    );
  }
}

export class ErrorScreen extends Screen {
  constructor(private readonly pattern: ErrorPattern) {
    super();
  }

  protected pass({ from, to, fates }: Passage, bySeconds: number): void {
    const { pattern } = this;
    let untilSeconds = bySeconds;
    for (const rival of this.passages) {
      if (rival.from !== from && pattern.goesByPosition) untilSeconds = Math.min(untilSeconds, rival.from.headSeconds);
    }
    const readyPackets = from.readyBy(untilSeconds);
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
