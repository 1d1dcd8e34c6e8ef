// Two published models, as printed. Both are given the script's window limit as a boundary.
import type { RedSettings } from "../queues/red.js";
import { redProbability } from "../queues/red-curves.js";
import {
  type Activity,
  CLASS_STATE_COUNT,
  type ClassLaw,
  type Connection,
  type PathView,
  windowCapOf,
} from "./class-law.js";

export type PublishedModel = "fsim" | "mgt";

abstract class PublishedLaw implements ClassLaw {
  private readonly capPackets: number;

  constructor(connection: Connection) {
    this.capPackets = windowCapOf(connection.sender);
  }

  abstract admit(state: Float64Array, at: number, share: number, windowPackets: number, roundTripSeconds: number): void;
  abstract windowPackets(state: Float64Array, at: number, roundTripSeconds: number): number;
  /** The derivative of the one number in use. */
  protected abstract slope(windowPackets: number, path: PathView): number;

  derive(state: Float64Array, rates: Float64Array, at: number, path: PathView, activity: Activity): void {
    const window = this.windowPackets(state, at, path.roundTripSeconds);
    const slope = this.slope(window, path);
    rates[at] = (slope > 0 ? window >= this.capPackets : window <= LEAST_WINDOW_PACKETS) ? 0 : slope;
    rates.fill(0, at + 1, at + CLASS_STATE_COUNT);
    activity.packetsPerSecond = Math.min(window, this.capPackets) / path.roundTripSeconds;
    activity.cutsPerSecond = Math.max(0, path.lostPerSecond);
    activity.timeoutsPerSecond = activity.duplicatesPerSecond = activity.windowVariance = 0;
  }
}

/** Keeps FSIM's divisions by the rate finite. */
const LEAST_WINDOW_PACKETS = 0.01;

/** Sakumoto, Ohsaki and Imase (2013), equation 1. The state is the sending rate. */
class FsimLaw extends PublishedLaw {
  admit(state: Float64Array, at: number, share: number, windowPackets: number, roundTripSeconds: number): void {
    state[at] += share * (windowPackets / roundTripSeconds - state[at]);
  }

  windowPackets(state: Float64Array, at: number, roundTripSeconds: number): number {
    return Math.max(LEAST_WINDOW_PACKETS, state[at] * roundTripSeconds);
  }

  protected slope(windowPackets: number, { roundTripSeconds, ackedPerSecond, lostPerSecond }: PathView): number {
    const rate = windowPackets / roundTripSeconds;
    const timeoutShare = Math.min(1, 3 / windowPackets);
    return (
      ackedPerSecond / (rate * roundTripSeconds * roundTripSeconds) -
      (2 / 3) * rate * lostPerSecond * (1 - timeoutShare) -
      ((4 / 3) * rate - 1 / roundTripSeconds) * lostPerSecond * timeoutShare
    );
  }
}

/** Misra, Gong and Towsley's window, as equation 1 of Liu (2006). */
class MgtLaw extends PublishedLaw {
  admit(state: Float64Array, at: number, share: number, windowPackets: number): void {
    state[at] += share * (windowPackets - state[at]);
  }

  windowPackets(state: Float64Array, at: number): number {
    return Math.max(LEAST_WINDOW_PACKETS, state[at]);
  }

  protected slope(windowPackets: number, { roundTripSeconds, lostPerSecond }: PathView): number {
    return 1 / roundTripSeconds - (windowPackets / 2) * lostPerSecond;
  }
}

export function publishedLawOf(model: PublishedModel, connection: Connection): ClassLaw {
  return model === "fsim" ? new FsimLaw(connection) : new MgtLaw(connection);
}

/** Equation 4 of both papers, then FSIM's equation 3. */
export function publishedDropRatio(model: PublishedModel, red: RedSettings, averagePackets: number): number {
  const { minThresholdPackets: minThreshold, maxThresholdPackets: maxThreshold, maxProbability } = red;
  if (averagePackets <= minThreshold) return 0;
  const curve = { minThreshold, maxThreshold, maxProbability, isGentle: true };
  const probability = redProbability(curve, averagePackets, maxProbability);
  if (model === "mgt") return probability;
  return red.waitsBetweenDrops ? (2 / 3) * probability : (2 * probability) / (1 + probability);
}

/** How fast RED's average follows the queue: FSIM's equation 5, and Liu's equation 3 with one packet time for δ. */
export function publishedAveragingRate(model: PublishedModel, red: RedSettings, packetsPerSecond: number): number {
  return (
    packetsPerSecond * (model === "fsim" ? red.averagingWeight : -Math.log1p(-Math.min(red.averagingWeight, 0.999)))
  );
}
