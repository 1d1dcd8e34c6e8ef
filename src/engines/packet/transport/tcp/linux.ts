import type { CongestionState } from "../../../../models/tcp/congestion-control.js";
import type { AgentCommand } from "../../../../network/agent-control.js";
import type { TcpState } from "../../../../network/agents.js";
import { ECN_ECHO } from "../../../../network/packet-events.js";
import { GENERAL_KERNEL_PARAMETERS } from "../../../../network/tcp-settings.js";
import type { Packet } from "../../packet.js";
import { optionsOf } from "./ack-options.js";
import { ForwardBoard } from "../../../../models/tcp/forward-board.js";
import { Sender } from "./sender.js";

/** A packet is lost once more than this many after it are reported. */
const REORDERING_PACKETS = 3;

/** Linux 2.6.22's sender, as Wei and Cao (2006) put it into ns-2: forward acknowledgement and rate halving. */
export class LinuxSender extends Sender {
  private readonly board = new ForwardBoard();
  private phase: "open" | "recovery" | "loss" = "open";
  /** The kernel's window. What a script sees falls to it only as fast as rate halving goes. */
  private kernelPackets = Math.trunc(this.state.cwndPackets);
  private kernelThresholdPackets = this.state.ssthreshPackets;
  private halvingPackets = 0;

  /** Once a kernel's law is at work, what a script writes is overwritten at the next ACK. */
  override command(command: AgentCommand): void {
    super.command(command);
    if (this.hasKernelLaw && this.state.highestSent >= 0) return;
    if (command.kind === "set-cwnd") this.kernelPackets = Math.trunc(command.packets);
    if (command.kind === "set-ssthresh") this.kernelThresholdPackets = command.packets;
  }

  private get hasKernelLaw(): boolean {
    return this.agent.settings.usesKernelAlgorithm === true;
  }

  protected acknowledged(ack: Packet): void {
    const { state, board, acks } = this;
    if (ack.sequence >= state.nextSequence || ack.sequence < state.highestAck) return;
    const { sackBlocks } = optionsOf(ack);
    const isMarked = (ack.flags & ECN_ECHO) !== 0 && this.agent.settings.usesEcn && ack.sequence > 0;
    acks.packets = ack.sequence - state.highestAck;
    acks.markedPackets = isMarked ? acks.packets : 0;
    acks.wasWindowFull = this.packetsInFlight() >= this.kernelPackets;
    acks.isDubious = isMarked || sackBlocks.length > 0;
    acks.isHeld = isMarked && this.kernelPackets >= this.kernelThresholdPackets;
    acks.isRecovering = this.phase === "recovery";
    acks.isAfterTimeout = this.phase === "loss";
    board.update(ack.sequence, sackBlocks);
    const hasLostPacket = board.markLostBelow(board.forwardMost - REORDERING_PACKETS);
    const hasLostCopy = board.markLostCopies();
    this.advance(ack);
    this.sayDoneIfAllAcknowledged();

    if (acks.packets === 0) this.control.onDuplicateAck?.(this.lookAsKernel());
    else if (this.hasKernelLaw) this.tellKernelLaw(ack);
    else this.open(ack);
    if (this.phase !== "open" && state.highestAck >= this.recoveryPoint) this.endRecovery();
    else if (this.phase !== "recovery" && (hasLostPacket || hasLostCopy || isMarked)) this.beginRecovery(isMarked);
    this.showWindow();
    this.sendMore();
  }

  /** A mark is dealt with as a loss is. */
  protected override marked(): void {}

  protected override windowPackets(): number {
    return this.kernelPackets;
  }

  protected override usedWindowPackets(): number {
    return this.kernelPackets;
  }

  protected override sendMore(maxPackets?: number, hasWaited?: boolean): void {
    if (this.sendDelay.isPending) return;
    if (hasWaited) this.showWindow();
    this.halvingPackets = Math.min(this.halvingPackets, this.packetsInFlight() + 1);
    super.sendMore(maxPackets, hasWaited);
    if (!hasWaited) return;
    // After a wait for `overhead_`, ns-2 reads the window back from `cwnd_`, which undoes this step of rate halving.
    const shownPackets = Math.trunc(this.state.cwndPackets);
    if (this.halvingPackets > this.kernelPackets) this.halvingPackets = shownPackets;
    else this.kernelPackets = shownPackets;
  }

  protected override maySend(): boolean {
    return this.packetsInFlight() < Math.max(this.kernelPackets, this.halvingPackets);
  }

  protected override sendNext(): boolean {
    const { state } = this;
    if (this.control.onRoundTrip) this.sendingSeconds ??= new Map();
    const lost = this.board.takeLost(state.nextSequence);
    if (lost === undefined && state.nextSequence >= state.sequenceLimit) return false;
    this.transmit(lost ?? state.nextSequence++);
    this.halvingPackets = Math.min(this.halvingPackets, Math.max(this.packetsInFlight() - 1, 1));
    return true;
  }

