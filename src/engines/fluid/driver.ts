import { Timer } from "../../network/clock.js";
import type { Link } from "../../network/topology.js";
import { DEFAULT_TOLERANCE } from "../options.js";
import type { FlowClass } from "./classes/flow-class.js";
import { copyInputs, countCrowds, followNoise, noteStations } from "./kernel/inputs.js";
import { planStep, setTolerances } from "./kernel/step-length.js";
import type { FluidParts, FollowedFlow } from "./flows/followed-flow.js";
import type { Slices } from "./slices.js";

/** The past is kept for this many of the longest round trip of late. */
const ROUND_TRIPS_KEPT = 2;
/** Error control has more slack the more classes there are. It is 1 at this many. */
const USUAL_CLASSES = 64;
const [LEAST_SLACK, MOST_SLACK] = [0.3, 3];
const BISECTIONS = 24;
const RESTING_PACKETS = 1e-3;
/** Of its tolerance, in a second. */
const STILL_SHARE = 1e-3;

/** Steps the equations ahead of the clock, and takes a step back when something changes within it. */
export class Driver {
  private readonly timer = new Timer(() => this.advance());
  /** Keeps the run alive until the last packets have arrived. */
  private readonly lingerTimer = new Timer(() => {});
  private readonly toleranceScale: number;
  private wasBusy = false;
  private longestWaitSeconds = -0;
  private longestEmptySeconds = -0;

  constructor(
    private readonly parts: FluidParts,
    private readonly slices: Slices,
  ) {
    this.toleranceScale = parts.context.options.tolerance / DEFAULT_TOLERANCE;
  }

  /**
   * A change ends the slice at once if that has lasted its shortest length, and otherwise waits for it to do so. So a
   * lone change is exact, and any number of them in quick succession cost one step.
   */
  flowChanged(flow: FollowedFlow, isUrgent = false): void {
    const { nowSeconds } = this.parts.context.clock;
    this.slices.changedFlows.add(flow);
    this.endSliceAt(isUrgent ? nowSeconds : Math.max(nowSeconds, this.slices.earliestEndSeconds));
  }

  linkChanged(link: Link): void {
    this.slices.changedLinks.add(link);
    this.endSliceAt(this.parts.context.clock.nowSeconds);
  }

  private endSliceAt(endSeconds: number): void {
    const { context, solution } = this.parts;
    const { integrator } = solution;
    this.slices.endSeconds = Math.min(this.slices.endSeconds, endSeconds);
    if (endSeconds < integrator.time) {
      integrator.truncate(endSeconds);
      solution.version++;
      context.solvedUntil(endSeconds);
    } else if (!this.timer.isPending) integrator.skipTo(endSeconds);
    else if (this.wasBusy) return;
    this.wasBusy = true;
    context.clock.scheduleAt(this.timer, integrator.time);
  }

  private advance(): void {
    const { slices, parts } = this;
    const { solution, context, losses } = parts;
    const { clock, statistics } = context;
    const { integrator } = solution;
    const { nowSeconds } = clock;
    const elapsedSeconds = nowSeconds - integrator.stepStartTime;
    const isNewSlice = slices.endStep(nowSeconds);
    const isRearranged = this.arrange();
    const waitSeconds = copyInputs(solution);
    if (isRearranged || (isNewSlice && slices.setsRates)) {
      solution.equations.stations.settleSeconds = slices.shortestSeconds / 2;
      solution.equations.solvesAckClock = false;
      integrator.refreshSlope();
    }
    solution.equations.noteCircles();
    followNoise(solution, elapsedSeconds);
    const limitSeconds = Math.min(slices.endSeconds, slices.nextGrowthSeconds());
    planStep(solution, Math.max(limitSeconds - nowSeconds, 1e-9), slices.shortestSeconds, this.toleranceScale);
    this.keepHistory(waitSeconds, elapsedSeconds);

    integrator.refreshSlope(!isRearranged);
    integrator.step(limitSeconds);
    this.stopShortOfLosses(nowSeconds);
    solution.version++;
    noteStations(solution);
    losses.draw();
    Object.assign(statistics, integrator.statistics);
    this.await(integrator.time);
    context.solvedUntil(integrator.time);
    clock.poll();
  }

