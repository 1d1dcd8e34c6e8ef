import type { Packet } from "../../packet.js";
import { optionsOf } from "./ack-options.js";
import { RenoSender } from "./reno.js";

const RECOVERY_BURST_PACKETS = 2;

/** RFC 6582: recovery lasts until all that was out at the loss is acknowledged, and each partial ACK resends a hole. */
export class NewRenoSender extends RenoSender {
  protected override readonly retransmitEvent = "NEWRENO_FAST_RETX";
  private hasHadPartialAck = false;
  private echoSeconds = 0;
  /** When the first packet left, and when the first two ACKs came. */
  private readonly openingSeconds: number[] = [];

  override receive(ack: Packet): void {
    if (this.agent.settings.options.followsHoe && this.openingSeconds.length <= 3) this.estimateThreshold();
    super.receive(ack);
  }

  protected override transmit(sequence: number): void {
    const { followsHoe, judgesByTimestamp } = this.agent.settings.options;
    if (followsHoe && sequence === 0) this.openingSeconds[0] = this.clock.nowSeconds;
    if (judgesByTimestamp) this.sendingSeconds ??= new Map();
    super.transmit(sequence);
  }

  protected override newAck(ack: Packet): void {
    if (this.lastCut === "duplicates" && ack.sequence < this.recoveryPoint) return this.partialAck(ack.sequence);
    const { state } = this;
    this.hasHadPartialAck = false;
    this.echoSeconds = optionsOf(ack).echoSeconds;
    if (this.inflationPackets === 0) return this.advanceAndGrow(ack);
    if (this.agent.settings.options.endsRecoveryAtFlight)
      state.cwndPackets = Math.min(state.ssthreshPackets, state.highestSent - ack.sequence + 1);
    super.newAck(ack);
  }

  protected override judgeDuplicates(): "new-loss" | "already-cut" | "stale" {
    const { highestAck, cwndPackets } = this.state;
    const { options, cutsOncePerWindow, dupAckThreshold } = this.agent.settings;
    if (cutsOncePerWindow && options.isLessCareful && highestAck === this.recoveryPoint) return "new-loss";
    const verdict = super.judgeDuplicates();
    const isEchoFresh = options.judgesByTimestamp && this.sendingSeconds?.get(highestAck) === this.echoSeconds;
    const isStepSmall = options.judgesByAckStep && cwndPackets > 1 && highestAck - this.previousAck <= dupAckThreshold;
    return verdict === "stale" && (isEchoFresh || isStepSmall) ? "new-loss" : verdict;
  }

  protected override sendInRecovery(): void {
    if (!this.agent.settings.options.followsHoe) this.sendMore(RECOVERY_BURST_PACKETS);
  }

  protected override inflate(): void {
    const { state } = this;
    this.announce("NEWRENO_FAST_RECOVERY");
    super.inflate();
    if (this.agent.settings.options.followsHoe && state.duplicateAcks % 2 === 1) this.transmit(state.nextSequence++);
  }

  /** The first round trip over the gap between the second ACK and the third is the path's pipe. */
  private estimateThreshold(): void {
    if (this.openingSeconds.push(this.clock.nowSeconds) < 4) return;
    const [sent, first, second, third] = this.openingSeconds;
    this.state.ssthreshPackets = Math.min(this.state.ssthreshPackets, Math.trunc((first - sent) / (third - second)));
  }

  private partialAck(sequence: number): void {
    const { state } = this;
    const { isImpatient, options } = this.agent.settings;
    if (!this.hasHadPartialAck || !isImpatient) this.restartTimer();
    this.hasHadPartialAck = true;
    // The window loses what has been acknowledged and gains one for the packet that is resent.
    const leftInflated = this.inflationPackets - (sequence - this.lastAck);
    this.inflationPackets = options.deflatesPartly ? Math.max(0, leftInflated) + 1 : 0;
    if (options.deflatesPartly && leftInflated < 0) state.cwndPackets += leftInflated;
    if (options.deflatesPartly && state.cwndPackets < 1) state.cwndPackets = 1;
    this.moveLeftEdge(sequence);
    if (this.isTiming && sequence >= this.timedSequence) {
      this.isTiming = false;
      state.backoff = 1;
    }
    this.transmit(sequence + 1);
  }
}
