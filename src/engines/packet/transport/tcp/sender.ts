import type { TcpState } from "../../../../network/agents.js";
import { ECN_ECHO, WINDOW_REDUCED } from "../../../../network/packet-events.js";
import type { Packet } from "../../packet.js";
import { tcpSequenceOf } from "../sequence-numbers.js";
import { optionsOf } from "./ack-options.js";
import { ControlledWindow } from "./controlled-window.js";

/** New ACKs, timeouts and ECN (RFC 5681, RFC 3168). A variant adds its loss recovery. */
export abstract class Sender extends ControlledWindow {
  /** The highest ACK that has been fully dealt with. Only SACK lets it lag behind `highestAck`. */
  protected lastAck = -1;
  /** `highestAck` before the last ACK that advanced it outside recovery. */
  protected previousAck = -1;
  /** The highest packet that was out at the last cut. Losses up to here belong to that cut. */
  protected recoveryPoint = 0;
  /** F-RTO (RFC 4138) waits for the first ACK after a timeout, then sends new data and waits for the second. */
  protected probeStep: 0 | 1 | 2 = 0;
  private thresholdBeforeTimeout = 0;
  private lostSyns = 0;
  private isEcnAgreed = false;
  private wasEcho = false;
  /** Marks go on although the window is down to one packet. */
  protected isEcnBackingOff = false;

  /** Deals with an ACK, and sends what that allows. */
  protected abstract acknowledged(ack: Packet): void;

  receive(ack: Packet): void {
    if (ack.sentSeconds < this.deafBeforeSeconds) return;
    ack.sequence = tcpSequenceOf(ack);
    this.state.receivedAcks++;
    if (ack.flags & ECN_ECHO && this.agent.settings.usesEcn) this.marked(ack.sequence);
    this.acknowledged(ack);
  }

  protected override restart(state: Readonly<Partial<TcpState>>): void {
    super.restart(state);
    this.lastAck = this.previousAck = this.state.highestAck;
    this.recoveryPoint = this.probeStep = 0;
    this.isEcnAgreed = this.agent.settings.usesEcn && this.lastAck >= 0;
  }

  protected override windowPackets(): number {
    if (this.probeStep !== 2) return super.windowPackets();
    return Math.min(this.recoveryPoint + 2 - this.state.highestAck, Math.trunc(this.agent.settings.windowLimitPackets));
  }

  protected releasesPackets(ack: Packet): boolean {
    return ack.sequence >= this.lastAck || this.agent.settings.options.sendsAtOldAck !== 0;
  }

  /** An ACK of new data outside loss recovery. */
  protected advanceAndGrow(ack: Packet): void {
    const { state } = this;
    const { options } = this.agent.settings;
    this.advance(ack);
    const isEcho = (ack.flags & ECN_ECHO) !== 0;
    const isMark = this.isEcnAgreed && isEcho;
    const isFull = (this.acks.wasWindowFull = state.nextSequence > this.previousAck + this.windowPackets());
    const isHeld = (isMark && !(options.growsAtEchoes && this.wasEcho)) || (options.growsOnlyWhenFull !== 0 && !isFull);
    this.grow(ack, isHeld);
    if (!isHeld) this.capWindow();
    if (this.isEcnAgreed && !isEcho) this.isEcnBackingOff = false;
    this.wasEcho = isMark;
    this.isEcnAgreed ||= isEcho && !(ack.flags & WINDOW_REDUCED);
    this.sayDoneIfAllAcknowledged();
    if (options.validatesWindow && state.sequenceLimit === state.highestAck + 1) this.retransmission.cancel();
    if (this.probeStep === 1) this.probe();
    else if (this.probeStep === 2) this.undoTimeout();
    if (this.lastAck === 0) this.openInitialWindow();
  }

  /** A lost SYN gives up RFC 3390's window, and the next one any window above a packet. */
  protected openInitialWindow(): void {
    const { delaysGrowth, initialWindowPackets, fallbackWindowPackets, options } = this.agent.settings;
    if (!delaysGrowth) return;
    const packets = this.lostSyns > 0 ? (fallbackWindowPackets ?? initialWindowPackets) : initialWindowPackets;
    const isWary = options.mindsFirstLoss && this.lostSyns > (fallbackWindowPackets === undefined ? 0 : 1);
    this.state.cwndPackets = isWary ? Math.min(1, packets) : packets;
  }

  /** Moves the window's left edge, and measures the round trip. */
  protected advance(ack: Packet): void {
    const { state } = this;
    const { usesTimestamps, options } = this.agent.settings;
    if (!options.samplesBeforeTimer) this.restartTimerAtAck(ack);
    state.duplicateAcks = 0;
    this.previousAck = state.highestAck;
    this.moveLeftEdge(ack.sequence);
    if (usesTimestamps) this.measure(optionsOf(ack).echoSeconds);
    const isTimed = this.isTiming && ack.sequence >= this.timedSequence;
    const endsBackoff = isTimed || (usesTimestamps && options.endsBackoffAtTimestamp);
    if (endsBackoff && !(this.isEcnAgreed && this.isEcnBackingOff && ack.flags & ECN_ECHO)) {
      state.backoff = 1;
      this.isEcnBackingOff = false;
    }
    if (isTimed) this.isTiming = false;
    if (isTimed && !usesTimestamps) this.measure(this.timedSinceSeconds);
    if (options.samplesBeforeTimer) this.restartTimerAtAck(ack);
  }