  /** Lays the equations out anew if their parts have changed. */
  private arrange(): boolean {
    const { context, solution, catalogue, links, losses } = this.parts;
    const isChanged = catalogue.isChanged || links.isChanged;
    if (isChanged) {
      solution.arrange([...catalogue.classes], links.stations);
      losses.arrange();
    }
    if (isChanged || catalogue.isCrowdChanged) {
      const isUsed = ({ groups }: FlowClass): boolean => [...groups].some(({ openCount }) => openCount > 0);
      context.statistics.classes = [...catalogue.classes].filter(isUsed).length;
      countCrowds(solution);
      const slack = Math.sqrt(catalogue.classes.size / USUAL_CLASSES);
      setTolerances(solution, this.toleranceScale, Math.max(LEAST_SLACK, Math.min(MOST_SLACK, slack)));
      for (const { roundTripSeconds } of catalogue.classes)
        this.longestEmptySeconds = Math.max(this.longestEmptySeconds, roundTripSeconds);
    }
    catalogue.isChanged = catalogue.isCrowdChanged = links.isChanged = false;
    solution.version++;
    return isChanged;
  }

  private keepHistory(waitSeconds: number, elapsedSeconds: number): void {
    // What has waited long is asked about until it has been answered.
    this.longestWaitSeconds = Math.max(waitSeconds, this.longestWaitSeconds - elapsedSeconds / 2);
    const roundTripSeconds = Math.max(
      this.longestEmptySeconds + this.longestWaitSeconds,
      this.slices.longestRoundTripSeconds,
    );
    this.parts.solution.integrator.longestDelaySeconds = ROUND_TRIPS_KEPT * roundTripSeconds;
  }

  /** Cuts the step where a flow that grows smoothly must go back to trains. */
  private stopShortOfLosses(startSeconds: number): void {
    const { integrator } = this.parts.solution;
    for (const flow of this.slices.smoothFlows) {
      let [early, late] = [startSeconds + this.slices.shortestSeconds, integrator.time];
      if (early >= late || !flow.needsTrainsBy(late)) continue;
      for (let round = 0; round < BISECTIONS && late - early > this.slices.shortestSeconds / 4; round++) {
        const middle = (early + late) / 2;
        if (flow.needsTrainsBy(middle)) late = middle;
        else early = middle;
      }
      integrator.truncate(late);
    }
  }

  /** Whether the queues' laws have come to rest too, and the last packets have arrived. */
  private isStill(): boolean {
    const { integrator, layout } = this.parts.solution;
    if (this.wasBusy || this.lingerTimer.isPending) return false;
    for (let at = layout.held.start + layout.held.rows; at < layout.dropped.start; at++) {
      if (Math.abs(integrator.slope[at]) > STILL_SHARE * integrator.toleranceOf(at)) return false;
    }
    return true;
  }

  /** With nothing left to move, the steps go on only for as long as something else keeps the run alive. */
  private await(frontSeconds: number): void {
    const { context, solution } = this.parts;
    const { clock } = context;
    const isQueued = solution.layout.stations.some(
      (station) => solution.backlogBytes(station, clock.nowSeconds) > RESTING_PACKETS * station.packetBytes,
    );
    const isBusy = this.slices.hasTraffic || isQueued;
    if (isQueued) this.slices.lastPacketSeconds = frontSeconds;
    if (isBusy) clock.scheduleAt(this.timer, frontSeconds);
    else if (!this.isStill()) clock.watchAt(this.timer, frontSeconds);
    const arrivalSeconds = Math.min(this.slices.lastPacketSeconds, clock.nowSeconds) + this.longestEmptySeconds;
    if (this.wasBusy && !isBusy) clock.scheduleAt(this.lingerTimer, Math.max(clock.nowSeconds, arrivalSeconds));
    this.wasBusy = isBusy;
  }
}
