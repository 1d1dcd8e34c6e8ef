import type { DiffServSettings, PhysicalQueueSettings } from "../../../network/queue-diffserv.js";
import { ramp } from "../discipline.js";
import { meanDropRatio } from "../red-curves.js";
import { countsTowards } from "./behaviour.js";

/** Dropping everything sets in over this share of the threshold. */
const CUT_OFF_WIDTH = 0.1;

/**
 * One physical queue as fluid. Its state is, for each drop precedence, the average and then the length. The arrays
 * go by precedence and count packets; they and the totals are filled anew in each evaluation.
 */
export class FluidPhysicalQueue {
  readonly stateCount: number;
  readonly arrivingPerSecond: Float64Array;
  readonly lengths: Float64Array;
  /** Random drops, and those of everything beyond the upper threshold. */
  readonly earlyRatios: Float64Array;
  readonly lateRatios: Float64Array;
  waitingPackets = 0;
  admittedPerSecond = 0;
  wantedBytesPerSecond = 0;
  wantedPerSecond = 0;

  constructor(
    readonly settings: PhysicalQueueSettings,
    private readonly link: DiffServSettings,
    readonly offset: number,
  ) {
    const count = settings.precedences.length;
    this.stateCount = 2 * count;
    this.arrivingPerSecond = new Float64Array(count);
    this.lengths = new Float64Array(count);
    this.earlyRatios = new Float64Array(count);
    this.lateRatios = new Float64Array(count);
  }

  /** Finds the drop ratios, and clears the sums. */
  begin(state: Float64Array, at: number): void {
    const { mode, precedences } = this.settings;
    for (let i = 0; i < precedences.length; i++) {
      const { minThreshold, maxThreshold, maxProbability } = precedences[i];
      const average = state[at + this.offset + 2 * i];
      let late = 0;
      let early = 0;
      if (this.link.limitPackets <= 0) late = 1;
      else if (mode === "DROP") late = minThreshold > 0 ? cutOff(state[at + this.offset + 2 * i + 1], minThreshold) : 1;
      else if (average > minThreshold) {
        const top = Math.max(minThreshold, maxThreshold);
        late = top < 0 ? 1 : cutOff(average, top);
        if (top > minThreshold)
          early = meanDropRatio(maxProbability * ramp((average - minThreshold) / (top - minThreshold)), false, 1);
      }
      this.lateRatios[i] = late;
      this.earlyRatios[i] = early * (1 - late);
    }
    this.arrivingPerSecond.fill(0);
    this.lengths.fill(0);
    this.waitingPackets = this.admittedPerSecond = this.wantedBytesPerSecond = this.wantedPerSecond = 0;
  }

  derive(
    state: Float64Array,
    rates: Float64Array,
    at: number,
    idlePacketsPerSecond: number,
    fastestPerSecond: number,
  ): void {
    const { mode, precedences } = this.settings;
    for (let i = 0; i < precedences.length; i++) {
      const slot = at + this.offset + 2 * i;
      let samplesPerSecond = 0;
      let length = 0;
      for (let other = 0; other < precedences.length; other++) {
        if (!countsTowards(mode, other, i)) continue;
        samplesPerSecond += this.arrivingPerSecond[other];
        length += this.lengths[other];
      }
      samplesPerSecond += idlePacketsPerSecond * (1 - ramp(length));
      const weight = mode === "DROP" ? 0 : precedences[mode === "WRED" ? 0 : i].averagingWeight;
      rates[slot] = Math.min(fastestPerSecond, weight * samplesPerSecond) * (length - state[slot]);
      rates[slot + 1] = fastestPerSecond * (this.lengths[i] - state[slot + 1]);
    }
  }
}

function cutOff(length: number, threshold: number): number {
  const width = Math.max(1, CUT_OFF_WIDTH * threshold);
  return ramp((length - Math.max(0, threshold - width / 2)) / width);
}
