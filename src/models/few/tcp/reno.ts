import { type AckRun, Sender } from "./sender.js";

/** Resends one segment, and leaves recovery at any new ACK. A second hole in the window waits for the timer. */
export class RenoSender extends Sender {
  protected onDuplicates({ count }: AckRun): void {
    const { dupAckThreshold } = this.settings;
    if (this.reachesThreshold(count)) {
      if (this.beginRecovery()) {
        this.resend(this.acked);
        this.inflationPackets = this.duplicates;
      }
    } else if (this.duplicates > dupAckThreshold && this.lastCut === "duplicates") {
      this.inflationPackets += count;
    }
    if (this.duplicates >= dupAckThreshold) this.fillWindow(count * this.burstInRecovery);
  }

  protected get burstInRecovery(): number {
    return Infinity;
  }

  protected override alikeDuplicates(run: AckRun): number {
    return this.lastCut === "duplicates" ? this.alikeInflating() : super.alikeDuplicates(run);
  }

  protected override onNewAcks(run: AckRun, segments: number): void {
    if (this.lastCut === "duplicates") this.lastCut = "recovered";
    this.inflationPackets = 0;
    super.onNewAcks(run, segments);
  }
}
