import {
  type Acks,
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../../congestion-control.js";
import { KernelControl, roundTripEighthsOf } from "./kernel-control.js";

const LARGEST_WINDOW_PACKETS = 65_535;
/** Steps are counted in 128ths of a packet, so a large enough window stops growing. */
const UNIT = 128;

/** Hybla (Caini and Firrincieli 2004): on any path the rate grows as fast as Reno's does on one of `rtt0` ms. */
class Hybla extends KernelControl {
  /** The least round trip over `rtt0`, in whole eighths. */
  private slowness = Infinity;
  private owedParts = 0;

  inPool({ windowPackets, minRoundTripSeconds }: Readonly<PoolView>, acksPerPacket: number): PoolCoefficients {
    this.slowness = this.slownessAt(8000 * minRoundTripSeconds);
    return sawtooth((acksPerPacket * windowPackets * this.partsPerAck(windowPackets)) / UNIT, 0.5);
  }

  protected override begin(state: CongestionState): void {
    this.slowness = this.slownessAt(roundTripEighthsOf(state));
    if (state.highestAck <= state.cwndPackets) state.cwndPackets = Math.floor(this.slowness);
  }

  protected override grow(state: CongestionState, acks: Readonly<Acks>): void {
    const slowness = (this.slowness = Math.min(this.slowness, this.slownessAt(roundTripEighthsOf(state))));
    if (!this.isOpen || !acks.wasWindowFull) return super.grow(state, acks);
    const { cwndPackets, ssthreshPackets } = state;
    const isSlowStart = cwndPackets < ssthreshPackets;
    const partsPerAck = isSlowStart
      ? 2 ** Math.min(16, Math.floor(slowness)) * Math.floor(UNIT * 2 ** (slowness % 1)) - UNIT
      : this.partsPerAck(cwndPackets);
    this.owedParts += acks.count * partsPerAck;
    this.raise(
      state,
      Math.min(Math.floor(this.owedParts / UNIT), isSlowStart ? ssthreshPackets - cwndPackets : Infinity),
    );
    this.creditShare = (this.owedParts %= UNIT) / UNIT;
  }

  private partsPerAck(windowPackets: number): number {
    return Math.floor((UNIT * this.slowness ** 2) / windowPackets);
  }

  private slownessAt(eighthsOfMillisecond: number): number {
    return Math.max(1, Math.floor(eighthsOfMillisecond / this.settings.parameters.rtt0) / 8);
  }
}

export const HYBLA: Law = {
  name: "hybla",
  kernelParameters: { rtt0: 25 },
  adapt: (settings) => ({
    windowLimitPackets: LARGEST_WINDOW_PACKETS,
    initialSsthreshPackets: settings.windowLimitPackets,
  }),
  create: (settings) => new Hybla(settings),
};
