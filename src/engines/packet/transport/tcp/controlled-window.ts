import { type CongestionState, unmarkedAcks } from "../../../../models/tcp/congestion-control.js";
import { createCongestionControl, editedControl } from "../../../../models/tcp/controls.js";
import type { TcpState } from "../../../../network/agents.js";
import { COUNTS_MARKS, ECN_CAPABLE, ECN_ECHO } from "../../../../network/packet-events.js";
import type { Packet } from "../../packet.js";
import { SlidingWindow } from "./sliding-window.js";
import { WindowValidation } from "./window-validation.js";

/** Why the window was last cut. "recovered" is a fast recovery that has ended. */
type CutCause = "none" | "duplicates" | "recovered" | "timeout" | "mark";

/** What a cut does: "reduce" also lowers the threshold, "collapse" leaves a window of one packet, "restart" the initial one. */
type Cut = "reduce" | "reduce-window" | "reduce-and-collapse" | "collapse" | "restart";

/** A sliding window whose size a congestion control sets. */
export abstract class ControlledWindow extends SlidingWindow {
  protected lastCut: CutCause = "none";
  protected control = createCongestionControl(this.agent.settings);
  protected validation: WindowValidation | undefined = undefined;
  /** These two are filled anew for each question to the control. */
  protected readonly acks = unmarkedAcks(1, 1);
  protected readonly view: CongestionState = {
    cwndPackets: NaN,
    ssthreshPackets: NaN,
    nowSeconds: NaN,
    smoothedRoundTripSeconds: NaN,
    highestAck: -1,
    nextSequence: 0,
    usedWindowPackets: undefined,
  };
  private controlSettings = this.agent.settings;
  private toldAck = -1;

  override agentChanged(): void {
    super.agentChanged();
    this.control = editedControl(this.control, this.controlSettings, this.agent.settings);
    this.controlSettings = this.agent.settings;
  }

  protected override restart(state: Readonly<Partial<TcpState>>): void {
    super.restart(state);
    this.lastCut = "none";
    this.control = createCongestionControl(this.agent.settings);
    this.validation = undefined;
    this.toldAck = this.state.highestAck;
  }

  protected override sendData(packet: Packet): void {
    if (this.control.countsMarks && packet.flags & ECN_CAPABLE) packet.flags |= COUNTS_MARKS;
    super.sendData(packet);
  }

  protected override gapSeconds(): number | undefined {
    const packetsPerSecond = this.control.pacingPacketsPerSecond?.(this.look()) ?? Infinity;
    return (
      super.gapSeconds() ?? (packetsPerSecond > 0 && packetsPerSecond < Infinity ? 1 / packetsPerSecond : undefined)
    );
  }

  protected sentInTurn(): void {
    if (!this.agent.settings.options.validatesWindow) return;
    this.validation ??= new WindowValidation(this.agent, this, this.deafBeforeSeconds, () =>
      this.announce("SLOW_START"),
    );
    this.validation.sent(this.clock.nowSeconds, this.estimator.estimateSeconds, this.inflationPackets);
  }

  /** The connection as it stands, for the control. */
  protected look(): CongestionState {
    const { view, state } = this;
    view.cwndPackets = state.cwndPackets;
    view.ssthreshPackets = state.ssthreshPackets;
    view.nowSeconds = this.clock.nowSeconds;
    view.smoothedRoundTripSeconds = state.smoothedRoundTripSeconds;
    view.highestAck = state.highestAck;
    view.nextSequence = state.nextSequence;
    return view;
  }

  /** Tells the control of an ACK of new data, once the left edge has moved. */
  protected grow(ack: Packet, isHeld = false): void {
    const { acks, state, control } = this;
    acks.packets = state.highestAck - this.toldAck;
    acks.markedPackets = ack.flags & ECN_ECHO && state.highestAck > 0 ? acks.packets : 0;
    acks.isHeld = isHeld;
    this.toldAck = state.highestAck;
    const view = this.look();
    control.onAcks(view, acks);
    state.ssthreshPackets = view.ssthreshPackets;
    state.cwndPackets = view.cwndPackets;
  }

  protected capWindow(): void {
    const { maxCwndPackets } = this.agent.settings;
    if (maxCwndPackets !== 0 && Math.trunc(this.state.cwndPackets) > maxCwndPackets) {
      this.state.cwndPackets = maxCwndPackets;
    }
  }

  protected cut(kind: Cut): void {
    const { state } = this;
    const { initialWindowPackets, fallbackWindowPackets = initialWindowPackets } = this.agent.settings;
    state.windowCuts++;
    const isInSlowStart = state.cwndPackets < state.ssthreshPackets;
    const isIdle = state.highestAck === state.highestSent && kind === "collapse";
    const { cwndPackets, ssthreshPackets } = this.askForCut(this.look(), this.lastCut === "timeout" || isIdle);
    if (kind === "reduce" || kind === "reduce-and-collapse") state.ssthreshPackets = Math.trunc(ssthreshPackets);
    const leastPackets = kind === "restart" ? Math.trunc(fallbackWindowPackets) : 1;
    state.cwndPackets = kind === "reduce" || kind === "reduce-window" ? cwndPackets : leastPackets;
    if (state.ssthreshPackets < 2) state.ssthreshPackets = 2;
    this.owesReductionFlag = true;
    if (state.cwndPackets === 1 || isInSlowStart) this.announce("SLOW_START");
  }

  /** Leaves the window and the threshold with which recovery begins in the view. */
  protected askForCut(view: CongestionState, isTimeout: boolean): CongestionState {
    const { control } = this;
    view.usedWindowPackets = this.usedWindowPackets();
    const markedPackets = this.lastCut === "mark" && !isTimeout ? control.onMark?.(view) : undefined;
    view.cwndPackets = view.ssthreshPackets = markedPackets ?? control.onLoss(view, isTimeout);
    view.usedWindowPackets = undefined;
    control.onRecovery?.(view);
    return view;
  }

  /** The window that a cut starts from. */
  protected usedWindowPackets(): number {
    return Math.min(this.state.cwndPackets + this.inflationPackets, this.agent.settings.windowLimitPackets);
  }
}
