// One TCP connection at the scale of packet trains. It takes ACKs in runs, so its work follows its trains and losses.
import { type CongestionControl, type CongestionState, unmarkedAcks } from "../tcp/congestion-control.js";
import { createCongestionControl } from "../tcp/controls.js";
import { type Recovery, recoveryOf, resendsLosses, type TcpEnds } from "../tcp/ends.js";
import { RangeSet } from "../tcp/ranges.js";
import { RetransmissionTimer } from "./retransmission-timer.js";

/** What a sender needs of its application and its network. Packets are numbered from 0. */
export interface TrainOutlet {
  /** How many packets the application has offered by then. */
  offeredPackets(seconds: number): number;
  /** Sends packets evenly over a time, or as soon after as it can. */
  send(firstSequence: number, packets: number, startSeconds: number, endSeconds: number): void;
  /** The last packet sent is one that the window has just gained. */
  endInPair?(): void;
}

/** What comes back for a train. Its ACKs are evenly spread, with gaps where packets were lost. */
export interface TrainFeedback {
  startSeconds: number;
  gapSeconds: number;
  roundTripSeconds: number;
  markedPackets: number;
  /** The share of its ACKs that get back. */
  returningShare: number;
  grantedPerRoundTrip: number | undefined;
}

const acks = { ...unmarkedAcks(0.5, 0.5), isHeld: false };

export class WindowSender implements CongestionState {
  cwndPackets = 1.5;
  ssthreshPackets = 1.5;
  nowSeconds = -0;
  highestAck = -1;
  nextSequence = 0;
  /** One past the highest packet sent. */
  sentPackets = 0;
  timeouts = 0;
  windowCuts = 0;
  ecnResponses = 0;
  readonly control: CongestionControl;
  readonly timer: RetransmissionTimer;
  /** When the sink gives up waiting for the partner of an odd packet. */
  delayedAckSeconds = Infinity;

  private readonly recovery: Recovery;
  private readonly resends: boolean;
  /** The sink: what it waits for, and what it holds beyond that. The sender's scoreboard is the same. */
  expectedSequence = 0;
  private readonly outOfOrder = new RangeSet();
  private duplicateAcks = 0;
  /** Losses and marks up to here belong to the last cut. */
  private recoveryPoint = -1;
  private isRecovering = false;
  private wasCutByMark = false;
  private hadPartialAck = false;
  private inflationPackets = 0;
  private pipePackets = 0;
  private resentBelow = 0;
  private timedSequence = 0;

  constructor(
    private readonly ends: TcpEnds,
    private readonly outlet: TrainOutlet,
  ) {
    this.control = createCongestionControl(ends.sender);
    this.timer = new RetransmissionTimer(ends.sender);
    this.recovery = recoveryOf(ends);
    this.resends = resendsLosses(ends.sender);
  }

  get smoothedRoundTripSeconds(): number {
    return this.timer.smoothedSeconds;
  }

  /** No loss is known that has not been repaired. */
  get isInOrder(): boolean {
    return !this.isRecovering && this.outOfOrder.size === 0 && this.nextSequence === this.sentPackets;
  }

  /** The distinct packets that the sink is known to hold. */
  get arrivedPackets(): number {
    return this.expectedSequence + this.outOfOrder.size;
  }

  /** The packets that the window lets out now. */
  get roomPackets(): number {
    const windowPackets = Math.floor(this.cwndPackets);
    if (this.isSelective) return windowPackets - this.pipePackets;
    return this.highestAck + 1 + Math.min(windowPackets + this.inflationPackets, this.limitPackets) - this.nextSequence;
  }

  /** Its SYN is answered after this time, or never. */
  connect(roundTripSeconds: number): void {
    if (roundTripSeconds === Infinity) {
      this.timeouts++;
      this.ssthreshPackets = 2;
      return this.timer.backOff();
    }
    const { delaysGrowth, initialWindowPackets } = this.ends.sender;
    this.timer.sample(roundTripSeconds);
    this.cwndPackets = !delaysGrowth ? this.cwndPackets + 1 : this.timeouts > 0 ? 1 : initialWindowPackets;
  }

  /** Goes on with no loss outstanding, after so many packets, of which the last few are in flight. */
  resume(sentPackets: number, inFlightPackets: number): void {
    this.sentPackets = this.nextSequence = this.timedSequence = sentPackets;
    this.expectedSequence = sentPackets - inFlightPackets;
    this.highestAck = this.expectedSequence - 1;
    this.delayedAckSeconds = Infinity;
  }

