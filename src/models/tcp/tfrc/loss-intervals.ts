const WEIGHTS = [1, 1, 1, 1, 0.8, 0.6, 0.4, 0.2];
const LEAST_DISCOUNT = 0.5;

interface Interval {
  readonly packets: number;
  discount: number;
}

/** The weighted mean of the packets between loss events, with history discounting (RFC 3448, sections 5.4 and 5.5). */
export class LossIntervals {
  /** Newest first. */
  private readonly closed: Interval[] = [];
  /** The packet after which the open interval begins. */
  private openSince = -1;
  private discount = 1;

  get hasLoss(): boolean {
    return this.closed.length > 0;
  }

  /** The first interval is made up, as the one that would give the present rate. */
  seed(packets: number, openSince: number): void {
    this.closed.push({ packets, discount: 1 });
    this.openSince = openSince;
  }

  lossEventAt(sequence: number): void {
    for (const interval of this.closed) interval.discount *= this.discount;
    this.closed.unshift({ packets: sequence - this.openSince, discount: 1 });
    this.closed.length = Math.min(this.closed.length, WEIGHTS.length);
    this.openSince = sequence;
    this.discount = 1;
  }

  /** The open interval counts only if it raises the mean. */
  lossEventRatio(highestSequence: number): number {
    if (!this.hasLoss) return 0;
    const openPackets = highestSequence - this.openSince;
    const closedMean = weightedMean(this.closed);
    if (openPackets > 2 * closedMean) this.discount = Math.max(LEAST_DISCOUNT, (2 * closedMean) / openPackets);
    const withOpen = weightedMean([{ packets: openPackets, discount: 1 / this.discount }, ...this.closed]);
    return Math.min(1, 1 / Math.max(closedMean, withOpen));
  }
}

function weightedMean(intervals: readonly Interval[]): number {
  let sum = 0;
  let weights = 0;
  for (const [index, { packets, discount }] of intervals.entries()) {
    const weight = discount * (WEIGHTS[index] ?? 0);
    sum += weight * packets;
    weights += weight;
  }
  return sum / weights;
}

/** The loss ratio at which a falling rate function gives `target`, to within a share `tolerance` of it. */
export function lossRatioGiving(target: number, rateAt: (lossRatio: number) => number, tolerance = 0.05): number {
  let ratio = 0.5;
  for (let step = 0.25; step > 1e-10; step /= 2) {
    const rate = rateAt(ratio);
    if (Math.abs(rate - target) < tolerance * target) break;
    ratio += rate > target ? step : -step;
  }
  return ratio;
}
