import type { FluidScheduler, LaneLoad, LaneOutcome } from "./fluid-queue-law.js";

/** The wait of a lane that is not served at all. */
export const LONGEST_WAIT_SECONDS = 100;

/**
 * A scheduled queue as a system of equations, with its empty and full boundaries softened (Milidrag, Kesidis and
 * Devetsikiotis, equation 4). Fill `arrivingBytesPerSecond`, `waitingBytes` and `packetBytes`, call `evaluate`, and
 * read the other arrays.
 */
export class LaneBank implements LaneLoad, LaneOutcome {
  readonly arrivingBytesPerSecond: Float64Array;
  readonly waitingBytes: Float64Array;
  readonly packetBytes: Float64Array;
  readonly servedBytesPerSecond: Float64Array;
  /** The derivative of `waitingBytes`. */
  readonly growthBytesPerSecond: Float64Array;
  readonly dropRatio: Float64Array;
  readonly waitSeconds: Float64Array;

  constructor(
    private readonly scheduler: FluidScheduler,
    readonly lanes: readonly number[],
  ) {
    const perLane = (): Float64Array => new Float64Array(lanes.length);
    this.arrivingBytesPerSecond = perLane();
    this.waitingBytes = perLane();
    this.packetBytes = perLane().fill(1);
    this.servedBytesPerSecond = perLane();
    this.growthBytesPerSecond = perLane();
    this.dropRatio = perLane();
    this.waitSeconds = perLane();
  }

  /** Also writes the rates of the law's own state, which starts at `at`. */
  evaluate(state: Float64Array, rates: Float64Array, at: number, fastestPerSecond: number): void {
    const { scheduler, arrivingBytesPerSecond: arriving, waitingBytes: waiting, servedBytesPerSecond: served } = this;
    const count = this.lanes.length;
    for (let i = 0; i < count; i++) if (waiting[i] < 0) waiting[i] = 0;
    scheduler.observe(state, at, this, fastestPerSecond);
    for (let i = 0; i < count; i++) {
      this.dropRatio[i] = scheduler.earlyRatio(state, at, this, i);
      served[i] = arriving[i] * (1 - this.dropRatio[i]) + waiting[i] * fastestPerSecond;
    }
    scheduler.serve(state, at, this, served, fastestPerSecond);
    for (let i = 0; i < count; i++) {
      const admitted = arriving[i] * (1 - this.dropRatio[i]);
      const room = (scheduler.laneCapacityBytes(this, i) - waiting[i]) * fastestPerSecond;
      const overflow = Math.min(admitted, Math.max(0, admitted - served[i] - room));
      this.growthBytesPerSecond[i] = admitted - overflow - served[i];
      if (overflow > 0) this.dropRatio[i] += overflow / arriving[i];
      const leaving = scheduler.dropsFront ? served[i] + overflow : served[i];
      this.waitSeconds[i] = waiting[i] > 0 ? Math.min(LONGEST_WAIT_SECONDS, waiting[i] / leaving) : 0;
    }
    scheduler.derive(state, rates, at, this, this, fastestPerSecond);
  }
}
