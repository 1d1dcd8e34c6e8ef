import {
  type Acks,
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../../congestion-control.js";
import { KernelControl } from "./kernel-control.js";

/** ns-2's example of a kernel law. It grows even while its window is not in use. */
class NaiveReno extends KernelControl {
  protected override readonly dipsInRecovery = false;

  inPool(_view: Readonly<PoolView>, acksPerPacket: number): PoolCoefficients {
    return sawtooth(acksPerPacket * this.settings.parameters.alpha, 1 / this.settings.parameters.beta);
  }

  protected override grow(state: CongestionState, { count }: Readonly<Acks>): void {
    const left = this.slowStart(state, count, state.ssthreshPackets - state.cwndPackets);
    if (left > 0) this.raise(state, this.settings.parameters.alpha * this.earn(left, state.cwndPackets + 1));
  }

  protected override keptPackets(windowPackets: number): number {
    return windowPackets - Math.floor(windowPackets / this.settings.parameters.beta);
  }
}

export const NAIVE_RENO: Law = {
  name: "naive_reno",
  kernelParameters: { alpha: 1, beta: 2 },
  create: (settings) => new NaiveReno(settings),
};
