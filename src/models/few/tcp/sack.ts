import type { Checkpoint } from "../checkpoint.js";
import { Reassembly } from "./reassembly.js";
import { type AckRun, Sender } from "./sender.js";

/** In recovery, sends whenever its count of the packets in the pipe is below the window: holes first. */
export class SackSender extends Sender {
  private isRecovering = false;
  private pipePackets = 0;
  /** What the receiver is known to hold. */
  private readonly board = new Reassembly(0);
  /** Holes below this segment have been sent again. */
  private repairedUpTo = 0;
  private awaitsAckAfterTimeout = false;

  override get room(): number {
    if (!this.isRecovering) return super.room;
    return Math.min(Math.floor(this.window.packets) - this.pipePackets, this.acked + this.limitPackets - this.next);
  }

  override alikeAcks(run: AckRun): number {
    if (run.stride > 0 && this.isRecovering) return 1;
    if (run.stride === 0 && run.inOrder === this.acked && (this.awaitsAckAfterTimeout || !run.carriesSack)) {
      return this.isRecovering ? 1 : (this.timer.dueSeconds - this.firstSeconds) / run.gapSeconds;
    }
    return super.alikeAcks(run);
  }

  override expire(): void {
    this.leaveRecovery();
    this.awaitsAckAfterTimeout = true;
    super.expire();
  }

  override fillWindow(mostPackets = Infinity): void {
    if (!this.isRecovering) return super.fillWindow(mostPackets);
    for (; this.pipePackets < Math.floor(this.window.packets); this.pipePackets++) {
      const hole = this.nextHole();
      if (hole === Infinity) break;
      this.resend(hole);
      this.repairedUpTo = hole + 1;
    }
    const packets = Math.max(0, Math.min(this.room, this.available));
    this.pipePackets += packets;
    this.sendNext(packets);
  }

  override saveTo(checkpoint: Checkpoint): void {
    super.saveTo(checkpoint);
    this.board.saveTo(checkpoint);
  }

  protected onDuplicates(run: AckRun): void {
    if (this.awaitsAckAfterTimeout) return;
    const isNews = this.learnFrom(run);
    if (this.isRecovering) {
      this.pipePackets -= run.count;
      return this.fillWindow();
    }
    if (!isNews || !this.reachesThreshold(run.count) || !this.beginRecovery()) return;
    this.isRecovering = true;
    this.pipePackets = this.highest - this.acked - this.duplicates;
    this.resend(this.acked);
    this.repairedUpTo = this.acked + 1;
  }

  protected override alikeDuplicates(run: AckRun): number {
    if (!this.isRecovering) return Infinity;
    const excess = this.pipePackets - Math.floor(this.window.packets);
    if (excess > 0) return excess;
    // The first of a run may reveal a hole.
    if (this.nextHole() < Infinity || run.segment !== this.board.highest) return 1;
    const sendable = Math.min(this.acked + this.limitPackets - this.next, this.available);
    return sendable <= 0 ? Infinity : excess === 0 ? sendable : 1;
  }

  protected override onNewAcks(run: AckRun, segments: number): void {
    if (!this.isRecovering) {
      this.leaveRecovery();
      return super.onNewAcks(run, segments);
    }
    if (segments >= this.recoveryPoint) {
      this.recoveryPoint = 1;
      this.leaveRecovery();
      this.advanceTo(segments);
    } else {
      // Both the lost packet and its repair have left the pipe.
      this.pipePackets -= 2;
      this.moveLeftEdge(segments);
      this.board.fillTo(segments);
      this.timer.restart(this.lastSeconds);
      this.timer.endBackoff();
    }
    this.fillWindow();
  }

  private nextHole(): number {
    const hole = this.board.missingFrom(this.repairedUpTo);
    return hole < this.board.highest ? hole : Infinity;
  }

  private learnFrom({ carriesSack, segment, count }: AckRun): boolean {
    this.board.fillTo(this.acked);
    return carriesSack && this.board.acceptRun(segment, count);
  }

  private leaveRecovery(): void {
    this.board.forgetBlocks();
    this.isRecovering = this.awaitsAckAfterTimeout = false;
  }
}
