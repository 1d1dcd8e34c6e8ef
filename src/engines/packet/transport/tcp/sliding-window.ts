import { initialTcpState, moveSequenceLimit } from "../../../../models/tcp/index.js";
import type { AgentCommand } from "../../../../network/agent-control.js";
import type { TcpState } from "../../../../network/agents.js";
import { ECN_CAPABLE, ECN_ECHO, WINDOW_REDUCED } from "../../../../network/packet-events.js";
import type { Packet } from "../../packet.js";
import { ControlledSender } from "../controlled-sender.js";
import { Deadline } from "../deadline.js";
import { ASKS_FOR_ECHO } from "./ack-options.js";
import { RoundTripEstimator } from "./round-trip-estimator.js";

const GIVING_UP_SECONDS = 10_000;

/**
 * The mechanics of a one-way TCP sender, which counts in whole segments: the application's data, the window's edges,
 * the packets and the timers. How the window grows and shrinks is left to its subclasses.
 */
export abstract class SlidingWindow extends ControlledSender {
  protected readonly estimator = new RoundTripEstimator(this.agent, this);
  protected readonly retransmission = new Deadline(this.clock, () => this.expire());
  /** Packets that duplicate ACKs have shown to have left the network, during fast recovery. */
  protected inflationPackets = 0;
  protected owesReductionFlag = false;
  /** One packet at a time measures the round trip. */
  protected isTiming = false;
  protected timedSequence = -1;
  protected timedSinceSeconds = 0;
  protected readonly sendDelay = new Deadline(this.clock, () =>
    this.sendMore(this.agent.settings.maxBurstPackets, true),
  );
  /** When each outstanding packet last left, for the few senders that ask. */
  protected sendingSeconds: Map<number, number> | undefined = undefined;
  private hasSaidDone = false;
  private sentSyns = 0;
  private pacedPackets = 0;
  private paceSeconds = 0;

  protected abstract timedOut(): void;

  override command(command: AgentCommand): void {
    const { state } = this;
    switch (command.kind) {
      case "set-cwnd":
        state.cwndPackets = command.packets;
        return;
      case "set-ssthresh":
        state.ssthreshPackets = command.packets;
        return;
      case "reset":
        return this.reset();
      case "send":
      case "advance-to":
      case "advance-by": {
        const change = moveSequenceLimit(command, state, this.agent.settings.payloadBytes);
        state.sequenceLimit = change.sequenceLimit;
        if (change.rearmsDone) this.hasSaidDone = false;
        return this.sendMore();
      }
    }
  }

  override suspend(): void {
    this.retransmission.cancel();
    this.sendDelay.cancel();
    this.deafBeforeSeconds = Infinity;
  }

  override resumeSending(state: Readonly<TcpState>): void {
    const { highestAck, sequenceLimit } = state;
    // What the fluid had in flight leaves now as packets. A SYN that it has sent is already in the limit.
    const isSynCounted = this.agent.settings.sendsSyn && highestAck < 0 && state.highestSent >= 0;
    this.restart({
      ...state,
      highestSent: highestAck,
      nextSequence: highestAck + 1,
      duplicateAcks: 0,
      sequenceLimit: isSynCounted ? sequenceLimit - 1 : sequenceLimit,
    });
    this.hasSaidDone = highestAck >= 0 && highestAck >= sequenceLimit - 1;
    this.pacedPackets = this.windowPackets() - 1;
    this.paceSeconds = (state.roundTripSeconds || state.smoothedRoundTripSeconds) / this.windowPackets();
    this.sendMore();
  }

  /** Forgets all but `state`. A variant adds what it has to forget. */
  protected restart(state: Readonly<Partial<TcpState>>): void {
    this.suspend();
    this.deafBeforeSeconds = this.clock.nowSeconds;
    Object.assign(this.state, state);
    this.estimator.adoptState();
    this.sendingSeconds?.clear();
    this.inflationPackets = this.pacedPackets = this.sentSyns = 0;
    this.isTiming = this.hasSaidDone = false;
    this.timedSequence = -1;
  }

  protected windowPackets(): number {
    const limitPackets = Math.trunc(this.agent.settings.windowLimitPackets);
    return Math.min(Math.trunc(this.state.cwndPackets) + this.inflationPackets, limitPackets);
  }

  /** Sends what the window allows. With `overhead_`, that first waits for a random time. */
  protected sendMore(maxPackets = this.agent.settings.maxBurstPackets, hasWaited = false): void {
    if (this.sendDelay.isPending) return;
    const jitterSeconds = hasWaited ? 0 : this.agent.settings.sendJitterSeconds;
    for (let sent = 1; this.maySend(); sent++) {
      if (jitterSeconds !== 0) return this.sendDelay.setIn(jitterSeconds * this.host.random.uniform());
      if (!this.sendNext()) return;
      const gapSeconds = this.gapSeconds();
      if (gapSeconds !== undefined) return this.sendDelay.setIn(gapSeconds);
      if (sent === maxPackets) return;
    }
  }

