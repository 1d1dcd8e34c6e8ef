import { type Clock, Timer } from "../../network/clock.js";
import { Integral } from "./integral.js";

/** A sum of rate changes that is this small beside the last of them is a rounding error, and the rate is zero. */
const CANCELLATION = 1e-9;

/**
 * Where a flow comes off a wire, at its next queue or its receiver. Beside the cumulative curve it keeps the area
 * between that curve and the one that the same fluid drew at its source, which is the sum of its delays (Milidrag,
 * Kesidis and Devetsikiotis, section 2.7). Between events the delay changes linearly.
 */
export class Inlet {
  readonly bytes = new Integral();
  readonly delayByteSeconds = new Integral();
  changeCount = 0;

  constructor(
    private readonly clock: Clock,
    private readonly onChange?: () => void,
  ) {}

  change(bytesPerSecond: number, delayRate = 0, delaySlope = 0): void {
    const { nowSeconds } = this.clock;
    const rate = this.bytes.rate + bytesPerSecond;
    const hasStopped = rate <= CANCELLATION * Math.abs(bytesPerSecond);
    this.bytes.setRate(nowSeconds, hasStopped ? 0 : rate);
    if (hasStopped) this.delayByteSeconds.setRate(nowSeconds, 0);
    else this.delayByteSeconds.addRate(nowSeconds, delayRate, delaySlope);
    this.changeCount++;
    this.onChange?.();
  }
}

export interface Ripples {
  /** A change of a flow's rate or delay by less than this share is not sent down the wire. */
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
  private readonly delayByteSeconds = new Integral();
  private wireSeconds = 0;

  constructor(
    private readonly clock: Clock,
    private readonly ripples: Ripples,
    private readonly end: Inlet,
  ) {}

  /** The fluid has had `delaySeconds` so far, which grows by `delayGrowth` each second. */
  carry(bytesPerSecond: number, wireSeconds: number, delaySeconds: number, delayGrowth: number): void {
    if (wireSeconds !== this.wireSeconds) {
      this.send(0, 0, 0);
      this.wireSeconds = wireSeconds;
    }
    if (bytesPerSecond === 0) return this.send(0, 0, 0);
    const delayRate = bytesPerSecond * (delaySeconds + wireSeconds);
    const change = Math.max(
      Math.abs(1 - this.bytesPerSecond / bytesPerSecond),
      Math.abs(1 - this.delayByteSeconds.rateAt(this.clock.nowSeconds) / delayRate) || 0,
      Math.abs(delayGrowth - this.delayByteSeconds.slope / bytesPerSecond),
    );
    if (change > this.ripples.threshold) this.send(bytesPerSecond, delayRate, bytesPerSecond * delayGrowth);
    else if (change > CANCELLATION) this.ripples.merged();
  }

  private send(bytesPerSecond: number, delayRate: number, delaySlope: number): void {
    if (bytesPerSecond === 0 && this.bytesPerSecond === 0) return;
    const { clock, delayByteSeconds } = this;
    const rateChange = bytesPerSecond - this.bytesPerSecond;
    const delayRateChange = delayRate - delayByteSeconds.rateAt(clock.nowSeconds);
    const delaySlopeChange = delaySlope - delayByteSeconds.slope;
    this.bytesPerSecond = bytesPerSecond;
    delayByteSeconds.setRate(clock.nowSeconds, delayRate, delaySlope);
    this.ripples.sent();
    clock.scheduleIn(new Timer(() => this.end.change(rateChange, delayRateChange, delaySlopeChange)), this.wireSeconds);
  }
}
