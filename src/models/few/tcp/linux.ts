import { ForwardBoard } from "../../tcp/forward-board.js";
import {
  BURST_AFTER_RECOVERY_PACKETS,
  DIPS_IN_RECOVERY,
  FORGETS_AT_TIMEOUT,
  REORDERING_PACKETS,
} from "../../tcp/kernel-habits.js";
import type { Checkpoint } from "../checkpoint.js";
import { type AckRun, Sender } from "./sender.js";

/** At each cut, the longest round trip loses this share of its excess over the shortest. */
const LONGEST_FADE = 0.05;

/** Linux 2.6.22's sender (Wei and Cao 2006): forward acknowledgement, and one packet for two ACKs after a loss. */
export class LinuxSender extends Sender {
  private phase: "open" | "recovery" | "loss" = "open";
  private readonly board = new ForwardBoard();
  /** Every hole has a copy under way. */
  private isRepaired = true;
  /** The window on its way down. */
  private halvingPackets = 0;

  override get shownWindowPackets(): number {
    if (!this.settings.usesKernelAlgorithm) return this.window.packets;
    return Math.max(Math.floor(this.window.packets), this.halvingPackets);
  }

  override get room(): number {
    return Math.max(Math.floor(this.window.packets), this.halvingPackets) - this.flightPackets;
  }

  override get takesData(): boolean {
    return this.phase === "open" && this.room > 0;
  }

  override resume(acked: number, highest: number, roundTripSeconds: number): void {
    super.resume(acked, highest, roundTripSeconds);
    this.board.clear(acked - 1);
  }

  override alikeAcks(run: AckRun): number {
    const { board } = this;
    if (run.stride > 0) return this.phase === "open" && board.forwardMost < this.acked ? super.alikeAcks(run) : 1;
    const isPlain = this.phase === "recovery" && run.inOrder === this.acked && run.segment === board.forwardMost + 1;
    if (!isPlain || !this.isRepaired) return 1;
    const untilCopyIsLost = board.firstCopyBefore - run.segment;
    const surplus = this.halvingPackets - Math.floor(this.window.packets);
    const most = Math.min(run.count, untilCopyIsLost, this.available > 0 ? this.available : Infinity);
    if (this.room < 0) return Math.min(most, -this.room);
    return surplus > 0 ? 2 * Math.floor(Math.min(most / 2, surplus)) : most;
  }

  override acknowledge(run: AckRun): void {
    const { board, window } = this;
    const segments = run.inOrder + (run.count - 1) * run.stride;
    if (segments < this.acked) return;
    const isNew = segments > this.acked;
    const isMarked = run.echoesMark && this.settings.usesEcn;
    const wasFull = this.flightPackets >= Math.floor(window.packets);
    this.timer.isRepairing = this.phase !== "open";
    this.advanceTo(segments);
    if (this.settings.usesTimestamps) this.timer.endBackoff();
    const isSacked = run.carriesSack && run.segment >= segments && run.stride === 0;
    board.update(segments - 1, isSacked ? [{ start: run.segment, end: run.segment + run.count }] : []);
    const hasLostSegment = board.markLostBelow(board.forwardMost - REORDERING_PACKETS);
    const hasLost = board.markLostCopies() || hasLostSegment;
    if (isNew && this.phase !== "recovery" && !isMarked) this.open(run.count, wasFull);
    if (this.phase !== "open" && segments >= this.recoveryPoint) this.endRecovery();
    else if (this.phase !== "recovery" && (hasLost || isMarked)) this.reduce(isMarked);
    if (run.count > 1 && this.halvingPackets > window.packets && this.room >= run.count) {
      if (this.halvesRate) this.halvingPackets -= run.count / 2;
      this.sendNext(Math.min(this.room, this.available));
    } else this.fillWindow();
    this.isRepaired = this.phase === "open" || !board.awaitsResending();
  }

  override expire(): void {
    const { window, timer } = this;
    if (this.acked === this.highest) return super.expire();
    this.timeouts++;
    this.lastCut = "timeout";
    this.cutForKernel();
    if (FORGETS_AT_TIMEOUT.has(this.settings.congestionControl)) window.forgetPeak();
    window.packets = 1;
    this.phase = "loss";
    this.halvingPackets = 0;
    this.board.markAllLost(this.next);
    timer.backOff();
    this.restartTimerAfterLoss();
    this.fillWindow();
  }

  override fillWindow(): void {
    this.halvingPackets = Math.min(this.halvingPackets, this.flightPackets + 1);
    while (this.room > 0) {
      const lost = this.board.takeLost(this.next);
      if (lost !== undefined) {
        this.resend(lost);
      } else if (this.available > 0) {
        this.sendNext(Math.min(this.halvingPackets > this.window.packets ? 1 : this.room, this.available));
      } else return;
      if (this.halvesRate) this.halvingPackets = Math.min(this.halvingPackets, Math.max(this.flightPackets - 1, 1));
    }
  }

  override saveTo(checkpoint: Checkpoint): void {
    super.saveTo(checkpoint);
    checkpoint.keepAll(this.board);
  }

  protected onDuplicates(): void {}

  /** With `overhead_`, ns-2 sends one packet for each ACK until recovery ends. */
  private get halvesRate(): boolean {
    return this.settings.sendJitterSeconds === 0;
  }

  private get flightPackets(): number {
    return this.board.packetsInFlight(this.next);
  }

  /** The kernel's slow start goes one past the threshold, and its window grows only while it is full. */
  private open(acks: number, wasFull: boolean): void {
    const { window, settings } = this;
    if (settings.usesKernelAlgorithm && !wasFull) return;
    const extra = settings.usesKernelAlgorithm ? 1 : 0;
    window.thresholdPackets += extra;
    window.open(acks, this.firstSeconds, this.lastSeconds);
    window.thresholdPackets -= extra;
    if (settings.usesKernelAlgorithm) window.packets = Math.min(window.packets, Math.max(1, this.limitPackets));
  }

  private reduce(isMarked: boolean): void {
    const { window, settings } = this;
    this.phase = "recovery";
    this.lastCut = "duplicates";
    this.halvingPackets = Math.floor(window.packets);
    const keptPackets = this.cutForKernel();
    const dips = settings.usesKernelAlgorithm && DIPS_IN_RECOVERY.has(settings.congestionControl);
    window.packets = Math.max(1, dips ? window.thresholdPackets >> 1 : Math.floor(keptPackets));
    if (isMarked) this.ecnResponses++;
  }

  private cutForKernel(): number {
    const { window } = this;
    this.recoveryPoint = this.highest;
    if (!this.settings.usesKernelAlgorithm) return this.cutThreshold();
    window.cut(Math.floor(window.packets), false, this.lastSeconds);
    const { timer } = this;
    timer.longestSeconds -= LONGEST_FADE * Math.max(0, timer.longestSeconds - timer.shortestSeconds);
    return window.thresholdPackets;
  }

  private endRecovery(): void {
    const { window } = this;
    this.phase = "open";
    this.halvingPackets = 0;
    this.board.clear(this.acked - 1);
    if (window.isInSlowStart) {
      window.packets = Math.min(window.thresholdPackets, this.flightPackets + BURST_AFTER_RECOVERY_PACKETS);
    }
    window.beginEpoch(this.lastSeconds);
  }
}
