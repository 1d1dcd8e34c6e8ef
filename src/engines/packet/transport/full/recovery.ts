import { RangeSet } from "../../../../models/tcp/ranges.js";
import { Outflow } from "./outflow.js";
import { FIN, type Segment, SYN } from "./segment.js";

const NEWRENO_RECOVERY_BURST_PACKETS = 2;

/** How a two-way TCP takes ACKs and mends losses, as BSD does, in each of its four variants. */
export abstract class Recovery extends Outflow {
  protected isRecovering = false;
  private readonly sacked = new RangeSet();
  private pipeBytes = 0;
  /** The holes below this have been resent. */
  private repairedByte = -1;
  private hasHadPartialAck = false;

  /** Sends one segment if there is any reason to, whatever the window says, and then what the window allows. */
  protected sendAtOnce(isRepair = false): void {
    if (this.sendNext(isRepair)) this.sendMore(Math.max(0, this.burstPackets() - 1));
  }

  protected burstPackets(): number {
    return this.hasHadPartialAck ? NEWRENO_RECOVERY_BURST_PACKETS : this.agent.settings.maxBurstPackets;
  }

  protected override maySend(): boolean {
    const start = this.byteToSend();
    if (!this.isPipeInCharge)
      return start < Math.min(this.lastByte, this.ackedByte + this.windowPackets() * this.segmentBytes);
    const limit = this.ackedByte + Math.trunc(this.agent.settings.windowLimitPackets) * this.segmentBytes;
    if (start >= limit || (this.phase !== "established" && start > this.lastByte)) return false;
    return this.pipeBytes < Math.trunc(this.state.cwndPackets) * this.segmentBytes;
  }

  protected override sendNext(isRepair = false): boolean {
    const start = this.byteToSend();
    const taken = this.output(start, isRepair);
    if (taken === 0) return false;
    const bytes = this.controls & FIN ? taken - 1 : taken;
    if (start === this.nextByte) this.nextByte += bytes;
    if (start === this.repairedByte) this.repairedByte += bytes;
    this.pipeBytes += bytes;
    this.showPositions();
    return !(this.controls & (SYN | FIN));
  }

  protected override forgetConnection(): void {
    super.forgetConnection();
    this.sacked.clear();
    this.repairedByte = -1;
    this.isRecovering = this.hasHadPartialAck = false;
  }

  protected noteDelivery({ ack, payloadBytes, sackBlocks }: Segment): void {
    if (this.agent.settings.variant === "sack") for (const block of sackBlocks) this.sacked.add(block);
    if (this.isRecovering && (payloadBytes === 0 || ack > this.ackedByte)) this.pipeBytes -= this.segmentBytes;
  }

  /** Moves the left edge and measures the round trip. */
  protected takeAck({ ack, echoSeconds }: Segment): void {
    if (ack === this.unsentByte) this.retransmission.cancel();
    else this.restartTimer();
    this.ackedByte = ack;
    this.nextByte = Math.max(this.nextByte, ack);
    this.showPositions();
    if (this.agent.settings.usesTimestamps) {
      this.estimator.sample(this.clock.nowSeconds, echoSeconds);
    } else if (this.isTiming && ack > this.timedSequence) {
      this.isTiming = false;
      this.estimator.sample(this.clock.nowSeconds, this.timedSinceSeconds);
    }
    this.state.backoff = 1;
  }

  /** After `takeAck`. False if recovery goes on, and the window is not to grow. */
  protected settleRecovery(): boolean {
    const { state } = this;
    const { variant } = this.agent.settings;
    const isPartial = this.isRecovering && state.highestAck < this.recoveryPoint;
    this.sacked.removeBelow(this.ackedByte);
    this.repairedByte = Math.max(this.repairedByte, this.ackedByte);
    if (isPartial && variant === "sack") {
      this.pipeBytes -= this.segmentBytes;
      return false;
    }
    this.hasHadPartialAck = isPartial && variant === "newreno";
    if (this.hasHadPartialAck) {
      this.resendFirst();
      state.cwndPackets = state.ssthreshPackets;
      return false;
    }
    if (this.isRecovering && this.inflatesWindow())
      state.cwndPackets = Math.min(state.cwndPackets, state.ssthreshPackets);
    this.isRecovering = this.isPipeInCharge = false;
    state.duplicateAcks = 0;
    return true;
  }

