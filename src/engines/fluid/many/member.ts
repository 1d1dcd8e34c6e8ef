import type { SenderState } from "../../../models/many/round-sender.js";
import type { Timer } from "../../../network/clock.js";
import type { RandomStream } from "../../../network/random-stream.js";
import type { FlowProgress, FluidFlow } from "../carrier.js";
import type { Appointment } from "./agenda.js";
import type { Bundle } from "./bundle.js";
import * as cell from "./cells.js";
import type { Outlook } from "./flow-class.js";
import { expectFractions } from "./number-storage.js";

/** A flow goes round by round, or follows its class's mean, or sends at the rate of its demand. */
type Manner = "rounds" | "pooled" | "open-loop";

/** TCP's first estimate of the deviation is half the round trip. */
const FIRST_DEVIATION_SHARE = 0.5;

/**
 * One flow's account. Its two curves are what it has sent, and how much of that gets through; arrivals and ACKs are
 * the second curve read in the past. Each change of manner or rate starts a new stretch of both curves.
 */
export class Member implements SenderState, Appointment {
  ticket = -1;
  dueSeconds = Infinity;
  manner: Manner;
  isConnected: boolean;
  cwndPackets: number;
  ssthreshPackets: number;
  backoff = 1;
  deviationShare = FIRST_DEVIATION_SHARE;
  peakWindowPackets = 0;
  lastCutSeconds: number;
  pausedRounds = 0;
  leastRoundTripSeconds = Infinity;
  connectedSeconds = -Infinity;
  /** These and the two sums below have the class's totals added while the flow is pooled. */
  synsSent: number;
  timeouts: number;
  windowCuts: number;
  ecnResponses: number;
  private duplicates: number;
  private delaySumSeconds: number;
  /** How far into the demand it will have sent at the end of this stretch. */
  highestSent: number;

  /** When its present round ends. It is on the agenda until then, or until it has sent the round. */
  roundEndSeconds: number;
  /** The round had room for more data. */
  hasRoom = true;
  finishTimer: Timer | undefined = undefined;

  sinceSeconds: number;
  untilSeconds: number;
  private sent: number;
  private arriving: number;
  private sentPerSecond = 0;
  private arrivingPerSecond = 0;
  /** The class's sums at the start of the stretch: of its mean flow if pooled, else of its path. */
  private classSent = 0;
  private classArriving = 0;
  /** The stretch before, as a straight line. */
  private pastSinceSeconds: number;
  private pastUntilSeconds: number;
  private pastSent: number;
  private pastArriving: number;
  /** What has been reported when the stretch began, below which no later reading may fall. */
  private leastReceived: number;
  private leastDelivered: number;
  private leastAcked: number;
  /** Its part of its bundle's plan. */
  private plannedPackets: number;
  private plannedPerSecond = 0;

  constructor(
    readonly flow: FluidFlow,
    public bundle: Bundle,
    progress: Readonly<FlowProgress>,
    nowSeconds: number,
    /** Its own, so that a small change to one flow's fate leaves the draws of the others as they were. */
    readonly random: RandomStream,
  ) {
    this.manner = flow.tcp ? "rounds" : "open-loop";
    this.isConnected = progress.isConnected || !flow.tcp?.sender.sendsSyn;
    this.cwndPackets = progress.cwndPackets;
    this.ssthreshPackets = progress.ssthreshPackets;
    this.synsSent = progress.synsSent;
    this.timeouts = progress.timeouts;
    this.windowCuts = progress.windowCuts;
    this.ecnResponses = progress.ecnResponses;
    this.highestSent = progress.highestSentPackets;
    this.duplicates = Math.max(0, progress.resentPackets - progress.lostPackets);
    this.sent = this.pastSent = this.plannedPackets = progress.sentPackets;
    this.arriving = progress.sentPackets - progress.lostPackets;
    this.delaySumSeconds = progress.delaySumSeconds + (this.arriving - progress.receivedPackets) * bundle.oneWaySeconds;
    this.leastReceived = progress.receivedPackets;
    this.leastDelivered = progress.deliveredPackets;
    this.leastAcked = progress.ackedPackets;
    this.sinceSeconds = this.untilSeconds = this.pastUntilSeconds = nowSeconds;
    this.roundEndSeconds = this.lastCutSeconds = nowSeconds;
    // What is in flight goes on arriving from where it stands, at an even pace.
    const delaySeconds = this.arrivalLagAt(nowSeconds);
    const roundTripSeconds = Math.max(bundle.roundTripSeconds, progress.roundTripSeconds, delaySeconds);
    const inFlight = Math.max(0, this.arriving - progress.receivedPackets);
    const backSeconds = flow.tcp ? roundTripSeconds : delaySeconds;
    this.pastSinceSeconds = nowSeconds - backSeconds;
    this.pastArriving = this.arriving - (delaySeconds > 0 ? (inFlight * backSeconds) / delaySeconds : 0);
    expectFractions(this, "ticket", "synsSent");
  }

