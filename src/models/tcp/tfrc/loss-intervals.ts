import type { LossInterval, TfrcSinkSettings } from "../../../network/tfrc-settings.js";

/** Under `ShortIntervals_ 2`, ns-2 counts this many losses in a short interval, except in a smooth mean with the open one. */
const PRESUMED_LOSSES = 7;

function intervalOf(packets: number, losses: number, isShort: boolean): LossInterval {
  return { packets, losses, isShort, roundTrips: 0, discount: 1 };
}

/** The weighted mean of the packets between loss events, with history discounting (RFC 3448, sections 5.4 and 5.5). */
export class LossIntervals {
  /** Newest first, beginning with the open one. */
  readonly intervals = [intervalOf(0, 0, false)];
  /** The most losses that count in a short interval under `ShortIntervals_ 2`. */
  mostLosses = Infinity;
  /** The packet after which the open interval begins. */
  private openSince = -1;
  private discount = 1;

  constructor(public settings: TfrcSinkSettings) {}

  get hasLoss(): boolean {
    return this.intervals.length > 1;
  }

  /** The first interval is made up, as the one that would give the present rate. */
  seed(packets: number, openSince: number): void {
    this.intervals.splice(0, 2, intervalOf(0, 1, false), intervalOf(packets, 0, false));
    this.openSince = openSince;
  }

  lossEventAt(sequence: number): void {
    const { intervals } = this;
    intervals[0].packets = sequence - this.openSince;
    for (const interval of intervals.slice(1)) interval.discount *= this.discount;
    intervals.unshift(intervalOf(0, 1, true));
    intervals.length = Math.min(intervals.length, this.lastWeighted + 1);
    this.openSince = sequence;
    this.discount = 1;
  }

  /** The open interval counts only if it raises the mean, and in TFRC-SP (RFC 4828) only once it is not short. */
  lossEventRatio(highestSequence: number): number {
    if (!this.hasLoss) return 0;
    const { leastDiscount, shortIntervalRule } = this.settings;
    const [open] = this.intervals;
    open.packets = highestSequence - this.openSince;
    const discount = (2 * this.meanPackets(1, 1)) / open.packets;
    if (discount < 1) this.discount = Math.max(leastDiscount, discount);
    const isOpenIgnored = open.isShort && shortIntervalRule > 1 && shortIntervalRule < 10;
    const mean = Math.max(this.meanPackets(1, this.discount), isOpenIgnored ? 0 : this.meanPackets(0, this.discount));
    return mean > 0 ? 1 / mean : 999;
  }

  private get lastWeighted(): number {
    return this.settings.intervalCount + Number(this.settings.isSmooth);
  }

  /** The newer half weigh 1, and the weights of the others fall in a line. */
  private meanPackets(first: 0 | 1, discount: number): number {
    const { isSmooth } = this.settings;
    const { lastWeighted } = this;
    const middle = lastWeighted >> 1;
    const isShifted = isSmooth && first === 0;
    const intervals = this.intervals.slice(first, isShifted ? lastWeighted : undefined);
    const weights = intervals.map((interval, at) => {
      const stepsDown = Math.max(0, first + at - middle + Number(isShifted || !isSmooth));
      return (first + at === 0 ? 1 : discount) * interval.discount * (1 - stepsDown / (middle + 1));
    });
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    const lengthOf = (interval: LossInterval): number =>
      Math.trunc(interval.packets / (this.countedLosses(interval, isShifted) || 1));
    return intervals.reduce((sum, interval, at) => sum + (weights[at] * lengthOf(interval)) / total, 0);
  }

  /** TFRC-SP divides a short interval by its losses. */
  private countedLosses({ isShort, losses, roundTrips }: LossInterval, isShifted: boolean): number {
    const { shortIntervalRule, shortRoundTrips } = this.settings;
    switch (isShort ? shortIntervalRule % 10 : 0) {
      case 1:
        return losses;
      case 2:
        return isShifted ? Math.min(losses, this.mostLosses) : PRESUMED_LOSSES;
      case 3:
        return Math.floor((shortRoundTrips === 0 ? 1 : (shortRoundTrips + 1 - roundTrips) / shortRoundTrips) * losses);
      default:
        return 1;
    }
  }
}

/** The loss ratio at which a falling rate function gives `target`, to within 5%. */
export function lossRatioGiving(target: number, rateAt: (lossRatio: number) => number): number {
  let ratio = 0.5;
  for (let step = 0.25; step >= 2 ** -32; step /= 2) {
    const rate = rateAt(ratio);
    if (rate > 0.95 * target && rate < 1.05 * target) break;
    ratio += rate > target ? step : -step;
  }
  return ratio;
}
