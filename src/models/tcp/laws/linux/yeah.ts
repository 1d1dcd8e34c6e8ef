import {
  type Acks,
  backlogPacketsOf,
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../../congestion-control.js";
import { DelayControl } from "./delay-control.js";

const MOST_BACKLOG_PACKETS = 80;
const PACKETS_PER_FAST_INCREASE = 100;
/** After so many slow rounds it believes that Reno flows fill the queue, and after so many fast ones that they are gone. */
const [RIVALRY_ROUNDS, PEACE_ROUNDS] = [16, 50];

function cutPackets(windowPackets: number, backlogPackets: number, slowRounds: number): number {
  const halfPackets = Math.max(2, Math.floor(windowPackets / 2));
  if (slowRounds >= RIVALRY_ROUNDS) return halfPackets;
  return Math.max(Math.min(backlogPackets, halfPackets), Math.floor(windowPackets / 8));
}

/** YeAH (Baiocchi, Castellani and Vacirca 2007): Scalable's gain while queues are short, and Reno's after that. */
class Yeah extends DelayControl {
  private backlogPackets = 0;
  private slowRounds = 0;
  private fastRounds = 0;
  /** The window that a Reno flow would have, below which it does not drain the queue. */
  private rivalPackets = 2;

  /** The slow mode adds a packet in each round, so the backlog beyond where it begins counts its rounds. */
  inPool(view: Readonly<PoolView>, acksPerPacket: number): PoolCoefficients {
    const { windowPackets } = view;
    const slowRounds = backlogPacketsOf(view) - Math.min(MOST_BACKLOG_PACKETS, windowPackets / 9);
    const growthPackets = slowRounds > 0 ? acksPerPacket : Math.max(1, windowPackets / PACKETS_PER_FAST_INCREASE);
    const cutShare = cutPackets(windowPackets, backlogPacketsOf(view), slowRounds) / windowPackets;
    return sawtooth(growthPackets, Math.min(0.5, Math.max(1 / 8, cutShare)));
  }

  protected override grow(state: CongestionState, acks: Readonly<Acks>): void {
    super.grow(state, acks);
    if (!acks.wasWindowFull || !this.isRoundOver(state)) return;
    if (this.hasEnoughSamples) this.judgeRound(state);
    this.nextRound(state);
  }

  protected override avoidCongestion(state: CongestionState, count: number, packetsPerAck: number): void {
    const fastPrice = Math.min(state.cwndPackets, PACKETS_PER_FAST_INCREASE) + 1;
    // In ns-2 the slow mode does not heed `window_`.
    if (this.slowRounds > 0) state.cwndPackets += this.earn(count, state.cwndPackets);
    else this.raise(state, this.earn(count, fastPrice, this.isOpen ? packetsPerAck : 1));
  }

  protected override keptPackets(windowPackets: number): number {
    this.fastRounds = 0;
    this.rivalPackets = Math.max(2, Math.floor(this.rivalPackets / 2));
    return windowPackets - cutPackets(windowPackets, this.backlogPackets, this.slowRounds);
  }

  private judgeRound(state: CongestionState): void {
    const { cwndPackets } = state;
    const delayMicroseconds = this.leastMicroseconds - this.baseMicroseconds;
    this.backlogPackets = Math.floor((cwndPackets * delayMicroseconds) / this.leastMicroseconds);
    const isLong = this.backlogPackets > MOST_BACKLOG_PACKETS;
    if (!isLong && 8 * delayMicroseconds <= this.baseMicroseconds) {
      this.slowRounds = 0;
      if (++this.fastRounds > PEACE_ROUNDS) [this.rivalPackets, this.fastRounds] = [2, 0];
      return;
    }
    if (isLong && cwndPackets > this.rivalPackets) {
      const drainedPackets = cwndPackets - Math.min(this.backlogPackets, Math.floor(cwndPackets / 2));
      state.ssthreshPackets = state.cwndPackets = Math.max(drainedPackets, this.rivalPackets);
    }
    this.rivalPackets = this.rivalPackets > 2 ? this.rivalPackets + 1 : Math.max(2, Math.floor(state.cwndPackets / 2));
    this.slowRounds++;
  }
}

export const YEAH: Law = {
  name: "yeah",
  kernelParameters: {},
  fluidWarning: "its goodput may be off by a quarter",
  create: (settings) => new Yeah(settings),
};
