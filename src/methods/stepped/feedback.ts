import { clumpingIn } from "../../models/pool/clumping.js";
import { PathView } from "../mean-flow.js";
import type { RoutedTraffic } from "./routed-traffic.js";
import { Slots } from "./slots.js";
import type { StepGrid } from "./tally.js";

/** What a TCP sender has heard of its paths. A loss reaches it after the rest of the way there, and the way back. */
export class Feedback {
  readonly view = new PathView();
  /** The time that an ACK sent now takes. */
  returnSeconds = 0;
  private readonly weights = new Slots();
  private readonly early = new Slots();
  private readonly marked = new Slots();
  private readonly overflow = new Slots();

  constructor(private readonly grid: StepGrid) {}

  /** Notes what the queues did to the flow in the last step, and brings `view` up to date. */
  update(branches: readonly { path: RoutedTraffic; share: number }[], ackPath: RoutedTraffic | undefined): void {
    const { view } = this;
    const { index } = this.grid;
    this.returnSeconds = ackPath?.delaySeconds() ?? 0;
    view.ackLossRatio = ackPath?.lossRatio() ?? 1;
    view.roundTripSeconds = this.returnSeconds;
    view.minRoundTripSeconds = ackPath?.wireSeconds ?? 0;
    for (const { path, share } of branches) {
      view.roundTripSeconds += share * path.delaySeconds();
      view.minRoundTripSeconds += share * path.wireSeconds;
    }
    // A window cannot turn over faster than the steps.
    view.roundTripSeconds = Math.max(view.roundTripSeconds, this.grid.stepSeconds);
    for (const { path, share } of branches) this.listen(path, share);

    // As the delay moves, some steps get no news and some get that of two.
    const weight = this.weights.take(index);
    const [early, marked, overflow] = [this.early.take(index), this.marked.take(index), this.overflow.take(index)];
    if (weight === 0) return;
    view.earlyRatio = Math.min(1, early / weight);
    view.markShare = early > 0 ? marked / early : 0;
    view.overflowRatio = Math.min(1 - view.earlyRatio, overflow / weight);
  }

  stepsIn(seconds: number): number {
    return Math.round(seconds / this.grid.stepSeconds);
  }

  private listen(path: RoutedTraffic, share: number): void {
    let [passing, early, marked, overflow] = [share, 0, 0, 0];
    let [worstHop, worstRatio] = [0, 0];
    path.visits.forEach(({ lossRatio, overflowRatio, markRatio, wireLossRatio }, hop) => {
      const survival = (1 - lossRatio) * (1 - wireLossRatio);
      overflow += passing * overflowRatio;
      marked += passing * survival * markRatio;
      early += passing * (1 - survival - overflowRatio + survival * markRatio);
      passing *= survival;
      if (1 - survival + markRatio > worstRatio) [worstHop, worstRatio] = [hop, 1 - survival + markRatio];
    });
    if (overflow > 0) {
      const station = path.stations[worstHop];
      const waitSeconds = station.waitSeconds(path.visits[worstHop].laneIndex);
      this.view.clumping = clumpingIn(station.mix, this.view.minRoundTripSeconds, waitSeconds);
    }
    const { index } = this.grid;
    const stepsAhead = this.stepsIn(path.delaySeconds(worstHop) + this.returnSeconds);
    this.weights.add(index, stepsAhead, share);
    this.early.add(index, stepsAhead, early + (path.route.arrives ? 0 : passing));
    this.marked.add(index, stepsAhead, marked);
    this.overflow.add(index, stepsAhead, overflow);
  }
}
