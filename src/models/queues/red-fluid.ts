import { softPositive } from "../noise.js";
import { bytesUpToLimit, fluidLength } from "./buffer.js";
import { ramp } from "./discipline.js";
import type { FluidQueueLaw, QueueLoad } from "./fluid-queue-law.js";
import {
  adaptiveIncrease,
  adaptiveTarget,
  continuousRedProbability,
  curveOf,
  meanDropRatio,
  type RedCurve,
} from "./red-curves.js";
import type { RedAdaptation, RedSettings } from "./red.js";

// The state is the average, then under adaptation the maximum probability, then under Feng's rule how far the
// average has been seen to be below and above the thresholds.
const MAX_PROBABILITY = 1;
const SEEN_BELOW = 2;
const SEEN_ABOVE = 3;

/** Switches take this share of their scale to turn over. */
const SWITCH_WIDTH = 0.1;
/** How far a round trip's worth of averaging follows the queue's noise. Fitted to ns-2. */
const AVERAGE_FOLLOWS = 0.2;

export class RedLaw implements FluidQueueLaw {
  readonly stateCount: number;
  readonly scalesBySize: boolean;
  private readonly curve: RedCurve;
  /** The average's relaxation for each arrival: -ln(1 - w). */
  private readonly decayPerArrival: number;
  private readonly shortQueueBytes: number;

  constructor(
    private readonly settings: RedSettings,
    private readonly bytesPerSecond: number,
  ) {
    this.stateCount = settings.adaptation === undefined ? 1 : settings.adaptation.rule === "floyd" ? 2 : 4;
    this.scalesBySize = settings.scalesByPacketSize && settings.limitPackets > 0;
    this.curve = curveOf(settings);
    this.decayPerArrival = -Math.log1p(-Math.min(Math.max(settings.averagingWeight, 0), 0.999));
    this.shortQueueBytes = SWITCH_WIDTH * settings.minThresholdPackets * settings.meanPacketBytes;
  }

  initialise(state: Float64Array, tolerances: Float64Array, at: number): void {
    state.fill(0, at, at + this.stateCount);
    tolerances.fill(1, at, at + this.stateCount);
    tolerances[at] = this.settings.countsBytes ? this.settings.meanPacketBytes : 1;
    if (this.stateCount > MAX_PROBABILITY) {
      state[at + MAX_PROBABILITY] = Math.min(1, this.settings.maxProbability);
      tolerances[at + MAX_PROBABILITY] = 0.01;
    }
  }

  capacityBytes(packetBytes: number): number {
    return bytesUpToLimit(this.settings, packetBytes);
  }

  earlyRatio(state: Float64Array, at: number, load: QueueLoad, packetBytes: number): number {
    const { settings } = this;
    if (settings.limitPackets <= 0) return 1;
    const average = this.strayingAverage(state[at], load);
    if (average <= this.curve.minThreshold) return 0;
    const probability = continuousRedProbability(this.curve, average, this.maxProbability(state, at));
    let ratio: number;
    if (settings.scalesByPacketSize) {
      // The gaps are counted in bytes, and the byte at a gap's end lies in a packet in proportion to its size.
      const relativeSize = load.packetBytes / settings.meanPacketBytes;
      ratio = (meanDropRatio(probability, settings.waitsBetweenDrops, relativeSize) * packetBytes) / load.packetBytes;
      if (!(ratio < 1)) ratio = 1;
    } else {
      ratio = meanDropRatio(probability, settings.waitsBetweenDrops, 1);
    }
    if (settings.markProbabilityLimit === Infinity) ratio += (1 - ratio) * pastCurve(probability);
    if (!load.poolRoundTripSeconds)
      return ratio * this.queueingShare(load, settings.countsBytes ? 0 : load.packetBytes);
    // TCP sends in trains, which find a short queue even on a link that is not full.
    const busyShare =
      (load.arrivingBytesPerSecond + load.waitingBytes / load.poolRoundTripSeconds) / this.bytesPerSecond;
    return busyShare < 1 ? ratio * busyShare * busyShare : ratio;
  }

  /** RED's count spreads its drops evenly (Floyd and Jacobson 1993, section 7). */
  earlyGap(uniform: number): number {
    return this.settings.waitsBetweenDrops ? (2 / 3) * (1 + uniform) : 2 * uniform;
  }

  markShare(state: Float64Array, at: number): number {
    const { marks, markProbabilityLimit } = this.settings;
    if (!marks || markProbabilityLimit <= 0) return 0;
    const probability = this.probability(state, at);
    if (markProbabilityLimit > 1) return markProbabilityLimit === Infinity ? 1 - pastCurve(probability) : 1;
    const width = SWITCH_WIDTH * markProbabilityLimit;
    return ramp((Math.min(1, markProbabilityLimit + width) - probability) / width);
  }

