import { tfrcPacketsPerSecond } from "../tcp/index.js";
import { type Activity, CLASS_STATE_COUNT, type ClassLaw, eventsPerRoundOf, type PathView } from "./class-law.js";

// The square root of the mean number of packets between loss events, which is nearly in proportion to the window.
const ROOT_INTERVAL = 0;

/** The weights of RFC 3448's eight intervals add up to this. */
const INTERVALS_AVERAGED = 6;
/** Without losses the interval's root is the window over this. */
const WINDOW_PER_ROOT = Math.sqrt(1.5);
/** The open interval counts only when it raises the mean, so a receiver reports fewer losses than there are. */
const INTERVAL_BIAS = 1.12;
/** The mean of eight weighted intervals strays by this relative variance, and the rate by a quarter of it. */
const INTERVAL_VARIANCE = 0.145;

/** Many TFRC flows (RFC 3448): the rate follows TCP's equation at the mean interval between loss events. */
export class TfrcLaw implements ClassLaw {
  admit(state: Float64Array, at: number, share: number, windowPackets: number): void {
    state[at + ROOT_INTERVAL] += share * (1 + windowPackets / WINDOW_PER_ROOT - state[at + ROOT_INTERVAL]);
  }

  windowPackets(state: Float64Array, at: number): number {
    const root = Math.max(1, state[at + ROOT_INTERVAL]);
    return tfrcPacketsPerSecond(1 / (root * root), 1);
  }

  derive(state: Float64Array, rates: Float64Array, at: number, path: PathView, activity: Activity): void {
    const root = Math.max(1, state[at + ROOT_INTERVAL]);
    const window = this.windowPackets(state, at);
    const events = eventsPerRoundOf(path, window);
    const intervalChange = (INTERVAL_BIAS * window - events * root * root) / INTERVALS_AVERAGED;
    rates[at + ROOT_INTERVAL] = intervalChange / (2 * root * path.roundTripSeconds);
    rates.fill(0, at + 1, at + CLASS_STATE_COUNT);
    activity.packetsPerSecond = window / path.roundTripSeconds;
    activity.cutsPerSecond = events / path.roundTripSeconds;
    activity.timeoutsPerSecond = activity.duplicatesPerSecond = 0;
    activity.windowVariance = (INTERVAL_VARIANCE / 4) * window * window;
  }
}
