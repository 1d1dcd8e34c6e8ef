import { type Vegas, VEGAS_FLOOR_PACKETS, windowAfterVegasRecovery } from "../../../../models/tcp/laws/vegas.js";
import type { TcpState } from "../../../../network/agents.js";
import type { Packet } from "../../packet.js";
import { Sender } from "./sender.js";
import { VegasTiming } from "./vegas-timing.js";

/** The window grows only while no more than this much of it is unused. */
const SLACK_PACKETS = 2;
const ACKS_WATCHED_AFTER_LOSS = 2;

/** Vegas's rounds, and its early retransmissions (Brakmo and Peterson 1995). */
export class VegasSender extends Sender {
  declare protected control: Vegas;
  private timing = this.freshTiming();
  private originSeconds = this.clock.nowSeconds;
  private roundEndSequence = 0;
  private roundStartSeconds = 0;
  private watchedAcks = 0;
  private cutSeconds = 0;
  private windowAfterRecovery = 0;

  protected acknowledged(ack: Packet): void {
    this.timing.prime(this.elapsedSeconds());
    if (ack.sequence > this.lastAck) this.newAck(ack);
    else if (ack.sequence === this.lastAck) this.duplicate();
    const { duplicateAcks } = this.state;
    if (duplicateAcks === 0 || duplicateAcks >= this.agent.settings.dupAckThreshold) this.sendMore();
  }

  protected override maySend(): boolean {
    if (this.state.nextSequence === 0) this.originSeconds = this.clock.nowSeconds;
    return super.maySend();
  }

  protected override fillHeader(packet: Packet): void {
    if (packet.sequence === 0) this.timing = this.freshTiming();
    this.timing.sent(packet.sequence, this.elapsedSeconds());
  }

  protected override openInitialWindow(): void {
    const { delaysGrowth, initialWindowPackets } = this.agent.settings;
    if (delaysGrowth) this.state.cwndPackets = initialWindowPackets;
  }

  protected override restartsTimerAtSend(): boolean {
    return false;
  }

  protected override timedOut(): void {
    const { state } = this;
    if (state.highestAck === state.highestSent && !this.agent.settings.restartsAfterIdle) return;
    state.duplicateAcks = 0;
    this.recoveryPoint = state.highestSent;
    this.estimator.backOff();
    this.goBackToFirstHole();
    this.cutForTimeout();
    state.cwndPackets = VEGAS_FLOOR_PACKETS;
    this.windowAfterRecovery = 0;
    this.cutSeconds = this.elapsedSeconds();
    this.sendMore(0);
  }

  protected override restart(state: Readonly<Partial<TcpState>>): void {
    super.restart(state);
    this.timing = this.freshTiming();
    this.originSeconds = this.clock.nowSeconds;
    this.roundEndSequence = this.state.nextSequence;
    this.roundStartSeconds = this.watchedAcks = this.cutSeconds = 0;
  }

  private newAck(ack: Packet): void {
    const { state } = this;
    const { dupAckThreshold } = this.agent.settings;
    const previousAck = this.lastAck;
    if (previousAck === 0) this.openInitialWindow();
    if (state.duplicateAcks > dupAckThreshold && state.cwndPackets > this.windowAfterRecovery) {
      state.cwndPackets = this.windowAfterRecovery;
      state.ssthreshPackets = VEGAS_FLOOR_PACKETS;
    }
    this.advance(ack);
    this.sayDoneIfAllAcknowledged();
    if (ack.sequence >= this.roundEndSequence) this.endRound();
    this.control.open(state, Number(state.cwndPackets - (state.nextSequence - this.lastAck) <= SLACK_PACKETS));
    this.capWindow();
    this.timing.acknowledged(previousAck, ack.sequence, this.elapsedSeconds());

    if (this.watchedAcks === 0) return;
    const isNextLost = this.timing.isOverdue(ack.sequence + 1, this.elapsedSeconds());
    this.watchedAcks = isNextLost ? this.watchedAcks - 1 : 0;
    if (!isNextLost) return;
    state.duplicateAcks = dupAckThreshold;
    this.transmit(ack.sequence + 1);
  }

  private endRound(): void {
    const { timing } = this;
    const { nextSequence } = this.state;
    const roundTripSeconds = timing.takeRoundMean() ?? this.elapsedSeconds() - this.roundStartSeconds;
    const roundPackets = nextSequence - this.roundEndSequence;
    this.roundEndSequence = nextSequence;
    this.roundStartSeconds = this.elapsedSeconds();
    if (roundTripSeconds <= 0) return;
    if (roundTripSeconds < timing.baseSeconds || roundPackets <= 1) timing.baseSeconds = roundTripSeconds;
    const shortfallPerSecond = (nextSequence - this.lastAck) / timing.baseSeconds - roundPackets / roundTripSeconds;
    this.control.steer(this.state, Math.trunc(shortfallPerSecond * timing.baseSeconds + 0.5));
  }

  private duplicate(): void {
    const { state } = this;
    const { dupAckThreshold, cutsOncePerWindow } = this.agent.settings;
    const count = ++state.duplicateAcks;
    if (count === dupAckThreshold || this.timing.isOverdue(this.lastAck + 1, this.elapsedSeconds())) {
      const isEchoOfTimeout = this.lastCut === "timeout" && state.highestAck <= this.recoveryPoint;
      if (!cutsOncePerWindow || !isEchoOfTimeout) this.retransmitFast(this.lastAck + 1);
    } else if (count > dupAckThreshold) {
      state.cwndPackets++;
    }
  }

  private retransmitFast(lost: number): void {
    const { state, timing } = this;
    const sendings = timing.sendingsOf(lost);
    this.lastCut = "duplicates";
    this.recoveryPoint = state.highestSent;
    this.watchedAcks = Math.min(ACKS_WATCHED_AFTER_LOSS, state.nextSequence - this.lastAck);
    timing.timeoutSeconds += timing.timeoutSeconds / (sendings > 1 ? 1 : 8);
    // A packet that left before the last cut says nothing about the present window.
    if (timing.sentSecondsOf(lost) > this.cutSeconds) {
      const packets = this.windowPackets();
      this.windowAfterRecovery = windowAfterVegasRecovery(packets, sendings > 1);
      state.cwndPackets = this.windowAfterRecovery + state.duplicateAcks;
      this.cutSeconds = this.elapsedSeconds();
    }
    this.estimator.backOff();
    this.restartTimerAfterLoss();
    this.transmit(lost);
    if (sendings === 1) state.duplicateAcks = this.agent.settings.dupAckThreshold;
  }

  private elapsedSeconds(): number {
    return this.clock.nowSeconds - this.originSeconds;
  }

  private freshTiming(): VegasTiming {
    return new VegasTiming(Math.max(1, Math.trunc(this.agent.settings.windowLimitPackets)));
  }
}
