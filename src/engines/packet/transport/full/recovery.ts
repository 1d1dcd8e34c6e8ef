import { RangeSet } from "../../../../models/tcp/ranges.js";
import { ECN_ECHO } from "../../../../network/packet-events.js";
import type { Packet } from "../../packet.js";
import { Deadline } from "../deadline.js";
import { Inflow } from "./inflow.js";
import { Outflow } from "./outflow.js";
import { FIN, type Segment, SYN } from "./segment.js";

/** How a two-way TCP fills its window, takes ACKs and mends losses, as BSD does, in each of its four variants. */
export abstract class Recovery extends Outflow {
  protected isRecovering = false;
  /** With `overhead_`, each segment waits for a random time. ns-2 counts what then leaves as resent. */
  protected readonly jitter = new Deadline(this.clock, () => this.fillWindow(true, true));
  private readonly sacked = new RangeSet();
  private pipeBytes = 0;
  /** The holes below this have been resent. */
  private repairedByte = -1;
  private hasHadPartialAck = false;

  /** Sends what the window allows. If forced, first a segment for any other reason, such as an ACK that is due. */
  protected fillWindow(isForced = false, isRepair = false, maxPackets = this.burstPackets()): void {
    if (!isForced && this.jitter.isPending) return;
    const { sendJitterSeconds } = this.agent.settings;
    for (let sent = 1; ; sent++) {
      const start = this.byteToSend();
      if (!isForced || sent > 1) {
        if (!this.allows(start)) return;
        if (sendJitterSeconds !== 0 && !this.jitter.isPending)
          return this.jitter.setIn(sendJitterSeconds * this.host.random.uniform());
      }
      const taken = this.output(start, isRepair);
      if (taken === 0) return;
      const bytes = this.controls & FIN ? taken - 1 : taken;
      if (start === this.nextByte) this.nextByte += bytes;
      if (start === this.repairedByte) this.repairedByte += bytes;
      this.pipeBytes += bytes;
      this.showPositions();
      if (this.controls & (SYN | FIN) || sent === maxPackets) return;
    }
  }

  protected forgetConnection(): void {
    this.inflow = new Inflow();
    this.sacked.clear();
    this.ackedByte = this.unsentByte = this.repairedByte = this.recoveryPoint = -1;
    this.nextByte = this.lastByte = this.pipeBytes = 0;
    this.isRecovering = this.hasResentSynAck = false;
    this.lastDataSeconds = undefined;
  }

  protected noteDelivery({ ack, payloadBytes, sackBlocks }: Segment): void {
    if (this.full.sack) for (const block of sackBlocks) if (block.end > block.start) this.sacked.add(block);
    if (this.isRecovering && (payloadBytes === 0 || ack > this.ackedByte)) this.pipeBytes -= this.segmentBytes;
  }

  /** Moves the left edge and measures the round trip. */
  protected takeAck(packet: Packet, { ack, echoSeconds }: Segment): void {
    if (ack === this.unsentByte) this.retransmission.cancel();
    else if (ack > this.ackedByte) this.restartTimer();
    this.ackedByte = ack;
    this.nextByte = Math.max(this.nextByte, ack);
    this.showPositions();
    const { timed } = this;
    if (this.agent.settings.usesTimestamps) {
      this.inflow.echoSeconds = packet.sentSeconds;
      this.estimator.sample(this.clock.nowSeconds, echoSeconds);
    } else if (timed && ack > timed.start) {
      this.timed = undefined;
      this.estimator.sample(this.clock.nowSeconds, timed.seconds);
    }
    this.isEcnBackingOff &&= this.isEcnInUse && (packet.flags & ECN_ECHO) !== 0;
    if (!this.isEcnBackingOff) this.state.backoff = 1;
  }

  /** After `takeAck`. True if the ACK is a partial one, short of what was out when recovery began. */
  protected settleRecovery(): boolean {
    const { state } = this;
    const { variant } = this.agent.settings;
    const isPartial = this.isRecovering && state.highestAck < this.recoveryPoint;
    this.sacked.removeBelow(this.ackedByte);
    this.repairedByte = Math.max(this.repairedByte, this.ackedByte);
    if (isPartial && variant === "sack") {
      this.pipeBytes -= this.segmentBytes;
    } else if (isPartial && variant === "newreno") {
      this.resendFirst();
      state.cwndPackets = state.ssthreshPackets;
      this.hasHadPartialAck = true;
    } else {
      if (this.isRecovering && this.full.inflatesWindow && variant !== "sack")
        state.cwndPackets = Math.min(state.cwndPackets, state.ssthreshPackets);
      this.isRecovering = this.isPipeInCharge = this.hasHadPartialAck = false;
      state.duplicateAcks = 0;
    }
    return isPartial;
  }

