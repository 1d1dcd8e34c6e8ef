import { BURST_AFTER_RECOVERY_PACKETS, REORDERING_PACKETS } from "../../../../models/tcp/kernel-habits.js";
import type { AgentCommand } from "../../../../network/agent-control.js";
import type { TcpState } from "../../../../network/agents.js";
import { ECN_ECHO } from "../../../../network/packet-events.js";
import type { Packet } from "../../packet.js";
import { optionsOf } from "./ack-options.js";
import { ForwardBoard } from "../../../../models/tcp/forward-board.js";
import { createKernelControl, type KernelControl, type Progress } from "./kernel-control.js";
import { Sender } from "./sender.js";

/** Linux 2.6.22's sender, as Wei and Cao (2006) put it into ns-2: forward acknowledgement and rate halving. */
export class LinuxSender extends Sender {
  private readonly board = new ForwardBoard();
  private phase: "open" | "recovery" | "loss" = "open";
  private control = this.chooseControl(undefined);
  /** The kernel's window. What a script sees falls to it only as fast as rate halving goes. */
  private kernelPackets = Math.trunc(this.state.cwndPackets);
  private halvingPackets = 0;

  override agentChanged(): void {
    super.agentChanged();
    this.control = this.chooseControl(this.control);
  }

  override command(command: AgentCommand): void {
    super.command(command);
    if (command.kind === "set-cwnd") this.kernelPackets = Math.trunc(command.packets);
  }

  protected acknowledged(ack: Packet): void {
    const { state, board } = this;
    if (ack.sequence >= state.nextSequence || ack.sequence < state.highestAck) return;
    const { usesEcn, usesTimestamps } = this.agent.settings;
    const isMarked = (ack.flags & ECN_ECHO) !== 0 && usesEcn && ack.sequence > 0;
    const progress: Progress = {
      packets: ack.sequence - state.highestAck,
      nowSeconds: this.clock.nowSeconds,
      echoSeconds: usesTimestamps ? optionsOf(ack).echoSeconds : 0,
      isInOrder: this.phase === "open",
      wasWindowFull: this.packetsInFlight() >= this.kernelPackets,
    };
    board.update(ack.sequence, optionsOf(ack).sackBlocks);
    const hasLostPacket = board.markLostBelow(board.forwardMost - REORDERING_PACKETS);
    const hasLostCopy = board.markLostCopies();
    this.advance(ack);
    if (usesTimestamps) state.backoff = 1;
    if (progress.packets > 0) this.control?.acknowledged(progress, state);
    this.sayDoneIfAllAcknowledged();

    const mayGrow = this.phase !== "recovery" && (!isMarked || this.kernelPackets < state.ssthreshPackets);
    if (progress.packets > 0 && mayGrow) this.open(ack, progress);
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
    if (isIdle) {
      this.cut("restart");
    } else {
      this.reduce(true);
      state.cwndPackets = 1;
      state.timeouts++;
      this.phase = "loss";
      this.board.markAllLost(state.nextSequence);
      this.estimator.backOff();
    }
    this.kernelPackets = state.cwndPackets;
    this.halvingPackets = 0;
    this.restartTimerAfterLoss();
    this.sendMore(0);
  }

  protected override restart(state: Readonly<Partial<TcpState>>): void {
    super.restart(state);
    this.board.clear(this.state.highestAck);
    this.phase = "open";
    this.control = this.chooseControl(undefined);
    this.kernelPackets = Math.max(1, Math.trunc(this.state.cwndPackets));
    this.halvingPackets = 0;
  }

  private open(ack: Packet, progress: Progress): void {
    const { control, kernelPackets } = this;
    if (control === undefined) {
      this.grow(ack);
      this.capWindow();
      this.kernelPackets = Math.trunc(this.state.cwndPackets);
    } else {
      const limitPackets = Math.max(kernelPackets, Math.trunc(this.agent.settings.windowLimitPackets));
      this.kernelPackets = Math.min(limitPackets, control.nextWindow(kernelPackets, progress, this.state));
    }
  }

  private beginRecovery(isMarked: boolean): void {
    const { state } = this;
    this.phase = "recovery";
    this.lastCut = "duplicates";
    this.halvingPackets = this.kernelPackets;
    this.reduce(false);
    this.kernelPackets = this.control?.recoveryWindowPackets(state.ssthreshPackets) ?? Math.trunc(state.cwndPackets);
    if (isMarked) state.ecnResponses++;
  }

  private endRecovery(): void {
    const { ssthreshPackets, highestAck } = this.state;
    this.phase = "open";
    this.board.clear(highestAck);
    this.halvingPackets = 0;
    if (this.kernelPackets >= ssthreshPackets) return;
    this.kernelPackets = Math.min(ssthreshPackets, this.packetsInFlight() + BURST_AFTER_RECOVERY_PACKETS);
  }

  private reduce(isTimeout: boolean): void {
    const { state, control } = this;
    this.recoveryPoint = state.highestSent;
    if (control === undefined) return this.cut(isTimeout ? "reduce-and-collapse" : "reduce");
    state.ssthreshPackets = control.cut(this.kernelPackets, isTimeout);
    state.windowCuts++;
    this.owesReductionFlag = true;
  }

  private showWindow(): void {
    if (this.control) this.state.cwndPackets = Math.max(this.kernelPackets, this.halvingPackets);
  }

  private packetsInFlight(): number {
    return this.board.packetsInFlight(this.state.nextSequence);
  }

  private chooseControl(current: KernelControl | undefined): KernelControl | undefined {
    const { settings } = this.agent;
    if (!settings.usesKernelAlgorithm) return undefined;
    return current?.name === settings.congestionControl ? current : createKernelControl(settings);
  }
}
