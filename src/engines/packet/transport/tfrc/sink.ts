import { type Agent, packetTypesOf, sinkSettingsOf } from "../../../../network/agents.js";
import { CONGESTION_MARK } from "../../../../network/packet-events.js";
import type { Packet } from "../../packet.js";
import { Deadline } from "../deadline.js";
import { Endpoint, type EndpointHost } from "../endpoint.js";
import {
  equationBytesPerSecond,
  REPORT_TIMER_ROUND_TRIPS,
  TfrcData,
  TfrcReport,
} from "../../../../models/tcp/tfrc/headers.js";
import { shownSequence } from "./shown-sequence.js";
import { LossIntervals, lossRatioGiving } from "../../../../models/tcp/tfrc/loss-intervals.js";

const REMEMBERED_ROUND_TRIPS = 4;

/** TFRC's receiver (RFC 3448, sections 5 and 6): it reports the loss event ratio and its rate once a round trip. */
export class TfrcSink extends Endpoint {
  private intervals = new LossIntervals();
  private readonly reportTimer = new Deadline(this.clock, () => this.report());
  private latest = new TfrcData(0, 0, 0, 0, 0, false);
  private highestSequence = -1;
  private latestSentSeconds = 0;
  private latestArrivalSeconds = 0;
  private recentArrivalsSeconds: number[] = [];
  private lossEventSeconds = 0;
  private lossEventRound = -1;
  private reportSeconds = 0;
  private reportedSequence = -1;
  private arrivalsSinceReport = 0;
  private hasLossesToReport = false;

  constructor(host: EndpointHost, agent: Agent) {
    super(host, agent, agent.kind === "tcp" ? packetTypesOf(agent.settings).ack : "tcpFriendCtl");
  }

  receive(packet: Packet): void {
    const { header, sentSeconds } = packet;
    if (!(header instanceof TfrcData) || this.ignores(packet)) return;
    const { sequence } = header;
    this.countArrival(packet, packet.bytes);
    this.arrivalsSinceReport++;
    if (sequence <= this.highestSequence) return;
    const { nowSeconds } = this.clock;
    const isMarked = (packet.flags & CONGESTION_MARK) !== 0;
    const hadLoss = this.intervals.hasLoss;
    this.latest = header;
    const gapPackets = this.highestSequence < 0 ? 0 : sequence - this.highestSequence - 1;
    const spacingSeconds = (sentSeconds - this.latestSentSeconds) / (gapPackets + 1);
    let isNewEvent = false;
    for (let lost = 1; lost <= gapPackets; lost++) {
      isNewEvent =
        this.noteLoss(this.highestSequence + lost, this.latestSentSeconds + lost * spacingSeconds) || isNewEvent;
    }
    if (isMarked) isNewEvent = this.noteLoss(sequence, sentSeconds) || isNewEvent;
    else if (sequence > 0) this.recentArrivalsSeconds.push(nowSeconds);
    this.highestSequence = sequence;
    this.received.expectedSequence = sequence + 1;
    this.latestSentSeconds = sentSeconds;
    this.latestArrivalSeconds = nowSeconds;

    if (!hadLoss && (gapPackets > 0 || isNewEvent)) return this.report(this.seedHistory());
    const isDue = header.roundTripSeconds > 0 && nowSeconds - this.reportSeconds >= header.roundTripSeconds;
    if (isDue || isNewEvent || header.wantsReport) this.report();
  }

  override suspend(): void {
    this.reportTimer.cancel();
    this.deafBeforeSeconds = Infinity;
  }

  override resumeReceiving(highestAck: number, deliveredBytes: number): void {
    this.deafBeforeSeconds = this.reportSeconds = this.clock.nowSeconds;
    this.intervals = new LossIntervals();
    this.highestSequence = this.reportedSequence = highestAck;
    this.arrivalsSinceReport = 0;
    this.lossEventRound = -1;
    this.received.deliveredBytes = deliveredBytes;
  }

  /** True if the loss begins an event: a round trip has passed since the last one began, and the sender has heard of it. */
  private noteLoss(sequence: number, sentSeconds: number): boolean {
    const { roundTripSeconds, round } = this.latest;
    this.hasLossesToReport = true;
    if (sentSeconds - this.lossEventSeconds <= roundTripSeconds || round <= this.lossEventRound) return false;
    this.lossEventSeconds = sentSeconds;
    this.lossEventRound = round;
    if (this.intervals.hasLoss) this.intervals.lossEventAt(sequence);
    return true;
  }

  /** Slow start says nothing about the usual loss, so the first ratio is the one that gives the rate received. */
  private seedHistory(): number {
    const { latest } = this;
    const bytesPerSecond = this.receivedPacketsPerSecond() * latest.payloadBytes;
    const ratio = lossRatioGiving(bytesPerSecond, (tried) => equationBytesPerSecond(tried, latest));
    this.intervals.seed(Math.trunc(1 / ratio), this.reportedSequence);
    this.lossEventSeconds = this.latestSentSeconds;
    this.lossEventRound = latest.round;
    return ratio;
  }

  private receivedPacketsPerSecond(): number {
    const { roundTripSeconds } = this.latest;
    if (roundTripSeconds <= 0) return 1;
    const sinceReportSeconds = this.clock.nowSeconds - this.reportSeconds;
    if (sinceReportSeconds >= roundTripSeconds) return this.arrivalsSinceReport / sinceReportSeconds || 1;
    return this.arrivalsWithin(roundTripSeconds).length / roundTripSeconds || 1;
  }

  private arrivalsWithin(spanSeconds: number): number[] {
    return this.recentArrivalsSeconds.filter((seconds) => seconds + spanSeconds > this.latestArrivalSeconds);
  }

  private report(lossEventRatio?: number): void {
    if (this.latestArrivalSeconds < this.reportSeconds) return;
    const { nowSeconds } = this.clock;
    const { roundTripSeconds } = this.latest;
    const packet = this.createPacket(
      sinkSettingsOf(this.agent)?.ackBytes ?? 0,
      shownSequence(this.agent, this.highestSequence),
    );
    packet.header = new TfrcReport(
      this.highestSequence,
      this.latestSentSeconds + (nowSeconds - this.latestArrivalSeconds),
      lossEventRatio ?? this.intervals.lossEventRatio(this.highestSequence),
      this.receivedPacketsPerSecond(),
      this.hasLossesToReport,
    );
    if (lossEventRatio === undefined) this.reportedSequence = this.highestSequence;
    this.reportSeconds = nowSeconds;
    this.arrivalsSinceReport = 0;
    this.hasLossesToReport = false;
    this.recentArrivalsSeconds = this.arrivalsWithin(REMEMBERED_ROUND_TRIPS * roundTripSeconds);
    this.host.plane.send(packet);
    if (roundTripSeconds > 0) this.reportTimer.setIn(REPORT_TIMER_ROUND_TRIPS * roundTripSeconds);
  }
}
