import type { TcpState } from "../../../../network/agents.js";
import type { Packet } from "../../packet.js";
import { ASKS_FOR_ECHO, optionsOf } from "./ack-options.js";
import { ForwardBoard } from "../../../../models/tcp/forward-board.js";
import { Sender } from "./sender.js";

/** Forward acknowledgement (Mathis and Mahdavi 1996): the window is reckoned from the highest packet reported. */
export class FackSender extends Sender {
  private readonly board = new ForwardBoard();
  private isRecovering = false;
  /** A copy has been lost too, which only a timeout mends. */
  private isStalled = false;
  /** Rampdown: what is sent beyond the window, and how much of that each packet that is reported takes back. */
  private extraPackets = 0;
  private rampShare = 0.5;

  protected acknowledged(ack: Packet): void {
    const { state, board } = this;
    const blocks = optionsOf(ack).sackBlocks;
    if (ack.sequence < this.lastAck) return;
    if (!this.isRecovering && ack.sequence > this.lastAck && blocks.length === 0) {
      this.advance(ack);
      this.growAndCap(ack);
      this.extraPackets = 0;
      this.forget();
    } else {
      const reportedBefore = Math.max(board.forwardMost, ack.sequence);
      board.update(ack.sequence, blocks);
      this.extraPackets = Math.max(0, this.extraPackets - this.rampShare * (board.forwardMost - reportedBefore));
      board.markLostBelow(board.forwardMost);
      this.advanceWithGaps(ack);
      if (this.isRecovering) this.continueRecovery(ack, blocks.length > 0);
      else if (!this.beginRecoveryIfDue()) return;
    }
    this.sayDoneIfAllAcknowledged();
    if (this.isRecovering || state.duplicateAcks === 0) this.sendMore();
  }

  protected override fillHeader(packet: Packet): void {
    super.fillHeader(packet);
    packet.header = ASKS_FOR_ECHO;
  }

  protected override windowPackets(): number {
    return Math.trunc(this.usedWindowPackets() + this.extraPackets);
  }

  protected override maySend(): boolean {
    const { forwardMost, copiesInFlight } = this.board;
    return !this.isStalled && this.state.nextSequence <= forwardMost + this.windowPackets() - copiesInFlight;
  }

  protected override sendNext(): boolean {
    const { state } = this;
    const lost = this.board.takeLost(state.nextSequence);
    const limit = state.highestAck + Math.trunc(this.agent.settings.windowLimitPackets);
    const hasNew = state.nextSequence < state.sequenceLimit && !(this.isRecovering && state.nextSequence > limit);
    if (lost === undefined && !hasNew) return false;
    this.transmit(lost ?? state.nextSequence++);
    return true;
  }

  protected override timedOut(): void {
    const { state } = this;
    const isIdle = state.highestAck === state.highestSent;
    if (isIdle && !this.agent.settings.restartsAfterIdle) return;
    this.lastCut = "timeout";
    this.cut(isIdle && this.agent.settings.options.sparesIdle ? "restart" : "reduce-and-collapse");
    this.forget();
    if (!isIdle) this.estimator.backOff();
    this.goBackToFirstHole();
    this.sendMore(0);
  }

  protected override restart(state: Readonly<Partial<TcpState>>): void {
    super.restart(state);
    this.isRecovering = false;
    this.forget();
  }

  /** While there are gaps, the round trip is measured by the echo in every ACK. */
  private advanceWithGaps(ack: Packet): void {
    const { state } = this;
    this.moveLeftEdge(ack.sequence);
    this.restartTimer();
    if (this.isTiming && ack.sequence >= this.timedSequence) {
      this.isTiming = false;
      state.backoff = 1;
    }
    this.estimator.sample(this.clock.nowSeconds, optionsOf(ack).echoSeconds);
    if (this.agent.settings.options.endsBackoffAtTimestamp) state.backoff = 1;
    state.nextSequence = Math.max(state.nextSequence, this.board.forwardMost + 1);
  }

  /** False if the ACK has been dealt with, because recovery has begun. */
  private beginRecoveryIfDue(): boolean {
    const { state, board } = this;
    state.duplicateAcks = board.forwardMost - this.lastAck - 1;
    if (state.duplicateAcks < this.agent.settings.dupAckThreshold) return true;
    this.isRecovering = true;
    this.recoveryPoint = state.nextSequence;
    this.lastCut = "duplicates";
    const { quartersInSlowStart, rampsDown } = this.agent.settings.options;
    const quarters = quartersInSlowStart && state.cwndPackets <= state.ssthreshPackets + 0.5;
    if (quarters) state.cwndPackets /= 2;
    this.rampShare = quarters ? 0.75 : 0.5;
    this.cut("reduce-and-collapse");
    if (rampsDown) this.extraPackets = this.rampShare * (state.nextSequence - board.forwardMost - 1);
    this.restartTimerAfterLoss();
    this.transmit(board.takeLost(state.nextSequence) ?? this.lastAck + 1);
    return false;
  }

  private continueRecovery(ack: Packet, hasGaps: boolean): void {
    this.isStalled = this.board.markLostCopies() || this.isStalled;
    this.growAndCap(ack);
    if (hasGaps || this.lastAck < this.recoveryPoint) return;
    this.isRecovering = false;
    this.state.duplicateAcks = this.extraPackets = 0;
    this.forget();
  }

  private growAndCap(ack: Packet): void {
    this.grow(ack);
    this.capWindow();
  }

  private forget(): void {
    this.board.clear(this.lastAck);
    this.isStalled = false;
  }
}
