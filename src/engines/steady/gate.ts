import { LONGEST_WAIT_SECONDS } from "../../models/queues/lane-bank.js";
import { rootNear } from "../../models/root-near.js";
import type { RestCurve, RestPoint } from "./rest-curve.js";

/** At this pressure all but e^-30 of the arrivals overflow. */
const HIGHEST_PRESSURE = 31;
const SMALLEST_MOVE = 1e-12;
/** The gain on a queue's imbalance rises while that keeps its sign, and falls when it swings. */
const GAIN_RISE = 1.25;
const GAIN_FALL = 0.5;
const LEAST_GAIN = 0.01;
const MOST_GAIN = 1000;
/** No step aims to change a queue's intake by more than e to this power, beyond its present imbalance. */
const BOLDEST_STEP = 0.2;

/**
 * A FIFO, or one lane of a scheduler. One number, its pressure, gives its state: from 0 to 1 it follows its rest
 * curve from empty to full, and beyond that it overflows.
 */
export class Gate implements RestPoint {
  pressure = 0;
  bytesPerSecond = 0.5;
  bufferBytes = 0.5;
  waitingBytes = 0;
  waitSeconds = 0;
  earlyRatio = 0;
  markShare = 0;
  overflowRatio = 0;
  packetBytes = 1000.5;

  // Sums over the flows in one iteration.
  arrivingBytesPerSecond = 0;
  arrivingPacketsPerSecond = 0;
  acceptedBytesPerSecond = 0;
  acceptedPacketsPerSecond = 0;
  markableBytesPerSecond = 0;
  /** By how many bytes a second the arrivals fall for each second of waiting, and for each unit of loss ratio. */
  waitResponse = 0;
  lossResponse = 0;

  private gain = 1;
  private lastExcess = 0;
  private lastMove = 0.01;

  constructor(
    readonly curve: RestCurve,
    readonly dropsFront: boolean,
  ) {}

  /** The share by which it takes in more than it sends, or less while it has a queue. */
  get imbalance(): number {
    const { acceptedBytesPerSecond: accepted, bytesPerSecond } = this;
    if (accepted <= bytesPerSecond && this.pressure === 0) return 0;
    if (bytesPerSecond === 0) return accepted > 0 ? accepted / this.arrivingBytesPerSecond : 0;
    return Math.abs(accepted - bytesPerSecond) / Math.max(accepted, bytesPerSecond);
  }

  clearSums(): void {
    this.arrivingBytesPerSecond = this.arrivingPacketsPerSecond = this.markableBytesPerSecond = 0;
    this.acceptedBytesPerSecond = this.acceptedPacketsPerSecond = this.waitResponse = this.lossResponse = 0;
  }

  earlyRatioFor(packetBytes: number): number {
    return this.curve.scalesBySize ? Math.min(1, (this.earlyRatio * packetBytes) / this.packetBytes) : this.earlyRatio;
  }

  /**
   * Moves to the pressure at which it would take in what it can send, if its flows answered by the square-root law.
   * With fixed-rate flows alone, that is equation 2 of Jansen et al.
   */
  adjust(): void {
    const { arrivingBytesPerSecond: arriving, acceptedBytesPerSecond: accepted, pressure } = this;
    if (pressure === 0 && accepted <= this.bytesPerSecond) return;
    if (accepted === 0) return this.moveTo(arriving > 0 ? pressure / 2 : 0);
    if (this.bytesPerSecond === 0) return this.moveTo(HIGHEST_PRESSURE);
    const excess = Math.log(accepted / this.bytesPerSecond);
    const gain = this.gain * (excess * this.lastExcess < 0 ? GAIN_FALL : this.lastExcess === 0 ? 1 : GAIN_RISE);
    this.gain = Math.max(LEAST_GAIN, Math.min(gain, this.waitResponse > 0 ? MOST_GAIN : 1));
    this.lastExcess = excess;
    const aim = Math.sign(excess) * Math.min(Math.abs(excess) * this.gain, Math.abs(excess) + BOLDEST_STEP);

    const [waitSeconds, hitRatio, passing] = [this.waitSeconds, this.hitRatio(), this.passingShare()];
    const left = (trial: number): number => {
      this.moveTo(trial);
      const slowing = 1 + (this.waitResponse / arriving) * (this.waitSeconds - waitSeconds);
      const cutting = 1 + ((2 * this.lossResponse) / arriving) * (this.hitRatio() - hitRatio);
      const intake = this.passingShare() / (passing * Math.max(0.01, slowing) * Math.sqrt(Math.max(1e-4, cutting)));
      return aim + Math.log(Math.max(intake, 1e-300));
    };
    const { lastMove } = this;
    const search = {
      guess: pressure,
      width: lastMove,
      lowest: 0,
      highest: HIGHEST_PRESSURE,
      tolerance: lastMove / 100,
    };
    rootNear(left, search);
    this.lastMove = Math.max(SMALLEST_MOVE, lastMove / 10, Math.abs(this.pressure - pressure));
    if (this.pressure === 0) [this.gain, this.lastExcess] = [Math.min(1, this.gain), 0];
  }

  private hitRatio(): number {
    return 1 - (1 - this.earlyRatio) * (1 - this.overflowRatio);
  }

  private passingShare(): number {
    const markedShare = (this.markShare * this.markableBytesPerSecond) / this.arrivingBytesPerSecond;
    return (1 - this.earlyRatio * (1 - markedShare)) * (1 - this.overflowRatio);
  }

  private moveTo(pressure: number): void {
    this.pressure = pressure;
    this.curve.place(this, Math.min(1, pressure), this.bufferBytes);
    this.overflowRatio = pressure > 1 ? -Math.expm1(1 - pressure) : 0;
    const seconds = this.waitingBytes > 0 ? Math.min(LONGEST_WAIT_SECONDS, this.waitingBytes / this.bytesPerSecond) : 0;
    this.waitSeconds = this.dropsFront ? seconds * (1 - this.overflowRatio) : seconds;
  }
}
