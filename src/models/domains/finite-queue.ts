// The M/M/1/K queue (Scheidegger et al., equations 1 to 3). Powers of the load are taken through its logarithm, and
// an overloaded queue is the mirror of an underloaded one, so no K overflows and a load near 1 loses no digits.
import type { InterDomainLink } from "../../network/domains.js";
import type { DelayLaw } from "./delay-law.js";

/** Below this logarithm of the load over the whole queue, its states are taken to be equally likely. */
const LEAST_LOG_LOAD = 1e-4;

/** The chance that an arrival finds the queue full. `load` is the arrival rate over the service rate. */
export function lossRatio(load: number, capacityPackets: number): number {
  const logLoad = -Math.abs(Math.log(load));
  if (logLoad === 0) return 1 / (capacityPackets + 1);
  const likeliest = Math.expm1(logLoad) / Math.expm1((capacityPackets + 1) * logLoad);
  return load > 1 ? likeliest : likeliest * Math.exp(capacityPackets * logLoad);
}

/** The delay of the packets that a link accepts: one service time for each packet that they find, and their own. */
export class QueueDelay implements DelayLaw {
  private readonly states: number;
  private readonly serviceSeconds: number;
  private readonly isOverloaded: boolean;
  /** The logarithm of the ratio between one state's chance and the next, going away from the likeliest. */
  private readonly logLoad: number;

  constructor(
    private readonly link: InterDomainLink,
    load: number,
  ) {
    this.states = link.capacityPackets;
    this.serviceSeconds = (8 * link.packetBytes) / link.bitsPerSecond;
    this.isOverloaded = load > 1;
    this.logLoad = -Math.abs(Math.log(load));
  }

  get mean(): number {
    const { states, logLoad } = this;
    const steps = this.isFlat ? (states - 1) / 2 : 1 / Math.expm1(-logLoad) - states / Math.expm1(-states * logLoad);
    return this.secondsAt(steps);
  }

  get variance(): number {
    const { states, logLoad } = this;
    const spread = this.isFlat
      ? (states ** 2 - 1) / 12
      : (0.5 / Math.sinh(logLoad / 2)) ** 2 - ((0.5 * states) / Math.sinh((states * logLoad) / 2)) ** 2;
    return Math.max(0, spread) * this.serviceSeconds ** 2;
  }

  shareUpTo(seconds: number): number {
    const served = Math.floor((seconds - this.link.delaySeconds) / this.serviceSeconds);
    const count = Math.min(Math.max(served, 0), this.states);
    return this.isOverloaded ? 1 - this.shareOfLikeliest(this.states - count) : this.shareOfLikeliest(count);
  }

  quantile(share: number): number {
    const { states, logLoad } = this;
    const fromLikeliest = this.isOverloaded ? 1 - share : share;
    const steps = this.isFlat
      ? fromLikeliest * states
      : Math.log1p(fromLikeliest * Math.expm1(states * logLoad)) / logLoad;
    return this.secondsAt(Math.min(Math.floor(steps), states - 1));
  }

  private get isFlat(): boolean {
    return -this.logLoad * this.states < LEAST_LOG_LOAD;
  }

  private shareOfLikeliest(count: number): number {
    if (this.isFlat || count === 0) return count / this.states;
    return Math.expm1(count * this.logLoad) / Math.expm1(this.states * this.logLoad);
  }

  /** The delay in the state that lies this many steps from the likeliest. */
  private secondsAt(steps: number): number {
    const found = this.isOverloaded ? this.states - 1 - steps : steps;
    return this.link.delaySeconds + (found + 1) * this.serviceSeconds;
  }
}
