import { REPORT_TIMER_ROUND_TRIPS, TfrcData, TfrcReport } from "../../../../models/tcp/tfrc/headers.js";
import { LossHistory } from "../../../../models/tcp/tfrc/loss-history.js";
import { type Agent, packetTypesOf, sinkSettingsOf } from "../../../../network/agents.js";
import { isMarked } from "../../../../network/packet-events.js";
import { DEFAULT_TFRC_SINK_SETTINGS, type TfrcSinkSettings } from "../../../../network/tfrc-settings.js";
import type { Packet } from "../../packet.js";
import { Deadline } from "../deadline.js";
import { Endpoint, type EndpointHost } from "../endpoint.js";
import { shownSequence } from "./shown-sequence.js";

/** Arrivals are kept for so many round trips, and at least so many of them, as the round trip may leap. */
const REMEMBERED_ROUND_TRIPS = 4;
const REMEMBERED_ARRIVALS = 256;

/** TFRC's receiver (RFC 3448, sections 5 and 6): it reports the loss event ratio and its rate once a round trip. */
export class TfrcSink extends Endpoint {
  private history = new LossHistory(this.settings);
  private readonly reportTimer = new Deadline(this.clock, () => this.report());
  private latest = new TfrcData(0, 0, 0, 0, 0, false);
  private latestSentSeconds = 0;
  private latestArrivalSeconds = 0;
  private highest = { sequence: -1, sentSeconds: 0, arrivalSeconds: 0 };
  /** The packets that are missing and not yet taken for lost, which are all above `judged`. */
  private holes: number[] = [];
  private judged = this.highest;
  private arrivalsPastHole = 0;
  /** Of unmarked packets, in the order of their numbers. */
  private readonly arrivals: (typeof this.highest)[] = [];
  private hasSeenLoss = false;
  private reportSeconds = 0;
  private arrivalsSinceReport = 0;
  private hasLossesToReport = false;

  constructor(host: EndpointHost, agent: Agent) {
    super(host, agent, agent.kind === "tcp" ? packetTypesOf(agent.settings).ack : "tcpFriendCtl");
  }

  private get settings(): TfrcSinkSettings {
    return sinkSettingsOf(this.agent)?.tfrc ?? DEFAULT_TFRC_SINK_SETTINGS;
  }

  override agentChanged(): void {
    this.history.weighted.settings = this.settings;
  }

  receive(packet: Packet): void {
    const { header, sentSeconds } = packet;
    if (!(header instanceof TfrcData) || this.ignores(packet)) return;
    const { sequence, roundTripSeconds } = header;
    const { nowSeconds } = this.clock;
    const { settings, arrivals } = this;
    this.countArrival(packet, packet.bytes);
    this.arrivalsSinceReport++;
    const arrival = { sequence, sentSeconds, arrivalSeconds: nowSeconds };
    if (this.highest.sequence < 0) this.judged = this.highest = { ...arrival, sequence: sequence - 1 };
    const skippedPackets = sequence - this.highest.sequence - 1;
    if (skippedPackets < 0 && !this.fillHole(sequence)) return;
    for (let hole = this.highest.sequence + 1; hole < sequence; hole++) this.holes.push(hole);
    this.latest = header;
    this.latestSentSeconds = sentSeconds;
    this.latestArrivalSeconds = nowSeconds;

    if (!isMarked(packet) && sequence > 0)
      arrivals.splice(arrivals.findLastIndex((other) => other.sequence < sequence) + 1, 0, arrival);
    const isMarkEvent = isMarked(packet) && this.noteLoss(sequence, sentSeconds);
    let isDue = this.judgeHoles(arrival, isMarkEvent) || isMarkEvent || header.wantsReport;
    if (skippedPackets >= 0) {
      this.highest = arrival;
      this.received.expectedSequence = sequence + 1;
      if (!this.hasSeenLoss && settings.estimator === "intervals" && (skippedPackets > 0 || isMarkEvent)) {
        this.hasSeenLoss = true;
        return this.report(settings.seedsHistory);
      }
      isDue ||=
        roundTripSeconds > 0 && nowSeconds - this.reportSeconds >= roundTripSeconds / settings.reportsPerRoundTrip;
    }
    if (isDue) this.report();
  }

  override suspend(): void {
    this.reportTimer.cancel();
    this.deafBeforeSeconds = Infinity;
  }

