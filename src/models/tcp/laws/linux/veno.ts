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

const CONGESTED_FROM_HALVES = 6;

/** Veno (Fu and Liew 2003): a loss with no queue is taken for noise, and with a queue the window grows half as fast. */
class Veno extends DelayControl {
  protected override readonly dipsInRecovery = false;
  private isCongested = false;
  /** With a queue, every other packet that is earned is passed up. */
  private takesNext = true;

  /** It has no rounds: each ACK is judged by itself. */
  protected override begin(): void {
    this.leastMicroseconds = Infinity;
  }

  inPool(view: Readonly<PoolView>, acksPerPacket: number): PoolCoefficients {
    const isCongested = Math.ceil(2 * backlogPacketsOf(view)) >= CONGESTED_FROM_HALVES;
    return isCongested ? sawtooth(acksPerPacket / 2, 0.5) : sawtooth(acksPerPacket, 0.2);
  }

  protected override grow(state: CongestionState, acks: Readonly<Acks>): void {
    if (!this.isOpen || !acks.wasWindowFull) return super.grow(state, acks);
    if (this.hasEnoughSamples) {
      this.isCongested = this.backlogHalves(state.cwndPackets) >= CONGESTED_FROM_HALVES;
      const count = this.slowStart(state, acks.count);
      const earnedPackets = count > 0 ? this.earn(count, state.cwndPackets + 1) : 0;
      this.raise(state, this.isCongested ? Math.floor((earnedPackets + Number(this.takesNext)) / 2) : earnedPackets);
      if (this.isCongested && earnedPackets % 2 === 1) this.takesNext = !this.takesNext;
      if (this.isCongested && count > 0) this.creditShare = (this.creditShare + Number(this.takesNext)) / 2;
    } else {
      super.grow(state, acks);
    }
    this.begin();
  }

  protected override keptPackets(windowPackets: number): number {
    return this.isCongested ? windowPackets / 2 : (4 * windowPackets) / 5;
  }
}

export const VENO: Law = {
  name: "veno",
  kernelParameters: {},
  fluidWarning: "its goodput may be off by a quarter",
  create: (settings) => new Veno(settings),
};
