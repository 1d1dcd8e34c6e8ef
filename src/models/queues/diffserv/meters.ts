// DiffServ's meters, for packets and for fluid. Both keep two numbers: the tokens in the committed and the second
// bucket, or for a sliding window the mean rate.
import type { DiffServPolicy } from "../../../network/queue-diffserv.js";
import type { RandomStream } from "../../../network/random-stream.js";
import { boundedRate } from "../discipline.js";

export const METER_STATE_COUNT = 2;
export const COLOUR_COUNT = 3;

const GREEN = 0;
const YELLOW = 1;
const RED = 2;

function usesWindow(policy: DiffServPolicy): boolean {
  return policy.meter === "TSW2CM" || policy.meter === "TSW3CM";
}

export function initialiseMeter(policy: DiffServPolicy, state: Float64Array, at: number): void {
  state[at] = usesWindow(policy) ? policy.committedBytesPerSecond : policy.committedBurstBytes;
  state[at + 1] = policy.secondBurstBytes;
}

export class PacketMeter {
  readonly state = new Float64Array(METER_STATE_COUNT);
  private arrivalSeconds = 0;

  constructor(policy: DiffServPolicy) {
    initialiseMeter(policy, this.state, 0);
  }

  /** An index into the policy's code points. */
  colour(policy: DiffServPolicy, bytes: number, nowSeconds: number, random: RandomStream): number {
    const seconds = nowSeconds - this.arrivalSeconds;
    this.arrivalSeconds = nowSeconds;
    if (policy.meter === "Null") return GREEN;
    return usesWindow(policy) ? this.byRate(policy, bytes, seconds, random) : this.byTokens(policy, bytes, seconds);
  }

  private byRate(policy: DiffServPolicy, bytes: number, seconds: number, random: RandomStream): number {
    const committed = policy.committedBytesPerSecond;
    const rate = (this.state[0] * policy.windowSeconds + bytes) / (seconds + policy.windowSeconds);
    this.state[0] = rate;
    if (policy.meter === "TSW2CM" && rate <= committed) return GREEN;
    const position = rate * (1 - random.uniform());
    if (policy.meter === "TSW3CM" && position > policy.peakBytesPerSecond) return RED;
    return position > committed ? YELLOW : GREEN;
  }

  private byTokens(policy: DiffServPolicy, bytes: number, seconds: number): number {
    const { state } = this;
    const committed = state[0] + policy.committedBytesPerSecond * seconds;
    state[0] = Math.min(committed, policy.committedBurstBytes);
    const secondInflow = policy.meter === "trTCM" ? policy.peakBytesPerSecond * seconds : committed - state[0];
    state[1] = Math.min(state[1] + secondInflow, policy.secondBurstBytes);
    if (policy.meter === "trTCM") return !this.pay(1, bytes) ? RED : this.pay(0, bytes) ? GREEN : YELLOW;
    if (this.pay(0, bytes)) return GREEN;
    return policy.meter === "TokenBucket" || this.pay(1, bytes) ? YELLOW : RED;
  }

  private pay(bucket: number, bytes: number): boolean {
    if (this.state[bucket] < bytes) return false;
    this.state[bucket] -= bytes;
    return true;
  }
}

/** Meters a flow of fluid. After `measure` it holds the share of each colour and the rates of the meter's state. */
export class FluidMeter {
  readonly shares = Float64Array.of(1, 0, 0);
  readonly stateRates = new Float64Array(METER_STATE_COUNT);

  constructor(private readonly policy: DiffServPolicy) {}

  measure(state: Float64Array, at: number, arriving: number, fastestPerSecond: number): void {
    const { policy } = this;
    if (policy.meter === "Null") return;
    const committed = policy.committedBytesPerSecond;
    if (usesWindow(policy)) {
      this.stateRates[0] = (arriving - state[at]) * Math.min(fastestPerSecond, 1 / policy.windowSeconds);
      const peak = policy.meter === "TSW3CM" ? policy.peakBytesPerSecond : Infinity;
      return this.split(state[at], Math.min(committed, peak), peak);
    }
    const greenLimit = committed + Math.max(0, state[at]) * fastestPerSecond;
    const secondSavings = Math.max(0, state[at + 1]) * fastestPerSecond;
    const notRedLimit =
      policy.meter === "trTCM"
        ? policy.peakBytesPerSecond + secondSavings
        : policy.meter === "srTCM"
          ? greenLimit + secondSavings
          : Infinity;
    const notRed = Math.min(arriving, notRedLimit);
    const green = Math.min(notRed, greenLimit);
    this.split(arriving, green, notRed);

    const filling = boundedRate(committed - green, state[at], policy.committedBurstBytes, fastestPerSecond);
    const secondFilling = policy.meter === "trTCM" ? policy.peakBytesPerSecond - notRed : committed - filling - notRed;
    this.stateRates[0] = filling;
    this.stateRates[1] = boundedRate(secondFilling, state[at + 1], policy.secondBurstBytes, fastestPerSecond);
  }

  private split(total: number, green: number, notRed: number): void {
    this.shares[GREEN] = green < total ? green / total : 1;
    this.shares[RED] = notRed < total ? 1 - notRed / total : 0;
    this.shares[YELLOW] = 1 - this.shares[GREEN] - this.shares[RED];
  }
}
