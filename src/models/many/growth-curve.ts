import type { WindowLaw } from "../tcp/index.js";
import { blankView, relativeVarianceOf } from "./class-law.js";

const FIRST_LOSS_RATIO = 0.1;
const LOSS_RATIO_STEP = 3;
const LEAST_LOSS_RATIO = 1e-9;
const WARM_UP_CYCLES = 16;
const CYCLES = 89;
const MOST_ROUNDS_PER_CYCLE = 20_000;
/** Steps of this length round a circle spread more evenly than random ones. */
const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;

/**
 * The steady growth that gives a class the mean window that one flow of a law reaches under Poisson losses. Each point
 * comes from following such a flow through its cycles; points are added as larger windows are asked for.
 */
export class GrowthCurve {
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

  growthAt(windowPackets: number): number {
    const { logWindows, logGrowths } = this;
    const logWindow = Math.log(windowPackets);
    while (logWindows[logWindows.length - 1] < logWindow && this.lossRatio > LEAST_LOSS_RATIO) this.addPoint();
    let above = 0;
    while (above < logWindows.length - 1 && logWindows[above] < logWindow) above++;
    if (above === 0 || logWindows[above] < logWindow) return Math.exp(logGrowths[above]);
    const share = (logWindows[above] - logWindow) / (logWindows[above] - logWindows[above - 1]);
    return Math.exp(logGrowths[above] + share * (logGrowths[above - 1] - logGrowths[above]));
  }

  private addPoint(): void {
    const { law, lossRatio, roundTripSeconds } = this;
    const view = blankView();
    view.minRoundTripSeconds = this.minRoundTripSeconds;
    view.roundTripSeconds = view.maxRoundTripSeconds = roundTripSeconds;
    view.windowPackets = Math.exp(this.logWindows.at(-1) ?? 1);
    let [packets, rounds] = [0, 0];
    for (let cycle = -WARM_UP_CYCLES; cycle < CYCLES; cycle++) {
      if (cycle === 0) packets = rounds = 0;
      const peak = law.peakAfterLoss?.(view) ?? 0;
      view.windowAfterCutPackets = view.windowPackets = Math.max(2, law.windowAfterLoss(view));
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
    const mean = (view.windowPackets = view.peakWindowPackets = packets / rounds);
    const cutShare = 1 - law.windowAfterLoss(view) / mean;
    this.lossRatio /= LOSS_RATIO_STEP;
    if (Math.log(mean) <= (this.logWindows.at(-1) ?? -Infinity)) return;
    this.logWindows.push(Math.log(mean));
    this.logGrowths.push(Math.log((CYCLES / rounds) * mean * (1 + relativeVarianceOf(cutShare)) * cutShare));
  }
}