  /** Takes the ACKs of a train, of which the packets at the offsets in `losses` never arrived. */
  acknowledge(firstSequence: number, packets: number, losses: readonly number[], feedback: TrainFeedback): void {
    const { startSeconds, gapSeconds } = feedback;
    this.nowSeconds = startSeconds;
    if (losses.length < packets && feedback.returningShare > 0) {
      this.control.onRoundTrip?.(this, feedback.roundTripSeconds);
      if (firstSequence + packets > this.timedSequence && this.outOfOrder.size === 0) {
        this.timer.sample(feedback.roundTripSeconds);
        this.timedSequence = this.sentPackets;
      }
    }
    for (let index = 0, offset = 0; index <= losses.length; index++) {
      const end = index < losses.length ? losses[index] : packets;
      while (offset < end) {
        this.nowSeconds = startSeconds + offset * gapSeconds;
        offset += this.receive(firstSequence + offset, end - offset, feedback);
      }
      if (end < packets) this.miss(firstSequence + offset++);
    }
  }

  /** Takes the ACKs of a stretch in which nothing was lost, and leaves the sending to the caller. */
  grow(packets: number, acksPerPacket: number, roundTripSeconds: number, nowSeconds: number): void {
    this.nowSeconds = nowSeconds;
    this.highestAck += packets;
    this.nextSequence += packets;
    this.timer.settleAt(roundTripSeconds);
    this.control.onRoundTrip?.(this, roundTripSeconds);
    this.control.onAcks(this, unmarkedAcks(packets * acksPerPacket, packets));
    this.cwndPackets = Math.min(this.cwndPackets, this.ends.sender.maxCwndPackets || Infinity);
  }

  /** The sink's timer has run out. */
  acknowledgeOddPacket(feedback: TrainFeedback): void {
    this.nowSeconds = this.delayedAckSeconds;
    this.delayedAckSeconds = Infinity;
    this.advance(this.expectedSequence - 1, 1, 0, feedback);
  }

  timeOut(): void {
    this.nowSeconds = this.timer.dueSeconds;
    this.timeouts++;
    this.cut(true);
    this.timer.backOff();
    if (!this.resends) this.resume(this.sentPackets, 0);
    this.goBack();
    this.sendMore(0, 1);
  }

  /** Sends what the window allows. The ACKs that opened it, if any, come over this time from `nowSeconds`. */
  sendMore(seconds: number, ackCount: number, sparedPackets = 0): void {
    let room = this.roomPackets - sparedPackets;
    if (room <= 0) return;
    // If it is fewer than the ACKs, the first of those only made up for a cut.
    const gapSeconds = seconds / Math.max(room, ackCount);
    let startSeconds = this.nowSeconds + seconds - room * gapSeconds;
    while (room > 0) {
      const hole = this.isSelective
        ? this.outOfOrder.nextHole(Math.max(this.resentBelow, this.highestAck + 1))
        : undefined;
      const packets = hole === undefined ? Math.min(room, this.unsentPackets(this.nowSeconds + seconds)) : 1;
      if (packets <= 0) return;
      this.transmit(hole ?? this.nextSequence, packets, startSeconds, startSeconds + packets * gapSeconds);
      if (hole === undefined) this.nextSequence += packets;
      else this.resentBelow = hole + 1;
      this.sentPackets = Math.max(this.sentPackets, this.nextSequence);
      this.pipePackets += packets;
      startSeconds += packets * gapSeconds;
      room -= packets;
    }
  }

  private get limitPackets(): number {
    return Math.floor(this.ends.sender.windowLimitPackets);
  }

  private get isSelective(): boolean {
    return this.isRecovering && (this.recovery === "sack" || this.recovery === "linux");
  }

  private unsentPackets(seconds: number): number {
    const offered = Math.max(this.sentPackets, this.outlet.offeredPackets(seconds));
    const isLimited = this.isSelective && this.recovery === "sack";
    return Math.min(offered, isLimited ? this.highestAck + 1 + this.limitPackets : Infinity) - this.nextSequence;
  }

  private transmit(sequence: number, packets: number, startSeconds: number, endSeconds: number): void {
    this.outlet.send(sequence, packets, startSeconds, endSeconds);
    if (this.timer.dueSeconds === Infinity) this.timer.restart(startSeconds);
  }

