import type { Curve } from "../../../models/few/curve.js";
import { uniformAt } from "../../../models/few/draws.js";

import { INSTANT_SECONDS } from "../../../models/few/train.js";
import type { Hop } from "./hop.js";
import { followsDeparture } from "./ties.js";

/** A hop as its FIFO sees it. */
export class Inflow {
  /** What it brings in the piece of time at hand: where it is read from, how many, and how they are timed. */
  source: Curve;
  count = 0;
  firstSeconds = 0.5;
  gapSeconds = 0.5;
  transmissionSeconds = 0.5;
  bytes = 0.5;
  earlyRatio = 0.5;
  /** How many more of its packets could wait, and still leave room for one. */
  sparePackets = 0;

  /** How its packets have fared since the queue came near to losing. */
  sampledPackets = 0;
  sampledLosses = 0;
  /** The part of a packet that it has lost beyond whole ones. */
  lossRemainder = 0.5;
  private passedPackets = 0;
  private walk = 0.5;

  /** Puts an arrival on the right side of a departure at the same instant. */
  readonly tieSeconds: number;

  constructor(readonly hop: Hop) {
    this.source = hop.feed;
    this.tieSeconds = followsDeparture(hop) ? 2 * INSTANT_SECONDS : 0;
  }

  /** When its next packet really comes, which jitter moves off its curve. */
  get jitteredSeconds(): number {
    const { jitterSeconds, key, role } = this.hop.traffic;
    const { headSeconds } = this.source;
    if (jitterSeconds === 0) return headSeconds;
    // A TCP delays a whole burst by one draw.
    if (role !== "open-loop")
      return headSeconds + jitterSeconds * (uniformAt(key, Math.floor((2 * headSeconds) / jitterSeconds)) - 0.5);
    // A timer's gaps add up to a random walk, and only its phase matters. So the walk is folded into one gap.
    return headSeconds + jitterSeconds * (Math.abs(this.walk) - 0.5);
  }

  /** Counts packets that have gone past the queue's entrance. */
  pass(count: number): void {
    this.passedPackets += count;
    if (this.hop.traffic.jitterSeconds === 0) return;
    const walk = this.walk + Math.sqrt(count) * (uniformAt(this.hop.traffic.key, this.passedPackets) - 0.5);
    this.walk = walk - 2 * Math.round(walk / 2);
  }

  /** How many of the piece's packets come by a time. */
  countBy(timeSeconds: number): number {
    if (timeSeconds < this.firstSeconds) return 0;
    if (this.gapSeconds === 0) return this.count;
    return Math.min(this.count, Math.floor((timeSeconds - this.firstSeconds) / this.gapSeconds) + 1);
  }
}
