import { DIPS_IN_RECOVERY, FORGETS_AT_TIMEOUT } from "../../tcp/kernel-habits.js";
import type { Checkpoint } from "../checkpoint.js";
import { Reassembly } from "./reassembly.js";
import { type AckRun, Sender } from "./sender.js";

/** A segment is lost once more than this many after it are reported. */
const REORDERING_PACKETS = 3;
const BURST_AFTER_RECOVERY_PACKETS = 3;

interface Copy {
  readonly segment: number;
  /** The next new segment when it left. Once that is reported, the copy is lost too. */
  readonly beforeSegment: number;
}

/** Linux 2.6.22's sender (Wei and Cao 2006): forward acknowledgement, and one packet for two ACKs after a loss. */
export class LinuxSender extends Sender {
  private phase: "open" | "recovery" | "loss" = "open";
  private readonly board = new Reassembly(0);
  /** Oldest first. */
  private readonly copies: Copy[] = [];
  private readonly lostCopies: number[] = [];
  /** Holes below the first are lost, and those below the second have been sent again. */
  private lostBelow = 0;
  private repairedUpTo = 0;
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

  override alikeAcks(run: AckRun): number {
    if (run.stride > 0) return this.phase === "open" && !this.board.hasHoles ? super.alikeAcks(run) : 1;
    const isPlain = this.phase === "recovery" && run.inOrder === this.acked && run.segment === this.board.highest;
    if (!isPlain || this.nextLost() < Infinity || this.board.missingFrom(this.lostBelow) < this.board.highest) return 1;
    const untilCopyIsLost = (this.copies.at(0)?.beforeSegment ?? Infinity) - run.segment;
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
    this.advanceTo(segments);
    if (this.settings.usesTimestamps) this.timer.endBackoff();
    board.fillTo(segments);
    if (run.carriesSack && run.stride === 0) board.acceptRun(run.segment, run.count);
    const hasLost = this.markLosses();
    if (isNew && this.phase !== "recovery" && !isMarked) this.open(run.count, wasFull);
    if (this.phase !== "open" && segments >= this.recoveryPoint) this.endRecovery();
    else if (this.phase !== "recovery" && (hasLost || isMarked)) this.reduce(isMarked);
    if (run.count > 1 && this.halvingPackets > window.packets && this.room >= run.count) {
      this.halvingPackets -= run.count / 2;
      this.sendNext(Math.min(this.room, this.available));
    } else this.fillWindow();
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
    this.halvingPackets = this.repairedUpTo = this.copies.length = this.lostCopies.length = 0;
    this.lostBelow = this.next;
    timer.backOff();
    this.restartTimerAfterLoss();
    this.fillWindow();
  }

  override fillWindow(): void {
    this.halvingPackets = Math.min(this.halvingPackets, this.flightPackets + 1);
    while (this.room > 0) {
      const lost = this.nextLost();
      if (lost < Infinity) {
        if (lost === this.lostCopies[0]) this.lostCopies.shift();
        else this.repairedUpTo = lost + 1;
        this.copies.push({ segment: lost, beforeSegment: this.next });
        this.resend(lost);
      } else if (this.available > 0) {
        this.sendNext(Math.min(this.halvingPackets > this.window.packets ? 1 : this.room, this.available));
      } else return;
      this.halvingPackets = Math.min(this.halvingPackets, Math.max(this.flightPackets - 1, 1));
    }
  }

  override saveTo(checkpoint: Checkpoint): void {
    super.saveTo(checkpoint);
    this.board.saveTo(checkpoint);
    checkpoint.keepList(this.copies);
    checkpoint.keepList(this.lostCopies);
  }

  protected onDuplicates(): void {}

  private get flightPackets(): number {
    const from = Math.max(this.lostBelow, this.acked);
    return this.next - from - this.board.heldFrom(from) + this.copies.length;
  }

  private nextLost(): number {
    const { board, lostCopies } = this;
    while (lostCopies.length > 0 && board.missingFrom(lostCopies[0]) !== lostCopies[0]) lostCopies.shift();
    const hole = board.missingFrom(Math.max(this.repairedUpTo, this.acked));
    return lostCopies.at(0) ?? (hole < this.lostBelow ? hole : Infinity);
  }

  /** Returns whether a loss is news. */
  private markLosses(): boolean {
    const { board, copies } = this;
    const limit = board.highest - 1 - REORDERING_PACKETS;
    let isNews = board.missingFrom(this.lostBelow) < limit;
    this.lostBelow = Math.max(this.lostBelow, limit);
    while (copies.length > 0) {
      const { segment, beforeSegment } = copies[0];
      const hasArrived = board.missingFrom(segment) !== segment;
      const overtaker = copies.at(1)?.segment ?? -1;
      const isOvertaken =
        board.highest > beforeSegment || (overtaker >= 0 && board.missingFrom(overtaker) !== overtaker);
      if (!hasArrived && !isOvertaken) break;
      copies.shift();
      if (!hasArrived) isNews = this.lostCopies.push(segment) > 0;
    }
    return isNews;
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
    return window.thresholdPackets;
  }

  private endRecovery(): void {
    const { window } = this;
    this.phase = "open";
    this.halvingPackets = this.lostBelow = this.repairedUpTo = this.copies.length = this.lostCopies.length = 0;
    if (window.isInSlowStart) {
      window.packets = Math.min(window.thresholdPackets, this.flightPackets + BURST_AFTER_RECOVERY_PACKETS);
    }
    window.beginEpoch(this.lastSeconds);
  }
}
