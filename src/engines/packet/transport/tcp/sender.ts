import type { TcpState } from "../../../../network/agents.js";
import { ECN_ECHO, WINDOW_REDUCED } from "../../../../network/packet-events.js";
import type { Packet } from "../../packet.js";
import { tcpSequenceOf } from "../sequence-numbers.js";
import { optionsOf } from "./ack-options.js";
import { SlidingWindow } from "./sliding-window.js";
import { WindowRule } from "./window-rule.js";

/** Why the window was last cut. "recovered" is a fast recovery that has ended. */
type CutCause = "none" | "duplicates" | "recovered" | "timeout" | "mark";

/** What a cut does: "reduce" also lowers the threshold, "collapse" leaves a window of one packet, "restart" the initial one. */
type Cut = "reduce" | "reduce-window" | "reduce-and-collapse" | "collapse" | "restart";

/** Slow start, congestion avoidance, timeouts and ECN (RFC 5681, RFC 3168). A variant adds its loss recovery. */
export abstract class Sender extends SlidingWindow {
  /** The highest ACK that has been fully dealt with. Only SACK lets it lag behind `highestAck`. */
  protected lastAck = -1;
  /** The highest packet that was out at the last cut. Losses up to here belong to that cut. */
  protected recoveryPoint = 0;
  protected lastCut: CutCause = "none";
  private rule = new WindowRule(this.agent.settings);
  private hasEverCut = false;
  private hasLostSyn = false;
  private isEcnAgreed = false;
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

  override agentChanged(): void {
    super.agentChanged();
    if (this.rule.settings !== this.agent.settings) this.rule = new WindowRule(this.agent.settings);
  }

  protected override restart(state: Readonly<Partial<TcpState>>): void {
    super.restart(state);
    this.lastAck = this.state.highestAck;
    this.recoveryPoint = 0;
    this.lastCut = "none";
    this.hasEverCut = false;
    this.isEcnAgreed = this.agent.settings.usesEcn && this.lastAck >= 0;
  }

  /** An ACK of new data outside loss recovery. */
  protected advanceAndGrow(ack: Packet): void {
    this.advance(ack);
    const isEcho = (ack.flags & ECN_ECHO) !== 0;
    if (!this.isEcnAgreed || !isEcho) {
      this.grow(ack);
      this.capWindow();
      this.isEcnBackingOff &&= !this.isEcnAgreed;
    }
    this.isEcnAgreed ||= isEcho && !(ack.flags & WINDOW_REDUCED);
    this.sayDoneIfAllAcknowledged();
    if (this.lastAck === 0) this.openInitialWindow();
  }

  protected openInitialWindow(): void {
    const { delaysGrowth, initialWindowPackets } = this.agent.settings;
    if (delaysGrowth)
      this.state.cwndPackets = this.hasLostSyn ? Math.min(1, initialWindowPackets) : initialWindowPackets;
  }

  /** Moves the window's left edge, and measures the round trip. */
  protected advance(ack: Packet): void {
    this.state.duplicateAcks = 0;
    this.moveLeftEdge(ack.sequence);
    const { usesTimestamps } = this.agent.settings;
    if (usesTimestamps) this.estimator.sample(this.clock.nowSeconds, optionsOf(ack).echoSeconds);
    if (this.isTiming && ack.sequence >= this.timedSequence) {
      this.isTiming = false;
      if (!(this.isEcnAgreed && this.isEcnBackingOff && ack.flags & ECN_ECHO)) {
        this.state.backoff = 1;
        this.isEcnBackingOff = false;
      }
      if (!usesTimestamps) this.estimator.sample(this.clock.nowSeconds, this.timedSinceSeconds);
    }
    this.restartTimerAtAck();
  }

  /** The timer runs on when all is acknowledged, to close the window of an idle connection. */
  protected restartTimerAtAck(): void {
    this.restartTimer();
  }

  protected moveLeftEdge(sequence: number): void {
    const { state } = this;
    state.highestAck = this.lastAck = sequence;
    if (state.nextSequence <= sequence) state.nextSequence = sequence + 1;
  }

  protected grow(_ack: Packet): void {
    const { state } = this;
    const isProbing = this.lastCut === "none" || this.lastCut === "timeout";
    const { cwndPackets } = state;
    state.cwndPackets += cwndPackets < state.ssthreshPackets ? 1 : this.rule.stepPerAck(cwndPackets, isProbing);
  }

  protected capWindow(): void {
    const { maxCwndPackets } = this.agent.settings;
    if (maxCwndPackets !== 0 && Math.trunc(this.state.cwndPackets) > maxCwndPackets) {
      this.state.cwndPackets = maxCwndPackets;
    }
  }

  /** The first cut, and any in slow start, halve whatever the law says. */
  protected cut(kind: Cut): void {
    const { state } = this;
    state.windowCuts++;
    const isInSlowStart = state.cwndPackets < state.ssthreshPackets;
    const usedPackets = this.usedWindowPackets();
    const lawPackets = this.rule.afterLoss(state.cwndPackets, usedPackets);
    const keptPackets = !this.hasEverCut || isInSlowStart ? usedPackets / 2 : lawPackets;
    if (kind === "reduce" || kind === "reduce-and-collapse")
      state.ssthreshPackets = Math.trunc(this.lastCut === "timeout" ? usedPackets / 2 : keptPackets);
    const leastPackets = kind === "restart" ? Math.trunc(this.agent.settings.initialWindowPackets) : 1;
    state.cwndPackets =
      kind !== "reduce" && kind !== "reduce-window"
        ? leastPackets
        : this.rule.alwaysHalvesWindow
          ? usedPackets / 2
          : keptPackets;
    if (state.ssthreshPackets < 2) state.ssthreshPackets = 2;
    this.owesReductionFlag = this.hasEverCut = true;
    if (state.cwndPackets === 1 || isInSlowStart) this.announce("SLOW_START");
  }

  /** The window that a cut starts from. */
  protected usedWindowPackets(): number {
    return Math.min(this.state.cwndPackets + this.inflationPackets, this.agent.settings.windowLimitPackets);
  }

  /**
   * What enough duplicate ACKs mean (RFC 6582): a new loss, a loss in a window that a mark has already cut, or only
   * the echo of packets that were resent after the last cut.
   */
  protected judgeDuplicates(): "new-loss" | "already-cut" | "stale" {
    const { highestAck } = this.state;
    if (highestAck > this.recoveryPoint || highestAck === 0) return "new-loss";
    const { usesEcn, cutsOncePerWindow } = this.agent.settings;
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
    this.state.nextSequence++;
  }

  protected timedOut(): void {
    const { state } = this;
    this.announce("TIMEOUT");
    if (state.cwndPackets < 1) state.cwndPackets = 1;
    const isIdle = state.highestAck === state.highestSent;
    if (!isIdle || this.agent.settings.restartsAfterIdle) {
      this.recoveryPoint = state.highestSent;
      this.hasLostSyn ||= state.highestAck < 0;
      if (isIdle || this.lastCut === "mark") this.cut("collapse");
      else this.cutForTimeout();
    }
    if (!isIdle) this.estimator.backOff();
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
}