  /** The distinct packets that will have got through at the end of the present round. */
  get goodPackets(): number {
    return this.arrivingAt(this.untilSeconds) - this.duplicates;
  }

  get isSending(): boolean {
    return this.plannedPerSecond > 0;
  }

  sentAt(timeSeconds: number): number {
    if (timeSeconds < this.sinceSeconds)
      return this.pastSent + (this.sent - this.pastSent) * this.pastShare(timeSeconds);
    if (this.manner === "pooled")
      return this.sent + Math.max(0, this.bundle.flowClass.sentAt(timeSeconds) - this.classSent);
    return this.sent + this.sentPerSecond * (Math.min(timeSeconds, this.untilSeconds) - this.sinceSeconds);
  }

  /** For a pooled flow, less the duplicates of its class. */
  arrivingAt(timeSeconds: number): number {
    const { arriving, pastArriving, sinceSeconds } = this;
    if (timeSeconds < sinceSeconds) return pastArriving + (arriving - pastArriving) * this.pastShare(timeSeconds);
    if (this.manner === "rounds") {
      return arriving + this.arrivingPerSecond * (Math.min(timeSeconds, this.untilSeconds) - sinceSeconds);
    }
    const { flowClass } = this.bundle;
    if (this.manner === "pooled") return arriving + flowClass.goodAt(timeSeconds) - this.classArriving;
    const seconds = timeSeconds - sinceSeconds;
    const lossySeconds = flowClass.exposureAt(timeSeconds) - this.classArriving;
    return arriving + this.sentPerSecond * (seconds - Math.min(seconds, Math.max(0, lossySeconds)));
  }

  /** Starts a round, perhaps ahead of the clock. */
  beginRound(
    startSeconds: number,
    seconds: number,
    sent: number,
    lost: number,
    delaySeconds: number,
    nowSeconds: number,
  ): void {
    const [sentBefore, arrivingBefore] = [this.sentAt(Infinity), this.arrivingAt(Infinity)];
    // Rounds that all lie ahead of the clock are read as one.
    if (this.sinceSeconds <= nowSeconds && this.untilSeconds > this.sinceSeconds) {
      this.pastSinceSeconds = this.sinceSeconds;
      this.pastSent = this.sent;
      this.pastArriving = this.arriving;
    } else if (this.sinceSeconds > nowSeconds && this.pastSinceSeconds < nowSeconds) {
      this.pastSent = this.sentAt(nowSeconds);
      this.pastArriving = this.arrivingAt(nowSeconds);
      this.pastSinceSeconds = nowSeconds;
    }
    this.pastUntilSeconds = Math.min(this.untilSeconds, startSeconds);
    this.sent = sentBefore;
    this.arriving = arrivingBefore;
    this.sinceSeconds = startSeconds;
    this.untilSeconds = startSeconds + seconds;
    const perSecond = 1 / (this.untilSeconds - startSeconds);
    this.sentPerSecond = sent * perSecond;
    this.arrivingPerSecond = (sent - lost) * perSecond;
    this.delaySumSeconds += (sent - lost) * delaySeconds;
    this.plan(startSeconds, sentBefore, this.sentPerSecond);
  }

  /** Its round has been sent. */
  pause(): void {
    this.plan(this.untilSeconds, this.sentAt(Infinity), 0);
  }

