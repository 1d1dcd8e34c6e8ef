import type { Packet } from "../../packet.js";
import { Sender } from "./sender.js";

/** Jacobson (1988): after a loss, slow start from the hole. */
export class TahoeSender extends Sender {
  protected acknowledged(ack: Packet): void {
    this.doubtProbe(ack);
    if (ack.sequence > this.lastAck) this.advanceAndGrow(ack);
    else if (ack.sequence === this.lastAck) this.duplicate();
    this.validation?.acknowledged(ack.sequence);
    if (this.releasesPackets(ack)) this.sendMore();
  }

  private duplicate(): void {
    const { dupAckThreshold, usesFastRetransmit } = this.agent.settings;
    const count = ++this.state.duplicateAcks;
    if (count < dupAckThreshold) return this.sendForEarlyDuplicate();
    if (count > dupAckThreshold || !usesFastRetransmit) return;
    const verdict = this.judgeDuplicates();
    if (verdict === "stale") return;
    this.lastCut = "duplicates";
    if (verdict === "new-loss") {
      this.recoveryPoint = this.state.highestSent;
      this.announce("FAST_RETX");
    }
    this.cut(verdict === "new-loss" ? "reduce-and-collapse" : "collapse");
    this.goBackToFirstHole();
  }
}
