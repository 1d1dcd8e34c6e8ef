import type { TcpState } from "../../../../network/agents.js";
import type { Packet } from "../../packet.js";
import { optionsOf } from "./ack-options.js";
import { RangeSet } from "../../../../models/tcp/ranges.js";
import { Sender } from "./sender.js";

/** Fall and Floyd (1996): during recovery, holes and then new data leave while fewer than cwnd packets are in the pipe. */
export class SackSender extends Sender {
  private readonly sacked = new RangeSet();
  /** The first packet that the scoreboard covers. */
  private boardStart = -1;
  /** The holes below this have been resent. */
  private resentBelow = -1;
  private isRecovering = false;
  private awaitsAckAfterTimeout = false;
  private pipePackets = 0;
  private hasHadPartialAck = false;
  /** `partial_ack_` has resent the packets below this. */
  private forcedBelow = 0;

  protected acknowledged(ack: Packet): void {
    const { isRecovering } = this;
    const releasesPackets = this.releasesPackets(ack);
    if (isRecovering) {
      this.acknowledgedInRecovery(ack);
    } else if (ack.sequence > this.lastAck) {
      this.clearBoard();
      this.hasHadPartialAck = false;
      this.advanceAndGrow(ack);
    } else if (ack.sequence === this.lastAck && !this.awaitsAckAfterTimeout) {
      this.duplicate(ack);
    }
    if (releasesPackets && (isRecovering || this.state.duplicateAcks === 0)) this.sendMore();
  }

  protected override maySend(): boolean {
    const { nextSequence, cwndPackets, sequenceLimit } = this.state;
    if (this.lastAck + 1 >= sequenceLimit) return false;
    if (this.isRecovering) return this.pipePackets < Math.trunc(cwndPackets);
    return nextSequence <= this.lastAck + this.windowPackets();
  }

  protected override sendNext(): boolean {
    const { state } = this;
    const limit = state.highestAck + Math.trunc(this.agent.settings.windowLimitPackets);
    const hole = this.sacked.nextHole(Math.max(this.resentBelow, this.boardStart));
    if (hole === undefined || hole === 0) {
      if (state.nextSequence > limit || state.nextSequence >= state.sequenceLimit) return false;
      this.transmit(state.nextSequence++);
    } else {
      if (this.recoveryPoint === 0 || hole > limit) return false;
      this.resentBelow = hole + 1;
      this.transmit(hole);
      if (state.nextSequence <= hole) state.nextSequence = hole + 1;
    }
    this.pipePackets++;
    this.sentInTurn();
    return true;
  }

  protected override timedOut(): void {
    const { state } = this;
    const { isRecovering } = this;
    state.duplicateAcks = 0;
    this.lastAck = state.highestAck;
    this.recoveryPoint = state.highestSent;
    this.clearBoard();
    this.awaitsAckAfterTimeout = true;
    super.timedOut();
    if (isRecovering) this.probeStep = 0;
  }

  protected override restart(state: Readonly<Partial<TcpState>>): void {
    super.restart(state);
    this.clearBoard();
    this.boardStart = -1;
  }

  private get duplicatesNeeded(): number {
    const { dupAckThreshold, options } = this.agent.settings;
    return Math.max(
      dupAckThreshold,
      Math.trunc(Math.trunc(this.state.cwndPackets) / (options.duplicatesDivisor || -1)),
    );
  }

  private duplicate(ack: Packet): void {
    const { state } = this;
    const isNews = this.learnFrom(ack);
    if (isNews && ++state.duplicateAcks === this.duplicatesNeeded) this.beginRecovery();
    else if (isNews && state.duplicateAcks < this.duplicatesNeeded) this.sendForEarlyDuplicate();
    if (this.probeStep !== 2 || !this.agent.settings.options.probesTimeoutsBySack) return;
    // RFC 4138: news of nothing but what left before the timeout shows that it was spurious.
    if (isNews && optionsOf(ack).sackBlocks.every(({ end }) => end <= this.recoveryPoint)) return this.undoTimeout();
    this.abandonProbe();
    state.duplicateAcks = 0;
  }

  private acknowledgedInRecovery(ack: Packet): void {
    const { state } = this;
    this.pipePackets--;
    if (ack.sequence >= this.recoveryPoint) {
      this.recoveryPoint = 0;
      this.clearBoard();
      this.advance(ack);
      this.sayDoneIfAllAcknowledged();
    } else if (ack.sequence > state.highestAck) {
      state.highestAck = ack.sequence;
      this.learnFrom(ack);
      const { resendsAtPartialAck } = this.agent.settings.options;
      if (resendsAtPartialAck) this.resendTwo();
      // Both the lost packet and its copy have left the pipe.
      this.pipePackets += resendsAtPartialAck ? 1 : -1;
      if (resendsAtPartialAck && this.hasHadPartialAck) return;
      this.hasHadPartialAck = true;
      this.restartTimer();
      state.backoff = 1;
    } else if (this.learnFrom(ack) && state.duplicateAcks > 0) {
      state.duplicateAcks++;
    }
  }

  private resendTwo(): void {
    const { state } = this;
    for (let count = 0; count < 2; count++) {
      const sequence = this.sacked.firstMissing(Math.max(this.forcedBelow, state.highestAck + 1));
      state.nextSequence = Math.max(state.nextSequence, sequence);
      this.transmit(sequence);
      this.resentBelow = Math.max(this.resentBelow, (this.forcedBelow = sequence + 1));
    }
  }

  private beginRecovery(): void {
    const verdict = this.judgeDuplicates();
    if (verdict === "stale") return;
    const { highestSent, highestAck, duplicateAcks, cwndPackets } = this.state;
    const { usesLimitedTransmit, options } = this.agent.settings;
    this.isRecovering = true;
    this.lastCut = "duplicates";
    this.pipePackets =
      highestSent - highestAck - (usesLimitedTransmit && options.pipeHasLimitedTransmit ? 1 : duplicateAcks);
    if (options.pipeStartsAtWindow && verdict === "new-loss")
      this.pipePackets = Math.trunc(cwndPackets) - duplicateAcks;
    this.resentBelow = Math.max(this.resentBelow, highestAck + 2);
    this.restartTimerAfterLoss();
    if (verdict === "new-loss") {
      this.recoveryPoint = highestSent;
      this.announce("FAST_RECOVERY");
      this.cut("reduce");
    }
    this.transmit(this.lastAck + 1);
  }

  /** Whether the ACK tells anything new. */
  private learnFrom(ack: Packet): boolean {
    const { sacked } = this;
    const sizeBefore = sacked.size;
    const hasMoved = this.boardStart <= this.state.highestAck;
    if (hasMoved) sacked.removeBelow((this.boardStart = this.state.highestAck + 1));
    for (const block of optionsOf(ack).sackBlocks) sacked.add(block);
    return (hasMoved && sizeBefore > 0) || sacked.size !== sizeBefore;
  }

  private clearBoard(): void {
    this.sacked.clear();
    this.resentBelow = -1;
    this.isRecovering = this.awaitsAckAfterTimeout = false;
  }
}