  /** Takes as many of these packets as have the same effect, and returns their number. */
  private receive(sequence: number, most: number, feedback: TrainFeedback): number {
    const { outOfOrder } = this;
    const { gapSeconds, returningShare } = feedback;
    if (sequence === this.expectedSequence) {
      const packets = Math.min(most, (outOfOrder.ranges[0]?.start ?? Infinity) - sequence);
      const delaySeconds = outOfOrder.size === 0 ? (this.ends.sink?.ackDelaySeconds ?? 0) : 0;
      this.expectedSequence = outOfOrder.firstMissing(sequence + packets);
      outOfOrder.removeBelow(this.expectedSequence);
      if (returningShare === 0) return packets;
      const unacknowledged = packets + Number(this.delayedAckSeconds < Infinity);
      const held = delaySeconds > 0 ? unacknowledged % 2 : 0;
      const count = delaySeconds > 0 ? (unacknowledged - held) / 2 : packets;
      this.delayedAckSeconds = held > 0 ? this.nowSeconds + (packets - 1) * gapSeconds + delaySeconds : Infinity;
      if (count > 0)
        this.advance(this.expectedSequence - 1 - held, count * returningShare, packets * gapSeconds, feedback);
      return packets;
    }
    const isNew = sequence > this.expectedSequence;
    const isAnswered = this.expectedSequence - 1 === this.highestAck;
    const threshold = this.ends.sender.dupAckThreshold;
    let packets = isNew ? most : Math.min(most, this.expectedSequence - sequence);
    if (!isAnswered) packets = 1;
    else if (this.duplicateAcks < threshold)
      packets = Math.min(packets, Math.max(1, threshold - 1 - this.duplicateAcks));
    if (isNew) outOfOrder.add({ start: sequence, end: sequence + packets });
    if (returningShare === 0) return packets;
    this.delayedAckSeconds = Infinity;
    if (!isAnswered) this.advance(this.expectedSequence - 1, 1, gapSeconds, feedback);
    else if (isNew || (this.recovery !== "sack" && this.recovery !== "linux")) this.duplicate(packets, gapSeconds);
    return packets;
  }

  /** A packet has not arrived. Only a sender that reckons from the forward-most SACK can tell at once. */
  private miss(sequence: number): void {
    if (!this.resends) {
      if (sequence > this.recoveryPoint) this.cwndPackets = this.cut(false);
      this.expectedSequence = Math.max(this.expectedSequence, sequence + 1);
    } else if (this.isRecovering && this.recovery === "linux") {
      if (sequence < this.resentBelow) this.transmit(sequence, 1, this.nowSeconds, this.nowSeconds);
      else this.pipePackets--;
    }
  }

  /** So many ACKs, over this time, move the window's left edge up to `ack`. */
  private advance(ack: number, count: number, seconds: number, feedback: TrainFeedback): void {
    const { timer, ends } = this;
    const packets = ack - this.highestAck;
    const wasSelective = this.isSelective;
    acks.wasWindowFull = this.roomPackets <= 0 || this.unsentPackets(this.nowSeconds) > 0;
    this.highestAck = ack;
    this.nextSequence = Math.max(this.nextSequence, ack + 1);
    const isPartial = this.isRecovering && ack < this.recoveryPoint && this.recovery !== "reno";
    if (!isPartial || wasSelective || !this.hadPartialAck || !ends.sender.isImpatient)
      timer.restart(this.nowSeconds + seconds);
    if (ack + 1 >= this.sentPackets) timer.dueSeconds = Infinity;
    this.hadPartialAck = isPartial;
    if (!isPartial) {
      if (wasSelective) this.recoveryPoint = -1;
      this.isRecovering = false;
      this.duplicateAcks = this.inflationPackets = 0;
    } else if (wasSelective) {
      // Fall and Floyd (1996): both the lost packet and its copy have left the pipe.
      this.pipePackets -= Math.ceil(count) * (this.recovery === "sack" ? 2 : 1);
    } else {
      // RFC 6582: the window loses what has been acknowledged, and gains one for the packet that is resent.
      const leftInflated = this.inflationPackets - packets;
      this.inflationPackets = Math.max(0, leftInflated) + 1;
      this.cwndPackets = Math.max(1, this.cwndPackets + Math.min(0, leftInflated));
      this.transmit(ack + 1, 1, this.nowSeconds, this.nowSeconds);
    }

    const { cwndPackets } = this;
    acks.count = count;
    acks.packets = packets;
    acks.markedPackets = Math.min(packets, feedback.markedPackets);
    acks.isRecovering = isPartial || wasSelective;
    acks.grantedPackets = feedback.grantedPerRoundTrip && (feedback.grantedPerRoundTrip * packets) / cwndPackets;
    feedback.markedPackets -= acks.markedPackets;
    // RFC 3168: the sink echoes a mark until it hears of the cut, and an echo opens no window.
    acks.isHeld =
      !this.control.countsMarks && (acks.markedPackets > 0 || (this.wasCutByMark && ack <= this.recoveryPoint));
    this.control.onAcks(this, acks);
    // RFC 793 has no slow start.
    const { rfc793, windowLimitPackets, maxCwndPackets } = ends.sender;
    if (rfc793?.growth === "none") this.cwndPackets = windowLimitPackets;
    else if (rfc793?.growth === "additive") this.cwndPackets = Math.max(this.cwndPackets, this.ssthreshPackets);
    this.cwndPackets = Math.min(this.cwndPackets, maxCwndPackets || Infinity);
    if (acks.markedPackets > 0 && ack > this.recoveryPoint) this.answerMark();
    const wholePackets = Math.floor(this.cwndPackets);
    if (wholePackets === Math.floor(cwndPackets) + 1)
      this.releasePair(seconds, Math.ceil(count), (wholePackets - cwndPackets) / (this.cwndPackets - cwndPackets));
    else this.sendMore(seconds, Math.ceil(count));
  }