  protected override timedOut(): void {
    const { state } = this;
    const isIdle = state.highestAck === state.highestSent;
    if (isIdle && !this.agent.settings.restartsAfterIdle) return;
    this.lastCut = "timeout";
    if (isIdle && this.agent.settings.options.sparesIdle) {
      this.restartAfterIdle();
    } else {
      this.reduce(true);
      state.cwndPackets = 1;
      state.timeouts++;
      this.phase = "loss";
      this.board.markAllLost(state.nextSequence);
    }
    if (!isIdle) this.estimator.backOff();
    this.kernelPackets = state.cwndPackets;
    this.halvingPackets = 0;
    this.showWindow();
    this.restartTimerAfterLoss();
    this.sendMore(0);
  }

  protected override restart(state: Readonly<Partial<TcpState>>): void {
    super.restart(state);
    this.board.clear(this.state.highestAck);
    this.phase = "open";
    this.kernelThresholdPackets = this.state.ssthreshPackets;
    this.kernelPackets = Math.max(1, Math.trunc(this.state.cwndPackets));
    this.halvingPackets = 0;
  }

  private lookAsKernel(): CongestionState {
    const view = this.look();
    view.cwndPackets = this.kernelPackets;
    view.ssthreshPackets = this.kernelThresholdPackets;
    return view;
  }

  private adopt({ cwndPackets, ssthreshPackets }: Pick<TcpState, "cwndPackets" | "ssthreshPackets">): void {
    this.kernelPackets = Math.trunc(cwndPackets);
    this.kernelThresholdPackets = Math.trunc(ssthreshPackets);
  }

  /** The kernel times each packet by itself, in whole microseconds, unless a copy makes that doubtful. */
  private tellKernelLaw(ack: Packet): void {
    const { acks, control } = this;
    const view = this.lookAsKernel();
    const sentSeconds = this.board.hasHeardCopy ? 0 : (this.sendingSeconds?.get(ack.sequence) ?? 0);
    acks.isUntimed = sentSeconds === 0;
    acks.echoSeconds = this.agent.settings.usesTimestamps ? optionsOf(ack).echoSeconds : 0;
    const nanoseconds = Math.trunc(view.nowSeconds * 1e9) - Math.trunc(sentSeconds * 1e9);
    if (!acks.isUntimed) control.onRoundTrip?.(view, Math.trunc(nanoseconds / 1000) / 1e6);
    control.onAcks(view, acks);
    this.adopt(view);
  }

  private open(ack: Packet): void {
    const { isHeld, isRecovering } = this.acks;
    this.grow(ack, isHeld);
    if (isRecovering || (isHeld && !this.control.countsMarks)) return;
    this.capWindow();
    this.adopt(this.state);
  }

  private beginRecovery(isMarked: boolean): void {
    this.phase = "recovery";
    this.lastCut = isMarked ? "mark" : "duplicates";
    this.halvingPackets = this.kernelPackets;
    this.reduce(false);
    if (isMarked) this.state.ecnResponses++;
  }

  private endRecovery(): void {
    const { kernelThresholdPackets } = this;
    const { tcp_max_burst: burstPackets = GENERAL_KERNEL_PARAMETERS.tcp_max_burst } = this.agent.settings.parameters;
    this.phase = "open";
    this.board.clear(this.state.highestAck);
    this.halvingPackets = 0;
    if (this.kernelPackets < kernelThresholdPackets)
      this.kernelPackets = Math.min(kernelThresholdPackets, this.packetsInFlight() + burstPackets);
    this.control.onRecovered?.(this.lookAsKernel());
  }

  private reduce(isTimeout: boolean): void {
    const { state } = this;
    this.recoveryPoint = state.highestSent;
    if (!this.hasKernelLaw) this.cut(isTimeout ? "reduce-and-collapse" : "reduce");
    this.adopt(this.hasKernelLaw ? this.askForCut(this.lookAsKernel(), isTimeout) : state);
    if (this.hasKernelLaw) state.windowCuts++;
    this.owesReductionFlag = true;
  }

  /** A kernel's law is not told. */
  private restartAfterIdle(): void {
    if (!this.hasKernelLaw) return this.cut("restart");
    const { initialWindowPackets, fallbackWindowPackets = initialWindowPackets } = this.agent.settings;
    this.state.windowCuts++;
    this.state.cwndPackets = Math.trunc(fallbackWindowPackets);
    this.owesReductionFlag = true;
  }

  private showWindow(): void {
    if (!this.hasKernelLaw) return;
    this.state.cwndPackets = Math.max(this.kernelPackets, this.halvingPackets);
    this.state.ssthreshPackets = this.kernelThresholdPackets;
  }

  private packetsInFlight(): number {
    return this.board.packetsInFlight(this.state.nextSequence);
  }
}