  protected measure(sentSeconds: number): void {
    this.estimator.sample(this.clock.nowSeconds, sentSeconds);
    if (!this.agent.settings.usesKernelAlgorithm)
      this.control.onRoundTrip?.(this.look(), this.clock.nowSeconds - sentSeconds);
  }

  /** As a rule the timer runs on when all is acknowledged, to close the window of an idle connection. */
  protected restartTimerAtAck({ sequence }: Packet): void {
    const { nextSequence, highestSent, cwndPackets } = this.state;
    if (nextSequence > sequence || sequence < highestSent || cwndPackets < 1) this.restartTimer();
    else this.retransmission.cancel();
  }

  protected moveLeftEdge(sequence: number): void {
    const { state, sendingSeconds } = this;
    if (sendingSeconds) for (let old = this.lastAck; old < sequence; old++) sendingSeconds.delete(old);
    state.highestAck = this.lastAck = sequence;
    if (state.nextSequence <= sequence) state.nextSequence = sequence + 1;
  }

  /**
   * What enough duplicate ACKs mean (RFC 6582): a new loss, a loss in a window that a mark has already cut, or only
   * the echo of packets that were resent after the last cut.
   */
  protected judgeDuplicates(): "new-loss" | "already-cut" | "stale" {
    const { highestAck } = this.state;
    const { usesEcn, cutsOncePerWindow, options } = this.agent.settings;
    if (highestAck > this.recoveryPoint || (highestAck === 0 && options.mindsFirstLoss)) return "new-loss";
    if (usesEcn && this.lastCut === "mark") return "already-cut";
    return cutsOncePerWindow ? "stale" : "new-loss";
  }

  /** Limited transmit (RFC 3042): each early duplicate ACK lets one new packet out. */
  protected sendForEarlyDuplicate(): void {
    const { nextSequence, highestAck, sequenceLimit, cwndPackets, duplicateAcks } = this.state;
    const { usesLimitedTransmit, windowLimitPackets } = this.agent.settings;
    const reach = Math.min(highestAck + windowLimitPackets, highestAck + cwndPackets + duplicateAcks);
    if (!usesLimitedTransmit || nextSequence > reach || nextSequence >= sequenceLimit) return;
    this.transmit(nextSequence);
    this.sentInTurn();
    this.state.nextSequence++;
  }

  protected timedOut(): void {
    const { state } = this;
    const { restartsAfterIdle, options } = this.agent.settings;
    this.announce("TIMEOUT");
    this.probeStep = 0;
    this.thresholdBeforeTimeout = Math.max(this.windowPackets(), state.ssthreshPackets);
    if (state.cwndPackets < 1) state.cwndPackets = 1;
    const isIdle = state.highestAck === state.highestSent;
    const isSpared = isIdle && options.sparesIdle;
    if (!isIdle || restartsAfterIdle) {
      this.recoveryPoint = state.highestSent;
      if (state.highestAck < 0) this.lostSyns++;
      if (isSpared || (!isIdle && this.lastCut === "mark")) this.cut("collapse");
      else this.cutForTimeout();
      if (!isSpared && (options.probesTimeouts || options.probesTimeoutsBySack)) this.probeStep = 1;
    }
    if (!isSpared) this.estimator.backOff();
    this.goBackToFirstHole();
    this.lastCut = "timeout";
    this.sendMore();
  }

  protected cutForTimeout(): void {
    this.state.timeouts++;
    this.lastCut = "timeout";
    this.cut("reduce-and-collapse");
  }

  protected marked(sequence: number): void {
    if (sequence <= this.recoveryPoint && this.lastCut !== "timeout") return;
    const { state } = this;
    this.recoveryPoint = state.highestSent;
    this.lastCut = "mark";
    const isAtFloor = state.cwndPackets <= 1;
    if (isAtFloor && this.isEcnBackingOff) this.estimator.backOff();
    this.isEcnBackingOff = isAtFloor;
    this.cut("reduce");
    state.ecnResponses++;
  }

  /** A duplicate ACK shows that the timeout was right. It is about to be counted, and must then count as none. */
  protected doubtProbe(ack: Packet): void {
    if (this.probeStep === 0 || ack.sequence !== this.lastAck) return;
    this.abandonProbe();
    this.state.duplicateAcks = -1;
  }

  protected abandonProbe(): void {
    this.state.nextSequence = this.state.highestAck + 1;
    this.state.cwndPackets = this.probeStep;
    this.probeStep = 0;
  }

  protected undoTimeout(): void {
    const { state } = this;
    const response = this.agent.settings.options.spuriousResponse;
    this.probeStep = 0;
    state.cwndPackets =
      response === 2 ? state.ssthreshPackets : response === 3 ? 1 : state.nextSequence - this.previousAck;
    state.ssthreshPackets = this.thresholdBeforeTimeout;
    this.recoveryPoint = state.highestAck - 1;
  }

  private probe(): void {
    const { state, recoveryPoint } = this;
    const reach = Math.min(state.highestAck + this.agent.settings.windowLimitPackets, state.sequenceLimit);
    this.probeStep = recoveryPoint + 1 < reach && state.highestAck !== recoveryPoint ? 2 : 0;
    if (this.probeStep === 2) state.nextSequence = recoveryPoint + 1;
  }
}