  /**
   * The ACK that adds a packet to the window sends two together, and a full queue drops the second (Zhang, Shenker and
   * Clark, 1991). That ACK comes this share of the way through the others.
   */
  private releasePair(seconds: number, count: number, share: number): void {
    const { roomPackets, sentPackets } = this;
    const firstCount = Math.max(1, Math.ceil(count * share));
    const laterPackets = Math.max(0, Math.round((roomPackets - 1) * (1 - firstCount / count)));
    const firstSeconds = laterPackets > 0 ? (seconds * firstCount) / count : seconds;
    this.sendMore(firstSeconds, laterPackets > 0 ? firstCount : count, laterPackets);
    if (this.sentPackets > sentPackets) this.outlet.endInPair?.();
    if (laterPackets === 0) return;
    this.nowSeconds += firstSeconds;
    this.sendMore(seconds - firstSeconds, count - firstCount);
  }

  private answerMark(): void {
    this.ssthreshPackets = this.control.onMark?.(this) ?? this.control.onLoss(this, false);
    this.cwndPackets = Math.min(this.cwndPackets, this.ssthreshPackets);
    this.recoveryPoint = this.sentPackets - 1;
    this.wasCutByMark = true;
    this.windowCuts++;
    this.ecnResponses++;
  }

  private duplicate(count: number, gapSeconds: number): void {
    if (this.highestAck + 1 >= this.sentPackets || (this.recovery === "timeout" && this.ends.sender.variant === "sack"))
      return;
    const { dupAckThreshold, usesLimitedTransmit } = this.ends.sender;
    this.duplicateAcks += count;
    if (this.recovery === "linux") this.timer.restart(this.nowSeconds + count * gapSeconds);
    if (this.isRecovering) {
      this.inflationPackets += count;
      this.pipePackets -= count;
    } else if (this.duplicateAcks < dupAckThreshold) {
      // RFC 3042.
      if (usesLimitedTransmit) this.inflationPackets = this.duplicateAcks;
    } else if (this.duplicateAcks === dupAckThreshold && this.recovery !== "timeout") this.retransmitFast();
    this.sendMore(count * gapSeconds, count);
  }

  private retransmitFast(): void {
    const isNewLoss = this.highestAck > this.recoveryPoint || this.recoveryPoint < 0;
    // RFC 6582: they may only be the echo of packets that were resent after the last cut.
    if (!isNewLoss && !this.wasCutByMark && this.ends.sender.cutsOncePerWindow) return;
    if (isNewLoss || !this.wasCutByMark) this.cwndPackets = this.cut(false);
    if (this.recovery === "tahoe") return this.goBack();
    const hole = this.highestAck + 1;
    const reportedPackets =
      this.recovery === "linux" ? (this.outOfOrder.ranges.at(-1)?.end ?? hole) - hole - 1 : this.duplicateAcks;
    this.isRecovering = true;
    this.inflationPackets = this.duplicateAcks;
    this.pipePackets = this.sentPackets - hole - reportedPackets;
    this.resentBelow = hole + 1;
    this.timedSequence = this.sentPackets;
    this.timer.restart(this.nowSeconds);
    this.transmit(hole, 1, this.nowSeconds, this.nowSeconds);
  }

  /** Returns the window that the control leaves. */
  private cut(isTimeout: boolean): number {
    const keptPackets = this.control.onLoss(this, isTimeout);
    this.ssthreshPackets = Math.max(2, Math.floor(keptPackets));
    this.recoveryPoint = this.sentPackets - 1;
    this.wasCutByMark = false;
    this.windowCuts++;
    return Math.max(1, keptPackets);
  }

  /** Slow start from the first hole. */
  private goBack(): void {
    this.cwndPackets = 1;
    this.isRecovering = false;
    this.inflationPackets = 0;
    if (this.recovery !== "tahoe") this.duplicateAcks = 0;
    this.nextSequence = this.highestAck + 1;
    this.timedSequence = this.sentPackets;
    this.timer.restart(this.nowSeconds);
  }
}
