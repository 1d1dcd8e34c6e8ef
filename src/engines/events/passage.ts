import { type Clock, Timer } from "../../network/clock.js";
import type { FlowLabel } from "../../models/queues/fluid-queue-law.js";
import { Integral } from "./integral.js";

/** What takes a flow from a wire: its next queue, or its receiver. */
export interface Inlet {
  changeRate(bytesPerSecond: number): void;
}

/** A sum of rate changes that is this small beside the last of them is a rounding error, and the rate is zero. */
const CANCELLATION = 1e-9;

export function changedRate(rate: number, change: number): number {
  return rate + change <= CANCELLATION * Math.abs(change) ? 0 : rate + change;
}

export interface Ripples {
  /** A change of a flow's rate by less than this share is not sent down the wire. */
  readonly threshold: number;
  sent(): void;
  merged(): void;
}

/**
 * One flow on one link's wire. It sends changes and not rates, so that no fluid is made or lost when the wire's
 * delay changes and what was sent later overtakes.
 */
export class Wire {
  private bytesPerSecond = 0;
  private delaySeconds = 0;

  constructor(
    private readonly clock: Clock,
    private readonly ripples: Ripples,
    private readonly end: Inlet,
  ) {}

  carry(bytesPerSecond: number, delaySeconds: number): void {
    if (delaySeconds !== this.delaySeconds) {
      this.send(0);
      this.delaySeconds = delaySeconds;
    }
    const change = Math.abs(bytesPerSecond - this.bytesPerSecond);
    if (change > this.ripples.threshold * bytesPerSecond) this.send(bytesPerSecond);
    else if (change > Number.EPSILON * 8 * bytesPerSecond) this.ripples.merged();
  }

  private send(bytesPerSecond: number): void {
    const change = bytesPerSecond - this.bytesPerSecond;
    if (change === 0) return;
    this.bytesPerSecond = bytesPerSecond;
    this.ripples.sent();
    this.clock.scheduleIn(new Timer(() => this.end.changeRate(change)), this.delaySeconds);
  }
}

/** One flow's cumulative curves at one queue, in bytes. */
export class Passage implements Inlet {
  /** Before the error models in front of the queue. */
  offeredBytesPerSecond = 0;
  readonly arrived = new Integral();
  readonly dropped = new Integral();
  readonly departed = new Integral();
  readonly corrupted = new Integral();
  /** The time that what has departed spent waiting, in byte-seconds. */
  readonly waited = new Integral();
  /** The time integral of what waits. */
  readonly occupancy = new Integral();
  /** The time that what has departed spends on the wire, in byte-seconds. */
  readonly travelled = new Integral();

  constructor(
    readonly label: FlowLabel,
    readonly packetBytes: number,
    readonly wire: Wire,
    private readonly onChange: () => void,
  ) {}

  changeRate(bytesPerSecond: number): void {
    this.offeredBytesPerSecond = changedRate(this.offeredBytesPerSecond, bytesPerSecond);
    this.onChange();
  }

  waitingBytes(timeSeconds: number): number {
    return Math.max(0, this.arrived.at(timeSeconds) - this.dropped.at(timeSeconds) - this.departed.at(timeSeconds));
  }

  /** The area between the curves of what got in and of what left, over what left (Milidrag et al., section 2.7). */
  meanDelaySeconds(timeSeconds: number): number {
    const bytes = this.departed.at(timeSeconds);
    return bytes > 0 ? (this.waited.at(timeSeconds) + this.travelled.at(timeSeconds)) / bytes : 0;
  }
}
