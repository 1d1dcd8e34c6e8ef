import { equationBytesPerSecond, REPORT_TIMER_ROUND_TRIPS, TfrcData, TfrcReport } from "../tcp/tfrc/headers.js";
import { LossIntervals, lossRatioGiving } from "../tcp/tfrc/loss-intervals.js";
import type { Checkpoint } from "./checkpoint.js";
import type { Curve } from "./curve.js";
import { cargoOf, INSTANT_SECONDS, type Train } from "./train.js";

/** TFRC's receiver (RFC 3448, sections 5 and 6), which takes arrivals in runs and reports once a round trip. */
export class TfrcReceiver {
  dueSeconds = Infinity;
  reportBytes = 0;
  highest = -1;

  private readonly intervals = new LossIntervals();
  private latest = new TfrcData(0, 0, 0, 0, 0, false);
  private latestSeconds = -Infinity;
  private latestSentSeconds = 0.5;
  private eventSeconds = -Infinity;
  private eventRound = -1;
  private reportSeconds = -Infinity;
  private reportedHighest = -1;
  private packetsSinceReport = 0;
  private packetsPerSecond = 1;
  private hasLosses = false;

  constructor(
    private readonly arrivals: Curve,
    private readonly reports: Curve,
  ) {}

  advance(untilSeconds: number): void {
    const { arrivals } = this;
    const bySeconds = untilSeconds - INSTANT_SECONDS;
    while (Math.min(arrivals.headSeconds, this.dueSeconds) <= bySeconds) {
      if (arrivals.headSeconds <= this.dueSeconds) this.receive(arrivals.head as Train, bySeconds);
      else if (this.packetsSinceReport > 0) this.report(this.dueSeconds);
      else this.dueSeconds = Infinity;
    }
  }

  saveTo(checkpoint: Checkpoint): void {
    checkpoint.keep(this);
    checkpoint.keepAll(this.intervals);
  }

  private receive({ cargo, gapSeconds, ageSeconds }: Train, bySeconds: number): void {
    const { arrivals, intervals } = this;
    const header = cargo.tfrc instanceof TfrcData ? cargo.tfrc : this.latest;
    const segment = arrivals.headSegment;
    const isLoss = cargo.isMarked || (this.highest >= 0 && segment > this.highest + 1);
    const nextReportSeconds = header.roundTripSeconds > 0 ? this.reportSeconds + header.roundTripSeconds : Infinity;
    const isUrgent = isLoss || header.wantsReport;
    const count = isUrgent ? 1 : arrivals.readyBy(Math.min(bySeconds, nextReportSeconds));
    const timeSeconds = arrivals.headSeconds + (count - 1) * gapSeconds;
    const firstLost = Math.min(segment, this.highest + 1);
    arrivals.take(count);
    this.latest = header;
    this.highest = segment + count - 1;
    this.latestSeconds = timeSeconds;
    this.latestSentSeconds = timeSeconds - ageSeconds;
    this.packetsSinceReport += count;
    this.hasLosses ||= isLoss;
    const isPastEvent = this.latestSentSeconds - this.eventSeconds > header.roundTripSeconds;
    const isNewEvent = isLoss && isPastEvent && header.round > this.eventRound;
    if (isNewEvent) {
      this.eventSeconds = this.latestSentSeconds;
      this.eventRound = header.round;
      if (!intervals.hasLoss) return this.report(timeSeconds, this.seedHistory(timeSeconds));
      intervals.lossEventAt(firstLost);
    }
    if (isNewEvent || header.wantsReport || timeSeconds >= nextReportSeconds) this.report(timeSeconds);
  }

  /** The rate over the last round trip: what has come since the last report, and before that the rate reported then. */
  private rateAt(timeSeconds: number): number {
    const { roundTripSeconds } = this.latest;
    if (roundTripSeconds <= 0) return 1;
    const seconds = timeSeconds - this.reportSeconds;
    const earlierPackets = this.packetsPerSecond * Math.max(0, roundTripSeconds - seconds);
    return (this.packetsSinceReport + earlierPackets) / Math.max(seconds, roundTripSeconds) || 1;
  }

  private seedHistory(timeSeconds: number): number {
    const { latest } = this;
    const ratio = lossRatioGiving(this.rateAt(timeSeconds) * latest.payloadBytes, (tried) =>
      equationBytesPerSecond(tried, latest),
    );
    this.intervals.seed(Math.trunc(1 / ratio), this.reportedHighest);
    return ratio;
  }

  private report(timeSeconds: number, lossEventRatio = this.intervals.lossEventRatio(this.highest)): void {
    const { highest, latest } = this;
    this.packetsPerSecond = this.rateAt(timeSeconds);
    const echoSeconds = this.latestSentSeconds + timeSeconds - this.latestSeconds;
    const tfrc = new TfrcReport(highest, echoSeconds, lossEventRatio, this.packetsPerSecond, this.hasLosses);
    this.reports.add(timeSeconds, timeSeconds, 1, highest, this.reportBytes, cargoOf("ack", { tfrc }), 0);
    this.reportedHighest = highest;
    this.reportSeconds = timeSeconds;
    this.packetsSinceReport = 0;
    this.hasLosses = false;
    this.dueSeconds =
      latest.roundTripSeconds > 0 ? timeSeconds + REPORT_TIMER_ROUND_TRIPS * latest.roundTripSeconds : Infinity;
  }
}