  /** An ACK of nothing new. True if that is all there is to do with its segment. */
  protected takeDuplicate({ ack, payloadBytes }: Segment, isRepeat: boolean): boolean {
    const { state, full } = this;
    if (payloadBytes > 0 || (isRepeat && !full.countsRepeatsAsDuplicates)) {
      if (!full.dataEndsDuplicates) return false;
      state.duplicateAcks = 0;
      return (this.isRecovering = false);
    }
    const { dupAckThreshold } = this.agent.settings;
    state.duplicateAcks = this.retransmission.isPending && ack === this.ackedByte ? state.duplicateAcks + 1 : 0;
    if (state.duplicateAcks < Math.max(1, dupAckThreshold)) return false;
    if (state.duplicateAcks === dupAckThreshold) {
      this.beginRecovery();
    } else {
      if (full.inflatesWindow) state.cwndPackets++;
      this.fillWindow(false, true);
    }
    return true;
  }

  protected override timedOut(): void {
    const { state } = this;
    if (this.phase === "listen") return;
    state.timeouts++;
    this.recoveryPoint = state.highestSent;
    state.cwndPackets = Math.max(1, state.cwndPackets);
    const isAlreadyCut = this.lastCut === "mark";
    this.cut(isAlreadyCut ? "collapse" : "reduce-and-collapse");
    if (!isAlreadyCut) this.lastCut = "timeout";
    if (this.ackedByte !== this.unsentByte || !this.agent.settings.options.sparesIdle) this.estimator.backOff();
    this.goBack();
    this.isRecovering = false;
    state.duplicateAcks = 0;
    if (this.full.sack?.forgetsAtTimeout) this.sacked.clear();
    this.fillWindow(true, true);
  }

  private burstPackets(): number {
    return this.hasHadPartialAck ? this.full.recoveryBurstPackets : this.agent.settings.maxBurstPackets;
  }

  private allows(start: number): boolean {
    if (!this.isPipeInCharge) return start < Math.min(this.lastByte, this.ackedByte + this.windowBytes);
    const limit = this.ackedByte + Math.trunc(this.agent.settings.windowLimitPackets) * this.segmentBytes;
    if (start >= limit || (this.phase !== "established" && start > this.lastByte)) return false;
    return this.pipeBytes < Math.trunc(this.state.cwndPackets) * this.segmentBytes;
  }

  private beginRecovery(): void {
    const { state } = this;
    const { variant, usesEcn, cutsOncePerWindow } = this.agent.settings;
    const isReno = variant === "reno" || variant === "newreno";
    this.isRecovering = true;
    this.pipeBytes = this.unsentByte - this.ackedByte - this.sacked.size;
    const isInCutWindow = state.highestAck <= this.recoveryPoint && !(isReno && this.lastCut === "duplicates");
    const isAlreadyCut = isInCutWindow && usesEcn && this.lastCut === "mark";
    if (isInCutWindow && !isAlreadyCut && cutsOncePerWindow) return;
    if (variant === "tahoe") return this.slowStartFromHole(isAlreadyCut);
    if (!isAlreadyCut && !isReno) this.announce("FAST_RECOVERY");
    if (!isAlreadyCut) this.cut("reduce");
    else if (isReno) this.cut("reduce-window");
    this.retransmission.cancel();
    this.timed = undefined;
    this.isPipeInCharge = !isReno && !isAlreadyCut;
    this.repairedByte = this.ackedByte + this.resendFirst();
    this.isPipeInCharge = !isReno;
    if (!isReno) this.fillWindow(false, true);
    else if (!isAlreadyCut) state.cwndPackets = state.ssthreshPackets + state.duplicateAcks;
  }

  private slowStartFromHole(isAlreadyCut: boolean): void {
    if (!isAlreadyCut) {
      this.announce("FAST_RETX");
      this.recoveryPoint = this.state.highestSent;
    }
    this.lastCut = "duplicates";
    this.cut(isAlreadyCut ? "collapse" : "reduce-and-collapse");
    this.goBack();
    if (!isAlreadyCut) this.fillWindow(false, false, 0);
  }

  private goBack(): void {
    this.restartTimer();
    this.timed = undefined;
    this.nextByte = Math.max(0, this.ackedByte);
    this.showPositions();
  }

  private resendFirst(): number {
    this.announce("FAST_RETX");
    this.recoveryPoint = this.state.highestSent;
    this.lastCut = "duplicates";
    return this.output(this.ackedByte, true);
  }

  /** During SACK's recovery, that is the next hole with enough above it. */
  private byteToSend(): number {
    const { sack } = this.full;
    const { sacked, repairedByte } = this;
    if (!sack || this.state.highestAck >= this.recoveryPoint) return this.nextByte;
    if ((sacked.ranges.at(-1)?.end ?? -Infinity) < repairedByte) return this.nextByte;
    const hole = sacked.firstMissing(repairedByte);
    const hasBlocks = sack.leastBlocksAbove === 0 || (sacked.ranges.at(-sack.leastBlocksAbove)?.start ?? 0) > hole;
    const hasBytes = sack.leastBytesAbove < Infinity && sacked.countFrom(hole) >= sack.leastBytesAbove;
    return (sack.needsBoth ? hasBlocks && hasBytes : hasBlocks || hasBytes)
      ? (this.repairedByte = hole)
      : this.nextByte;
  }
}