  derive(state: Float64Array, rates: Float64Array, at: number, load: QueueLoad, fastestPerSecond: number): void {
    const arrivalsPerSecond = load.arrivingBytesPerSecond > 0 ? load.arrivingBytesPerSecond / load.packetBytes : 0;
    let samplesPerSecond = arrivalsPerSecond;
    if (load.arrivingBytesPerSecond < this.bytesPerSecond) {
      // Each idle spell adds the whole packets that fit in it, so half of one is lost to rounding.
      const idleShare = (1 - load.arrivingBytesPerSecond / this.bytesPerSecond) * (1 - this.queueingShare(load, 0));
      samplesPerSecond +=
        idleShare * Math.max(0, this.bytesPerSecond / this.settings.meanPacketBytes - arrivalsPerSecond / 2);
    }
    const target =
      arrivalsPerSecond > 0 ? (fluidLength(this.settings, load) * arrivalsPerSecond) / samplesPerSecond : 0;
    rates[at] = Math.min(fastestPerSecond, this.decayPerArrival * samplesPerSecond) * (target - state[at]);

    const { adaptation } = this.settings;
    if (adaptation === undefined) return;
    if (adaptation.rule === "feng") this.adaptAtCrossings(adaptation, state, rates, at, fastestPerSecond);
    else {
      const changesPerSecond = Math.min(fastestPerSecond, 1 / (adaptation.intervalSeconds + 1 / arrivalsPerSecond));
      rates[at + MAX_PROBABILITY] = changesPerSecond * this.change(adaptation, state[at], state[at + MAX_PROBABILITY]);
    }
  }

  variable(name: string, state: Float64Array, at: number, load: QueueLoad): number | undefined {
    if (name === "ave_") return Math.max(0, state[at]);
    if (name === "curq_") return fluidLength(this.settings, load);
    if (name === "prob1_") return this.probability(state, at);
    return name === "cur_max_p_" ? this.maxProbability(state, at) : undefined;
  }

  /** The average strays with the queue, which rounds the foot of the curve. */
  private strayingAverage(average: number, { noiseWidthBytes, poolRoundTripSeconds, packetBytes }: QueueLoad): number {
    if (!noiseWidthBytes || !poolRoundTripSeconds) return average;
    const { minThreshold } = this.curve;
    const roundPackets = (this.bytesPerSecond * poolRoundTripSeconds) / packetBytes;
    const followed = AVERAGE_FOLLOWS * this.settings.averagingWeight * roundPackets;
    const widthBytes = noiseWidthBytes * Math.sqrt(followed / (1 + followed));
    const width = this.settings.countsBytes ? widthBytes : widthBytes / packetBytes;
    return minThreshold + softPositive(average - minThreshold, Math.min(minThreshold, width));
  }

  /** The share of arrivals that find more than `sparedBytes` waiting. RED drops none of the others. */
  private queueingShare(load: QueueLoad, sparedBytes: number): number {
    return ramp((load.waitingBytes - sparedBytes) / Math.max(load.packetBytes, this.shortQueueBytes, 1));
  }

  private maxProbability(state: Float64Array, at: number): number {
    return this.stateCount > MAX_PROBABILITY ? state[at + MAX_PROBABILITY] : this.settings.maxProbability;
  }

  private probability(state: Float64Array, at: number): number {
    return continuousRedProbability(this.curve, state[at], this.maxProbability(state, at));
  }

  /** The mean change of the maximum probability in one interval. */
  private change(adaptation: RedAdaptation, average: number, maxProbability: number): number {
    const low = adaptiveTarget(this.curve, "low");
    const high = adaptiveTarget(this.curve, "high");
    const width = Math.max(Math.abs(high - low) / 2, Number.EPSILON);
    const falling =
      ramp((low - average) / width + 0.5) *
      ramp((maxProbability / adaptation.lowestProbability - 1) / SWITCH_WIDTH + 1);
    const rising =
      ramp((average - high) / width + 0.5) *
      ramp((1 - maxProbability / adaptation.highestProbability) / SWITCH_WIDTH + 0.5);
    return (
      falling * maxProbability * Math.log(Math.max(adaptation.decreaseFactor, 0.01)) +
      rising * adaptiveIncrease(adaptation, maxProbability)
    );
  }

  /** The probability takes each factor bit by bit, as the matching "seen" state rises from 0 to 1. */
  private adaptAtCrossings(
    adaptation: RedAdaptation,
    state: Float64Array,
    rates: Float64Array,
    at: number,
    perSecond: number,
  ): void {
    const { minThreshold, maxThreshold } = this.curve;
    const width = Math.max(SWITCH_WIDTH * minThreshold, Number.EPSILON);
    const falling = perSecond * (ramp((minThreshold - state[at]) / width + 0.5) - state[at + SEEN_BELOW]);
    const rising = perSecond * (ramp((state[at] - maxThreshold) / width + 0.5) - state[at + SEEN_ABOVE]);
    rates[at + SEEN_BELOW] = falling;
    rates[at + SEEN_ABOVE] = rising;
    const growth =
      Math.max(0, rising) * Math.log(adaptation.decreaseFactor) - Math.max(0, falling) * Math.log(adaptation.increase);
    const maxProbability = state[at + MAX_PROBABILITY];
    rates[at + MAX_PROBABILITY] = Math.min(growth * maxProbability, perSecond * (1 - maxProbability));
  }
}

function pastCurve(probability: number): number {
  return ramp((probability - 1) / SWITCH_WIDTH + 1);
}
