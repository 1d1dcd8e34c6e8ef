import type { Packet } from "../../packet.js";
import { Sender } from "./sender.js";

/** Fast recovery (RFC 5681), which ends at the first ACK of anything new. */
export class RenoSender extends Sender {
  protected readonly retransmitEvent: string = "RENO_FAST_RETX";

  protected acknowledged(ack: Packet): void {
    this.doubtProbe(ack);
    if (ack.sequence > this.lastAck) this.newAck(ack);
    else if (ack.sequence === this.lastAck) this.duplicate();
    const { duplicateAcks } = this.state;
    if (!this.releasesPackets(ack)) return;
    if (duplicateAcks === 0) this.sendMore();
    else if (duplicateAcks >= this.agent.settings.dupAckThreshold) this.sendInRecovery();
  }

  protected newAck(ack: Packet): void {
    if (this.lastCut === "duplicates") this.lastCut = "recovered";
    this.inflationPackets = 0;
    this.advanceAndGrow(ack);
  }

  protected sendInRecovery(): void {
    this.sendMore();
  }

  protected inflate(): void {
    this.inflationPackets++;
  }

  protected override timedOut(): void {
    const { state } = this;
    this.inflationPackets = state.duplicateAcks = 0;
    if (this.agent.settings.cutsOncePerWindow) this.recoveryPoint = state.highestSent;
    super.timedOut();
  }

  private duplicate(): void {
    const { dupAckThreshold, options } = this.agent.settings;
    const count = ++this.state.duplicateAcks;
    if (count < dupAckThreshold) return this.sendForEarlyDuplicate();
    if (count === dupAckThreshold) this.retransmitFast();
    else if (this.lastCut === "duplicates" || !options.inflatesOnlyInRecovery) this.inflate();
    if (count === dupAckThreshold && !options.inflatesOnlyInRecovery) this.inflationPackets = count;
  }

  private retransmitFast(): void {
    const verdict = this.judgeDuplicates();
    if (verdict === "stale") return;
    this.lastCut = "duplicates";
    if (verdict === "new-loss") {
      this.announce(this.retransmitEvent);
      this.recoveryPoint = this.state.highestSent;
      this.cut("reduce");
    }
    this.restartTimerAfterLoss();
    this.transmit(this.lastAck + 1);
    this.inflationPackets = this.state.duplicateAcks;
  }
}
