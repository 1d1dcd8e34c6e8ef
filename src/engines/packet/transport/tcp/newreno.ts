import type { Packet } from "../../packet.js";
import { RenoSender } from "./reno.js";

const RECOVERY_BURST_PACKETS = 2;

/** RFC 6582: recovery lasts until all that was out at the loss is acknowledged, and each partial ACK resends a hole. */
export class NewRenoSender extends RenoSender {
  protected override readonly retransmitEvent = "NEWRENO_FAST_RETX";
  private hasHadPartialAck = false;

  protected override newAck(ack: Packet): void {
    if (this.lastCut === "duplicates" && ack.sequence < this.recoveryPoint) return this.partialAck(ack.sequence);
    this.hasHadPartialAck = false;
    super.newAck(ack);
  }

  protected override sendInRecovery(): void {
    this.sendMore(RECOVERY_BURST_PACKETS);
  }

  protected override inflate(): void {
    this.announce("NEWRENO_FAST_RECOVERY");
    super.inflate();
  }

  private partialAck(sequence: number): void {
    const { state } = this;
    if (!this.hasHadPartialAck || !this.agent.settings.isImpatient) this.restartTimer();
    this.hasHadPartialAck = true;
    // The window loses what has been acknowledged and gains one for the packet that is resent.
    const leftInflated = this.inflationPackets - (sequence - this.lastAck);
    this.inflationPackets = Math.max(0, leftInflated) + 1;
    if (leftInflated < 0) state.cwndPackets += leftInflated;
    if (state.cwndPackets < 1) state.cwndPackets = 1;
    this.moveLeftEdge(sequence);
    if (this.isTiming && sequence >= this.timedSequence) {
      this.isTiming = false;
      state.backoff = 1;
    }
    this.transmit(sequence + 1);
  }
}