  /** Ends the present stretch now, given what it reads now. It then sends nothing until it is told to. */
  halt(nowSeconds: number, progress: Readonly<FlowProgress>): void {
    const duplicates = this.classTotalAt(cell.DUPLICATES, nowSeconds);
    const [sent, arriving] = [this.sentAt(nowSeconds), this.arrivingAt(nowSeconds) + duplicates];
    const lookBackSeconds = Math.max(progress.roundTripSeconds, this.bundle.roundTripSeconds);
    const pastSinceSeconds = Math.max(nowSeconds - lookBackSeconds, this.isStill ? -Infinity : this.pastSinceSeconds);
    const pastArriving = this.arrivingAt(pastSinceSeconds) + duplicates;
    this.delaySumSeconds = this.delaySumAt(nowSeconds, arriving);
    if (this.manner === "pooled") {
      this.addClassTotals(1, nowSeconds);
      this.bundle.countPooled(-1, nowSeconds);
      this.bundle.flowClass.pooledFlows--;
      this.cwndPackets = progress.cwndPackets;
      this.ssthreshPackets = progress.ssthreshPackets;
      this.plannedPackets = sent;
      this.manner = "rounds";
    }
    this.plan(nowSeconds, sent, 0);
    this.highestSent = progress.highestSentPackets;
    this.leastReceived = progress.receivedPackets;
    this.leastDelivered = progress.deliveredPackets;
    this.leastAcked = progress.ackedPackets;
    this.pastSinceSeconds = pastSinceSeconds;
    this.pastArriving = Math.min(arriving, pastArriving);
    this.sent = this.pastSent = sent;
    this.arriving = arriving;
    this.sentPerSecond = this.arrivingPerSecond = 0;
    this.sinceSeconds = this.untilSeconds = this.pastUntilSeconds = nowSeconds;
  }

  /** After `halt`. */
  joinPool(nowSeconds: number, roundTripSeconds: number): void {
    const { flowClass } = this.bundle;
    this.manner = "pooled";
    this.classSent = flowClass.sentAt(nowSeconds);
    this.classArriving = flowClass.goodAt(nowSeconds);
    const duplicates = flowClass.totalAt(cell.DUPLICATES, nowSeconds);
    this.arriving -= duplicates;
    this.pastArriving -= duplicates;
    this.addClassTotals(-1, nowSeconds);
    this.delaySumSeconds -= flowClass.totalAt(cell.WAITED, nowSeconds) + duplicates * this.bundle.oneWaySeconds;
    this.bundle.countPooled(1, nowSeconds);
    const unseenWaitSeconds = Math.min(roundTripSeconds, this.leastRoundTripSeconds) - this.bundle.roundTripSeconds;
    flowClass.admit(this.cwndPackets, roundTripSeconds, unseenWaitSeconds, nowSeconds);
  }

  /** After `halt`: sends `packets` at once, and then at a steady rate. */
  flowAt(packetsPerSecond: number, packets: number, nowSeconds: number): void {
    const { flowClass } = this.bundle;
    this.sent += packets;
    this.arriving += packets;
    this.highestSent += packets;
    this.sentPerSecond = packetsPerSecond;
    this.untilSeconds = Infinity;
    this.classArriving = flowClass.exposureAt(nowSeconds);
    this.classSent = flowClass.totalAt(cell.WAITED_PER_PACKET, nowSeconds);
    this.plan(nowSeconds, this.sent, packetsPerSecond);
  }

  /** After `halt`: what has not arrived never will. */
  loseInFlight(): void {
    this.arriving = this.pastArriving = this.leastReceived;
  }

  /** After `halt`: some of what was taken to have arrived had not. */
  takeBack(packets: number): void {
    this.arriving -= packets;
    this.pastArriving = Math.min(this.pastArriving, this.arriving);
  }

  /** What its latest round has got through. */
  get roundPackets(): number {
    return this.manner === "rounds" ? Math.round(this.arrivingAt(Infinity) - this.arriving) : 0;
  }

  /** All that it has sent is now acknowledged. */
  settle(): void {
    this.leastReceived = this.arrivingAt(Infinity);
    this.leastDelivered = this.leastAcked = Math.max(this.goodPackets, this.highestSent);
  }

