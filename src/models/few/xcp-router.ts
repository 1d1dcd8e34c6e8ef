import {
  ASSUMED_ROUND_TRIP_SECONDS,
  LONGEST_ROUND_TRIP_SECONDS,
  SHORTEST_CONTROL_SECONDS,
  xcpGain,
  xcpLoss,
} from "../queues/xcp-control.js";
import type { Report } from "./train.js";

/** XCP's controllers on fluid. Rates are in bytes a second. */
export class XcpRouter {
  /** When the present control interval ends. */
  dueSeconds: number;

  private controlSeconds = ASSUMED_ROUND_TRIP_SECONDS;
  private queueBytes = 0;
  private inputBytes = 0;
  private flowSeconds = 0;
  private weightedRoundTrips = 0;
  /** What is still to be handed out in this interval, and how much for each unit. */
  private gainLeft = 0;
  private lossLeft = 0;
  private gainPerFlowSecond = 0;
  private lossPerByte = 0;

  constructor(
    public capacity: number,
    nowSeconds: number,
  ) {
    this.dueSeconds = nowSeconds + this.controlSeconds;
  }

  /** Ends the interval, if this time is past it. */
  control(timeSeconds: number): void {
    if (timeSeconds < this.dueSeconds) return;
    const { capacity, inputBytes, flowSeconds } = this;
    const input = inputBytes / this.controlSeconds;
    const roundTrip = flowSeconds > 0 ? this.weightedRoundTrips / flowSeconds : ASSUMED_ROUND_TRIP_SECONDS;
    const queueBytes = Math.max(0, this.queueBytes + inputBytes - capacity * this.controlSeconds);
    // The persistent queue is the least over the later half of the interval.
    const persistentBytes = Math.min(queueBytes, (queueBytes + this.queueBytes) / 2);
    this.queueBytes = queueBytes;
    this.gainLeft = inputBytes > 0 ? xcpGain(capacity, input, persistentBytes, roundTrip) : 0;
    this.lossLeft = inputBytes > 0 ? xcpLoss(capacity, input, persistentBytes, roundTrip) : 0;
    this.gainPerFlowSecond = this.gainLeft / (flowSeconds || 1);
    this.lossPerByte = this.lossLeft / (inputBytes || 1);
    this.inputBytes = this.flowSeconds = this.weightedRoundTrips = 0;
    this.controlSeconds = Math.max(roundTrip, SHORTEST_CONTROL_SECONDS);
    this.dueSeconds += this.controlSeconds;
    if (this.dueSeconds > timeSeconds) return;
    this.queueBytes = 0;
    this.dueSeconds = timeSeconds + this.controlSeconds;
  }

  /** Counts a run of packets, and returns the change of window that each may bring its sender. */
  pass(count: number, bytes: number, { roundTripSeconds, windowPackets, feedbackPackets }: Report): number {
    this.inputBytes += count * bytes;
    if (roundTripSeconds === 0) return 0;
    const flowSeconds = (count * roundTripSeconds) / windowPackets;
    this.flowSeconds += flowSeconds;
    this.weightedRoundTrips += flowSeconds * Math.min(roundTripSeconds, LONGEST_ROUND_TRIP_SECONDS);
    const loss = Math.min(this.lossLeft, this.lossPerByte * count * bytes);
    const allowed = (feedbackPackets * count * bytes) / roundTripSeconds;
    const change = Math.min(allowed, Math.min(this.gainLeft, this.gainPerFlowSecond * flowSeconds) - loss);
    this.gainLeft -= Math.max(0, change + loss);
    this.lossLeft -= loss;
    return (change * roundTripSeconds) / (count * bytes);
  }
}