  /** The time that must pass after the packet that has just left, if any must. */
  protected gapSeconds(): number | undefined {
    if (this.pacedPackets <= 0) return undefined;
    this.pacedPackets--;
    return this.paceSeconds;
  }

  protected maySend(): boolean {
    const { nextSequence, highestAck, sequenceLimit } = this.state;
    return nextSequence <= highestAck + this.windowPackets() && nextSequence < sequenceLimit;
  }

  /** False if there turns out to be nothing to send. */
  protected sendNext(): boolean {
    this.transmit(this.state.nextSequence);
    this.sentInTurn();
    this.state.nextSequence++;
    return true;
  }

  /** A packet has left because the window allowed it, and not to mend a loss at once. */
  protected abstract sentInTurn(): void;

  protected transmit(sequence: number): void {
    const { state } = this;
    const { settings } = this.agent;
    const isSyn = sequence === 0 && settings.sendsSyn;
    const payloadBytes = isSyn ? 0 : settings.payloadBytes;
    // Without a SYN, the first packet has no header.
    const headerBytes = sequence > 0 ? settings.headerBytes : isSyn ? settings.synBytes : 0;
    const packet = this.createPacket(payloadBytes + headerBytes, sequence);
    this.fillHeader(packet);
    if (isSyn && state.highestSent < 0) this.synLeaves();
    if (isSyn && ++this.sentSyns > settings.options.mostSyns && settings.options.mostSyns > 0) return this.giveUp();
    this.sendingSeconds?.set(sequence, this.clock.nowSeconds);
    const restartsTimer = this.restartsTimerAtSend();
    state.sentPackets++;
    state.sentPayloadBytes += payloadBytes;
    this.sendData(packet);
    if (sequence > state.highestSent) {
      state.highestSent = sequence;
      if (!this.isTiming) this.startTiming(sequence);
    } else {
      state.resentPackets++;
      state.resentPayloadBytes += payloadBytes;
    }
    if (restartsTimer || !this.retransmission.isPending) this.restartTimer();
  }

  /** The SYN takes a sequence number that the application has not asked for. */
  protected synLeaves(): void {
    this.state.sequenceLimit++;
  }

  protected fillHeader(packet: Packet): void {
    const { usesEcn, usesTimestamps, options } = this.agent.settings;
    if (usesEcn) packet.flags = packet.sequence === 0 ? ECN_ECHO : ECN_CAPABLE;
    if (this.owesReductionFlag && (options.flagsCutOnCopies || packet.sequence >= this.state.highestSent)) {
      packet.flags |= WINDOW_REDUCED;
      this.owesReductionFlag = false;
    }
    if (usesTimestamps) packet.header = ASKS_FOR_ECHO;
  }

  /** With nothing outstanding, a running timer is only counting idle time. */
  protected restartsTimerAtSend(): boolean {
    return this.state.highestAck === this.state.highestSent;
  }

  protected startTiming(sequence: number): void {
    this.isTiming = true;
    this.timedSequence = sequence;
    this.timedSinceSeconds = this.clock.nowSeconds;
  }

  protected restartTimer(): void {
    this.retransmission.setIn(this.estimator.timeoutSeconds());
  }

  /** Karn's rule: once something is resent, the timed packet tells nothing. */
  protected restartTimerAfterLoss(): void {
    this.restartTimer();
    this.isTiming = false;
  }

  protected goBackToFirstHole(): void {
    this.restartTimerAfterLoss();
    this.state.nextSequence = this.state.highestAck + 1;
  }

  protected sayDoneIfAllAcknowledged(): void {
    if (this.hasSaidDone || this.state.highestAck < this.state.sequenceLimit - 1) return;
    this.hasSaidDone = true;
    this.agent.listener?.done?.();
  }

  private giveUp(): void {
    this.state.sequenceLimit = 0;
    this.retransmission.setIn(GIVING_UP_SECONDS);
  }

  /** A connection with nothing to send times out for ever, which must not keep a script with no `exit` running. */
  private expire(): void {
    // FullTcp counts the segments that it sends without data, such as a SYN, as `receivedAcks`.
    const countSent = (): number => this.state.sentPackets + this.state.receivedAcks;
    const sentBefore = countSent();
    this.timedOut();
    if (countSent() !== sentBefore || this.sendDelay.isPending) return;
    this.clock.makeWatcher(this.retransmission);
    // Otherwise a run of many short transfers would spend its time on those that are over.
    const { listener } = this.agent;
    if (this.state.highestAck < this.state.sequenceLimit - 1 || listener?.stateChanged || listener?.happened) return;
    (this.sleepingTimer = this.retransmission).sleep();
  }

  private reset(): void {
    const { sentPackets, sentPayloadBytes, receivedAcks, resentPackets, resentPayloadBytes } = this.state;
    const { timeouts, windowCuts, ecnResponses } = this.state;
    const counters = { sentPackets, sentPayloadBytes, receivedAcks, resentPackets, resentPayloadBytes };
    this.restart({ ...initialTcpState(this.agent.settings), ...counters, timeouts, windowCuts, ecnResponses });
  }
}
