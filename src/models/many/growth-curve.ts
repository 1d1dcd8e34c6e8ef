import type { WindowLaw } from "../tcp/index.js";
import { blankView, relativeVarianceOf } from "./class-law.js";

const FIRST_LOSS_RATIO = 0.1;
const LOSS_RATIO_STEP = 2;
const LEAST_LOSS_RATIO = 1e-9;
const WARM_UP_CYCLES = 16;
const CYCLES = 89;
const MOST_ROUNDS_PER_CYCLE = 20_000;
/** Steps of this length round a circle spread more evenly than random ones. */
const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;

/**
 * The steady growth and the cut that give a class the mean window that one flow of a law reaches under Poisson losses. Each point
 * comes from following such a flow through its cycles; points are added as larger windows are asked for.
 */
export class GrowthCurve {
  growthPackets = NaN;
  cutShare = NaN;
  private readonly cutShares: number[] = [];
  private readonly logWindows: number[] = [];
  private readonly logGrowths: number[] = [];
  private lossRatio = FIRST_LOSS_RATIO;

  constructor(
    private readonly law: WindowLaw,
    private readonly minRoundTripSeconds: number,
    private readonly roundTripSeconds: number,
  ) {
    this.addPoint();
  }

  /** Sets `growthPackets` and `cutShare` for this mean window. */
  moveTo(windowPackets: number): this {
    const { logWindows, logGrowths, cutShares } = this;
    const logWindow = Math.log(windowPackets);
    while (logWindows[logWindows.length - 1] < logWindow && this.lossRatio > LEAST_LOSS_RATIO) this.addPoint();
    let above = 0;
    while (above < logWindows.length - 1 && logWindows[above] < logWindow) above++;
    const below = Math.max(0, above - 1);
    const share =
      above === 0 ? 0 : Math.max(0, (logWindows[above] - logWindow) / (logWindows[above] - logWindows[below]));
    this.growthPackets = Math.exp(logGrowths[above] + share * (logGrowths[below] - logGrowths[above]));
    this.cutShare = cutShares[above] + share * (cutShares[below] - cutShares[above]);
    return this;
  }

  private addPoint(): void {
    const { law, lossRatio, roundTripSeconds } = this;
    const view = blankView();
    view.minRoundTripSeconds = this.minRoundTripSeconds;
    view.roundTripSeconds = view.maxRoundTripSeconds = roundTripSeconds;
    view.windowPackets = Math.exp(this.logWindows.at(-1) ?? 1);
    let [packets, rounds, hitWindows, keptWindows] = [0, 0, 0, 0];
    for (let cycle = -WARM_UP_CYCLES; cycle < CYCLES; cycle++) {
      if (cycle === 0) packets = rounds = hitWindows = keptWindows = 0;
      hitWindows += view.windowPackets;
      const peak = law.peakAfterLoss?.(view) ?? 0;
      view.windowAfterCutPackets = view.windowPackets = Math.max(2, law.windowAfterLoss(view));
      keptWindows += view.windowPackets;
      view.peakWindowPackets = peak;
      view.secondsSinceCut = view.roundsSinceCut = 0;
      let left = -Math.log(((cycle + WARM_UP_CYCLES + 0.5) * GOLDEN_STEP) % 1) / lossRatio;
      for (let round = 0; left > 0 && round < MOST_ROUNDS_PER_CYCLE; round++) {
        const share = Math.min(1, left / view.windowPackets);
        left -= view.windowPackets;
        packets += share * view.windowPackets;
        rounds += share;
        view.windowPackets = Math.max(2, view.windowPackets + share * law.growthPerRoundTrip(view));
        view.roundsSinceCut += share;
        view.secondsSinceCut += share * roundTripSeconds;
      }
    }
    const mean = packets / rounds;
    const cutShare = 1 - keptWindows / hitWindows;
    this.lossRatio /= LOSS_RATIO_STEP;
    if (Math.log(mean) <= (this.logWindows.at(-1) ?? -Infinity)) return;
    this.cutShares.push(cutShare);
    this.logWindows.push(Math.log(mean));
    this.logGrowths.push(Math.log((CYCLES / rounds) * mean * (1 + relativeVarianceOf(cutShare)) * cutShare));
  }
}
