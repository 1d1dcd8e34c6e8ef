import { RenoSender } from "./reno.js";
import type { AckRun } from "./sender.js";

/** Stays in recovery until all that was in flight is acknowledged, and repairs one hole in each round trip. */
export class NewRenoSender extends RenoSender {
  private hasHadPartialAck = false;

  protected override get burstInRecovery(): number {
    return 2;
  }

  protected override onNewAcks(run: AckRun, segments: number): void {
    if (this.lastCut !== "duplicates" || segments >= this.recoveryPoint) {
      this.hasHadPartialAck = false;
      return super.onNewAcks(run, segments);
    }
    const { timer, window } = this;
    if (!this.hasHadPartialAck || !this.settings.isImpatient) timer.restart(this.lastSeconds);
    this.hasHadPartialAck = true;
    // The window loses what has been acknowledged and gains one for the segment that is resent.
    const stillInflated = this.inflationPackets - (segments - this.acked);
    this.inflationPackets = Math.max(0, stillInflated) + 1;
    window.packets = Math.max(1, window.packets + Math.min(0, stillInflated));
    this.moveLeftEdge(segments);
    timer.endBackoffWithoutSample(segments);
    this.resend(segments);
    this.fillWindow(this.burstInRecovery);
  }
}