  /** An ACK of nothing new, without data. True if that is all there is to do with it. */
  protected takeDuplicate(ack: number): boolean {
    const { state } = this;
    const { dupAckThreshold } = this.agent.settings;
    state.duplicateAcks = this.retransmission.isPending && ack === this.ackedByte ? state.duplicateAcks + 1 : 0;
    if (state.duplicateAcks < dupAckThreshold) return false;
    if (state.duplicateAcks === dupAckThreshold) {
      this.beginRecovery();
    } else {
      if (this.inflatesWindow()) state.cwndPackets++;
      this.sendMore(this.burstPackets());
    }
    return true;
  }

  protected override timedOut(): void {
    const { state } = this;
    this.recoveryPoint = state.highestSent;
    state.cwndPackets = Math.max(1, state.cwndPackets);
    state.timeouts++;
    const isAlreadyCut = this.lastCut === "mark";
    this.cut(isAlreadyCut ? "collapse" : "reduce-and-collapse");
    if (!isAlreadyCut) this.lastCut = "timeout";
    if (this.ackedByte !== this.unsentByte) this.estimator.backOff();
    this.restartTimerAfterLoss();
    this.nextByte = Math.max(0, this.ackedByte);
    this.isRecovering = false;
    state.duplicateAcks = 0;
    this.sacked.clear();
    this.sendAtOnce(true);
  }

  private beginRecovery(): void {
    const { state } = this;
    const { variant } = this.agent.settings;
    this.isRecovering = true;
    this.pipeBytes = this.unsentByte - this.ackedByte - this.sacked.size;
    const verdict = this.inflatesWindow() && this.lastCut === "duplicates" ? "new-loss" : this.judgeDuplicates();
    if (verdict === "stale") return;
    if (variant === "tahoe") return this.slowStartFromHole(verdict === "new-loss");
    if (verdict === "new-loss") this.cut("reduce");
    else if (variant !== "sack") {
      state.cwndPackets /= 2;
      this.owesReductionFlag = true;
    }
    this.retransmission.cancel();
    this.isTiming = false;
    this.isPipeInCharge = variant === "sack";
    this.repairedByte = this.ackedByte + this.resendFirst();
    if (this.isPipeInCharge) this.sendMore();
    else if (verdict === "new-loss") state.cwndPackets = state.ssthreshPackets + state.duplicateAcks;
  }

  private slowStartFromHole(isNewLoss: boolean): void {
    if (isNewLoss) this.recoveryPoint = this.state.highestSent;
    this.announce("FAST_RETX");
    this.lastCut = "duplicates";
    this.cut(isNewLoss ? "reduce-and-collapse" : "collapse");
    this.restartTimerAfterLoss();
    this.nextByte = this.ackedByte;
    this.sendMore(0);
  }

  private resendFirst(): number {
    this.announce("FAST_RETX");
    this.recoveryPoint = this.state.highestSent;
    this.lastCut = "duplicates";
    return this.output(this.ackedByte, true);
  }

  private byteToSend(): number {
    if (this.sacked.size === 0 || this.state.highestAck >= this.recoveryPoint) return this.nextByte;
    const hole = this.sacked.nextHole(this.repairedByte);
    return hole === undefined ? this.nextByte : (this.repairedByte = hole);
  }

  private inflatesWindow(): boolean {
    const { variant } = this.agent.settings;
    return variant === "reno" || variant === "newreno";
  }
}
