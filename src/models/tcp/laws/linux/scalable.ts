import {
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../../congestion-control.js";
import { KernelControl } from "./kernel-control.js";

const ACKS_PER_INCREASE = 50;

/** Scalable TCP (Kelly 2003): 2% more each round trip, or one packet if that is more, and an eighth off. */
class Scalable extends KernelControl {
  inPool({ windowPackets }: Readonly<PoolView>, acksPerPacket: number): PoolCoefficients {
    return sawtooth(acksPerPacket * Math.max(1, windowPackets / ACKS_PER_INCREASE), 1 / 8);
  }

  protected override avoidCongestion(state: CongestionState, count: number): void {
    this.raise(state, this.earn(count, Math.min(state.cwndPackets, ACKS_PER_INCREASE) + 1));
  }

  protected override keptPackets(windowPackets: number): number {
    return windowPackets - Math.floor(windowPackets / 8);
  }
}

export const SCALABLE: Law = { name: "scalable", kernelParameters: {}, create: (settings) => new Scalable(settings) };
