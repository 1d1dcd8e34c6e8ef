import type { Acks, CongestionState } from "../../congestion-control.js";
import { KernelControl } from "./kernel-control.js";

/** For the kernel's laws that time each packet, and judge the queue once a round. */
export class DelayControl extends KernelControl {
  protected baseMicroseconds = Infinity;
  /** These two are of the present round. */
  protected leastMicroseconds = Infinity;
  protected samples = 0;
  protected sampleMicroseconds = 0;
  protected roundStart = 0;
  protected roundEnd = 0;

  onRoundTrip(_state: CongestionState, sampleSeconds: number): void {
    this.sampleMicroseconds = Math.round(sampleSeconds * 1e6) + 1;
  }

  override onRecovered(state: CongestionState): void {
    super.onRecovered(state);
    this.begin(state);
  }

  protected override begin(state: CongestionState): void {
    this.roundEnd = state.nextSequence;
    this.leastMicroseconds = Infinity;
    this.samples = 0;
  }

  /** A fluid's latest sample stands for all of its ACKs. */
  protected override measure(_state: CongestionState, acks: Readonly<Acks>): void {
    if (acks.isUntimed || this.sampleMicroseconds === 0) return;
    this.baseMicroseconds = Math.min(this.baseMicroseconds, this.sampleMicroseconds);
    this.leastMicroseconds = Math.min(this.leastMicroseconds, this.sampleMicroseconds);
    this.samples += acks.count;
  }

  /** Fewer samples may all be of delayed ACKs. */
  protected get hasEnoughSamples(): boolean {
    return this.samples > 2;
  }

  protected isRoundOver(state: CongestionState): boolean {
    return state.highestAck >= this.roundEnd;
  }

  /** The packets of the round that is over. A fluid's rounds overrun by a part of a batch, so it takes its window. */
  protected roundPackets(state: CongestionState, acks: Readonly<Acks>): number {
    const packets = this.roundEnd - this.roundStart;
    return acks.count === 1 ? packets : Math.min(packets, state.cwndPackets);
  }

  protected nextRound(state: CongestionState): void {
    this.roundStart = this.roundEnd;
    this.roundEnd = state.nextSequence;
    this.leastMicroseconds = Infinity;
    this.samples = 0;
  }

  /** How many of these packets wait in queues, in halves and rounded up. */
  protected backlogHalves(packets: number): number {
    return 2 * packets - Math.floor((2 * packets * this.baseMicroseconds) / this.leastMicroseconds);
  }
}
