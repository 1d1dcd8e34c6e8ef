import type { TfrcSinkSettings } from "../../../network/tfrc-settings.js";
import { equationBytesPerSecond, type TfrcData } from "./headers.js";
import { LossIntervals, lossRatioGiving } from "./loss-intervals.js";

/** Groups a TFRC receiver's losses into events (RFC 3448, section 5.2), and makes a ratio of them by the chosen method. */
export class LossHistory {
  readonly weighted: LossIntervals;
  /** The packets that began events, oldest first. Only the window methods keep them beyond the next estimate. */
  private events: number[] = [];
  private eventSeconds = 0;
  private eventRound = -1;
  private meanIntervalPackets: number | undefined = undefined;
  private latestEvent = -1;

  constructor(
    settings: TfrcSinkSettings,
    /** The highest packet at the last estimate. */
    private estimatedSequence = -1,
  ) {
    this.weighted = new LossIntervals(settings);
  }

  /** True if the loss begins an event: a round trip has passed since the last one began, and the sender has heard of it. */
  noteLoss(sequence: number, sentSeconds: number, { roundTripSeconds, round }: TfrcData): boolean {
    const { intervals, settings } = this.weighted;
    const [open] = intervals;
    const sinceSeconds = sentSeconds - this.eventSeconds;
    open.losses++;
    if (sinceSeconds <= roundTripSeconds || (settings.waitsForNewRound && round <= this.eventRound)) return false;
    this.eventSeconds = sentSeconds;
    this.eventRound = round;
    open.isShort ||= sinceSeconds < settings.shortRoundTrips * roundTripSeconds;
    if (roundTripSeconds > 0) open.roundTrips = Math.ceil(sinceSeconds / roundTripSeconds);
    // A mark is noted before the gap below it.
    this.events.splice(this.events.findLastIndex((event) => event < sequence) + 1, 0, sequence);
    return true;
  }

  /** Slow start says nothing about the usual loss, so the first ratio is the one that gives the rate received. */
  seed(bytesPerSecond: number, sentSeconds: number, latest: TfrcData): number {
    const ratio = lossRatioGiving(bytesPerSecond, (tried) => equationBytesPerSecond(tried, latest));
    this.weighted.seed(Math.trunc(1 / ratio), this.estimatedSequence);
    this.events = [];
    this.eventSeconds = sentSeconds;
    this.eventRound = latest.round;
    return ratio;
  }

  lossEventRatio(highestSequence: number, nowSeconds: number, latest: TfrcData): number {
    const { weighted } = this;
    const { estimator, shortIntervalRule, shortRoundTrips } = weighted.settings;
    if (estimator === "rate-window" || estimator === "event-window") return this.windowRatio(highestSequence, latest);
    // As in ns-2, a loss that is found only after a report has gone past it ends no interval.
    const events = this.events.splice(0).filter((event) => event > this.estimatedSequence);
    this.estimatedSequence = highestSequence;
    if (estimator === "moving-average") return this.averagedRatio(events, highestSequence);
    for (const event of events) weighted.lossEventAt(event);
    if (shortIntervalRule > 0 && latest.roundTripSeconds > 0) {
      const [open] = weighted.intervals;
      const sinceSeconds = nowSeconds - this.eventSeconds;
      open.isShort &&= sinceSeconds <= shortRoundTrips * latest.roundTripSeconds;
      open.roundTrips = Math.max(1, Math.ceil(sinceSeconds / latest.roundTripSeconds));
    }
    return weighted.lossEventRatio(highestSequence);
  }

  private averagedRatio(events: readonly number[], highestSequence: number): number {
    const memory = this.weighted.settings.averageMemory;
    const meanWith = (packets: number): number =>
      this.meanIntervalPackets === undefined ? packets : memory * this.meanIntervalPackets + (1 - memory) * packets;
    for (const event of events) {
      this.meanIntervalPackets = meanWith(event - this.latestEvent);
      this.latestEvent = event;
    }
    if (this.meanIntervalPackets === undefined) return 0;
    return 1 / Math.max(this.meanIntervalPackets, meanWith(highestSequence - this.latestEvent));
  }

  private windowRatio(highestSequence: number, latest: TfrcData): number {
    const { estimator, windowEvents, windowLimitPackets } = this.weighted.settings;
    const { bytesPerSecond, roundTripSeconds, timeoutSeconds, payloadBytes } = latest;
    const longest = Math.min(highestSequence, windowLimitPackets);
    this.events = this.events.filter((event) => event > highestSequence - longest);
    let packets = windowEvents > 0 ? highestSequence + 1 - (this.events.at(-windowEvents) ?? -Infinity) : 0;
    if (estimator === "rate-window") {
      const path = { roundTripSeconds, timeoutSeconds, fairPacketBytes: payloadBytes };
      const implied = lossRatioGiving(bytesPerSecond, (tried) => equationBytesPerSecond(tried, path));
      packets = Math.max(packets, roundTripSeconds > 0 ? Math.ceil(windowEvents / implied) : Infinity);
    }
    packets = Math.min(packets, longest);
    return packets > 0 ? this.events.filter((event) => event > highestSequence - packets).length / packets : 0;
  }
}
