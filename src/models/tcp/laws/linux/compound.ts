import type { Acks, CongestionState, Law } from "../../congestion-control.js";
import { DelayControl } from "./delay-control.js";

const MOST_BACKLOG_PACKETS = 30;

/** The kernel stops Newton's method once a step is no more than 1. */
function roughFourthRoot(value: number): number {
  for (let root = 2 ** Math.floor((Math.floor(Math.log2(Math.max(1, value))) + 1) / 4); ;) {
    const next = Math.floor((3 * root + Math.floor(value / root ** 3)) / 4);
    if (Math.abs(next - root) <= 1) return next;
    root = next;
  }
}

/**
 * Compound TCP (Tan, Song, Zhang and Sridharan 2006): Reno's window, plus one that grows fast while queues are short
 * and then gives way to Reno's. In ns-2 it learns of delay only from timestamps.
 */
class Compound extends DelayControl {
  private renoPackets = Infinity;
  private delayPackets = 0;

  protected override measure(state: CongestionState, acks: Readonly<Acks>): void {
    // It begins too late to hear the first ACK's sample.
    if (this.settings.usesTimestamps && state.highestAck > 0) super.measure(state, acks);
  }

  protected override grow(state: CongestionState, acks: Readonly<Acks>): void {
    const { cwndPackets } = state;
    // After a cut, the two are made to fit the window again.
    if (Math.max(this.renoPackets, this.delayPackets) > cwndPackets)
      [this.renoPackets, this.delayPackets] = [cwndPackets, 0];
    this.renoPackets = Math.min(this.renoPackets, cwndPackets - this.delayPackets);
    if (!acks.wasWindowFull) return;
    const doubling = Math.max(0, Math.min(acks.count, Math.floor(state.ssthreshPackets) + 1 - this.renoPackets));
    const gainedPackets =
      Math.round(doubling) + (acks.count > doubling ? this.earn(acks.count - doubling, cwndPackets) : 0);
    this.renoPackets += Math.max(0, Math.min(gainedPackets, this.limitPackets - cwndPackets));
    if (this.isRoundOver(state)) {
      if (this.hasEnoughSamples) this.judgeRound(this.roundPackets(state, acks));
      this.nextRound(state);
    }
    state.cwndPackets = this.renoPackets + this.delayPackets;
  }

  private judgeRound(roundPackets: number): void {
    const backlogPackets = this.backlogHalves(roundPackets) / 2;
    if (backlogPackets >= MOST_BACKLOG_PACKETS)
      this.delayPackets = Math.max(0, Math.floor(this.delayPackets - backlogPackets));
    else this.delayPackets += Math.max(0, Math.floor(roughFourthRoot(roundPackets ** 3) / 8) - 1);
  }
}

export const COMPOUND: Law = {
  name: "compound",
  kernelParameters: {},
  fluidWarning: "its queue and its losses may be off by a third",
  create: (settings) => new Compound(settings),
};