  /** Fills all of `progress` but the pooled flow's window. */
  report(nowSeconds: number, outlook: Outlook, progress: FlowProgress): void {
    const { bundle, manner } = this;
    const classTotal = (quantity: number): number => this.classTotalAt(quantity, nowSeconds);
    const delaySeconds = this.arrivalLagAt(nowSeconds);
    const ackSeconds = Math.max(0, bundle.roundTripSeconds + bundle.flowClass.rateAt(cell.ROUND_LAG, nowSeconds));
    const sent = this.sentAt(nowSeconds);
    const classDuplicates = classTotal(cell.DUPLICATES);
    const arriving = Math.min(sent, this.arrivingAt(nowSeconds) + classDuplicates);
    const duplicates = this.duplicates + classDuplicates;
    const arrived = this.arrivingAt(nowSeconds - delaySeconds) + classDuplicates;
    const received = Math.max(this.leastReceived, Math.min(arriving, arrived));
    const delivered = Math.max(this.leastDelivered, Math.min(arriving, arrived) - duplicates);
    let highestSent = Math.max(this.highestSent, arriving - duplicates);
    if (manner === "rounds")
      highestSent = Math.max(delivered, arriving - duplicates, this.highestSent - (this.sentAt(Infinity) - sent));
    else if (manner === "open-loop") highestSent = this.highestSent + sent - this.sent;
    else if (!bundle.course.traffic.resends) highestSent = sent;
    const acked = this.flow.tcp ? this.arrivingAt(nowSeconds - ackSeconds) - this.duplicates : 0;
    progress.sentPackets = sent;
    progress.resentPackets = bundle.course.traffic.resends ? Math.max(0, sent - highestSent) : 0;
    progress.highestSentPackets = highestSent;
    progress.lostPackets = Math.max(0, sent - Math.max(arriving, received));
    progress.receivedPackets = received;
    progress.deliveredPackets = delivered;
    progress.ackedPackets = Math.max(this.leastAcked, Math.min(delivered, acked));
    progress.delaySumSeconds = Math.max(
      0,
      this.delaySumAt(nowSeconds, arriving) - (arriving - received) * delaySeconds,
    );
    progress.synsSent = this.synsSent;
    progress.isConnected = this.isConnected && nowSeconds >= this.connectedSeconds;
    progress.cwndPackets = progress.isConnected ? this.cwndPackets : 1;
    progress.ssthreshPackets = this.ssthreshPackets;
    progress.roundTripSeconds = progress.isConnected ? outlook.roundTripSeconds : 0;
    progress.timeouts = this.timeouts + classTotal(cell.TIMEOUTS);
    progress.windowCuts = this.windowCuts + classTotal(cell.CUTS);
    progress.ecnResponses = this.ecnResponses + classTotal(cell.ECN_RESPONSES);
  }

  private arrivalLagAt(nowSeconds: number): number {
    return Math.max(0, this.bundle.oneWaySeconds + this.bundle.flowClass.rateAt(cell.DATA_LAG, nowSeconds));
  }

  private classTotalAt(quantity: number, nowSeconds: number): number {
    return this.manner === "pooled" ? this.bundle.flowClass.totalAt(quantity, nowSeconds) : 0;
  }

  private get isStill(): boolean {
    return this.pastArriving === this.arriving;
  }

  /** Over the packets sent by now that get through. */
  private delaySumAt(nowSeconds: number, arriving: number): number {
    const { flowClass, oneWaySeconds } = this.bundle;
    if (this.manner === "rounds") return this.delaySumSeconds - (this.arrivingAt(Infinity) - arriving) * oneWaySeconds;
    const waitedSeconds =
      this.manner === "pooled"
        ? flowClass.totalAt(cell.WAITED, nowSeconds)
        : this.sentPerSecond * (flowClass.totalAt(cell.WAITED_PER_PACKET, nowSeconds) - this.classSent);
    return this.delaySumSeconds + waitedSeconds + (arriving - this.arriving) * oneWaySeconds;
  }

  private addClassTotals(sign: 1 | -1, nowSeconds: number): void {
    const { flowClass } = this.bundle;
    this.duplicates += sign * flowClass.totalAt(cell.DUPLICATES, nowSeconds);
    this.timeouts += sign * flowClass.totalAt(cell.TIMEOUTS, nowSeconds);
    this.windowCuts += sign * flowClass.totalAt(cell.CUTS, nowSeconds);
    this.ecnResponses += sign * flowClass.totalAt(cell.ECN_RESPONSES, nowSeconds);
  }

  private pastShare(timeSeconds: number): number {
    if (timeSeconds >= this.pastUntilSeconds) return 1;
    if (timeSeconds <= this.pastSinceSeconds) return 0;
    return (timeSeconds - this.pastSinceSeconds) / (this.pastUntilSeconds - this.pastSinceSeconds);
  }

  private plan(timeSeconds: number, sent: number, packetsPerSecond: number): void {
    const { bundle } = this;
    const packets = sent - packetsPerSecond * timeSeconds;
    bundle.plannedPackets += packets - this.plannedPackets;
    bundle.plannedPacketsPerSecond += packetsPerSecond - this.plannedPerSecond;
    bundle.sendingFlows += Math.sign(packetsPerSecond) - Math.sign(this.plannedPerSecond);
    // Rounding must not leave a trickle behind.
    if (bundle.sendingFlows === 0) bundle.plannedPacketsPerSecond = 0;
    this.plannedPackets = packets;
    this.plannedPerSecond = packetsPerSecond;
  }
}