  override resumeReceiving(highestAck: number, deliveredBytes: number): void {
    const { nowSeconds } = this.clock;
    this.deafBeforeSeconds = this.reportSeconds = nowSeconds;
    this.history = new LossHistory(this.settings, highestAck);
    this.judged = this.highest = { sequence: highestAck, sentSeconds: nowSeconds, arrivalSeconds: nowSeconds };
    this.holes = [];
    this.hasSeenLoss = false;
    this.arrivalsSinceReport = 0;
    this.received.deliveredBytes = deliveredBytes;
  }

  private fillHole(sequence: number): boolean {
    const at = this.holes.indexOf(sequence);
    if (at >= 0) this.holes.splice(at, 1);
    return at >= 0;
  }

  /** Takes the holes below this packet for lost, if it is time. True if one of them begins a loss event. */
  private judgeHoles(arrival: typeof this.highest, isForced: boolean): boolean {
    const { sequence, sentSeconds } = arrival;
    const { highest, judged, holes } = this;
    const isInDoubt =
      sequence > judged.sequence + 1 &&
      ++this.arrivalsPastHole < this.settings.reorderingPackets &&
      sentSeconds - judged.sentSeconds <= this.latest.roundTripSeconds;
    if (isInDoubt && !isForced) return false;
    this.judged = arrival;
    this.arrivalsPastHole = 0;
    const spacingSeconds = (sentSeconds - highest.sentSeconds) / (sequence - highest.sequence);
    let isNewEvent = false;
    for (const hole of holes.splice(0, holes.findLastIndex((missing) => missing < sequence) + 1)) {
      if (this.noteLoss(hole, highest.sentSeconds + (hole - highest.sequence) * spacingSeconds)) isNewEvent = true;
    }
    return isNewEvent;
  }

  private noteLoss(sequence: number, sentSeconds: number): boolean {
    this.hasLossesToReport = true;
    return this.history.noteLoss(sequence, sentSeconds, this.latest);
  }

  private receivedPacketsPerSecond(): number {
    const { roundTripSeconds } = this.latest;
    if (roundTripSeconds <= 0) return 1;
    const sinceReportSeconds = this.clock.nowSeconds - this.reportSeconds;
    if (sinceReportSeconds >= roundTripSeconds) return this.arrivalsSinceReport / sinceReportSeconds || 1;
    return this.arrivalsWithin(roundTripSeconds) / roundTripSeconds || 1;
  }

  private arrivalsWithin(spanSeconds: number): number {
    const { arrivals, highest } = this;
    const lastBefore = arrivals.findLastIndex((old) => old.arrivalSeconds + spanSeconds <= highest.arrivalSeconds);
    return arrivals.length - 1 - lastBefore;
  }

  private report(seedsHistory = false): void {
    const hasNews = this.latestArrivalSeconds >= this.reportSeconds;
    if (hasNews) this.sendReport(seedsHistory);
    const waitSeconds = (REPORT_TIMER_ROUND_TRIPS * this.latest.roundTripSeconds) / this.settings.reportsPerRoundTrip;
    if (waitSeconds > 0 && waitSeconds < Infinity) this.reportTimer.setIn(waitSeconds);
    if (!hasNews) this.clock.makeWatcher(this.reportTimer);
  }

  private sendReport(seedsHistory: boolean): void {
    const { nowSeconds } = this.clock;
    const { latest, history, arrivals } = this;
    const { sequence } = this.highest;
    const packet = this.createPacket(sinkSettingsOf(this.agent)?.ackBytes ?? 0, shownSequence(this.agent, sequence));
    const packetsPerSecond = this.receivedPacketsPerSecond();
    history.weighted.mostLosses = Math.trunc(latest.fairPacketBytes / packet.bytes);
    const ratio = seedsHistory
      ? history.seed(packetsPerSecond * latest.payloadBytes, this.latestSentSeconds, latest)
      : history.lossEventRatio(sequence, nowSeconds, latest);
    if (history.weighted.hasLoss)
      this.agent.listener?.lossEstimated?.(history.weighted.intervals, seedsHistory ? undefined : ratio);
    const echoSeconds = this.latestSentSeconds + (nowSeconds - this.latestArrivalSeconds);
    packet.header = new TfrcReport(sequence, echoSeconds, ratio, packetsPerSecond, this.hasLossesToReport);
    this.reportSeconds = nowSeconds;
    this.arrivalsSinceReport = 0;
    this.hasLossesToReport = false;
    const kept = Math.max(REMEMBERED_ARRIVALS, this.arrivalsWithin(REMEMBERED_ROUND_TRIPS * latest.roundTripSeconds));
    arrivals.splice(0, arrivals.length - kept);
    this.host.plane.send(packet);
  }
}
