import {
  type Acks,
  type CongestionControl,
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../congestion-control.js";
import { tfrcPacketsPerSecond } from "../tfrc-equation.js";

/** The weights of RFC 3448's eight intervals add up to this. */
const INTERVALS_AVERAGED = 6;
/** The open interval counts only when it raises the mean, so a receiver reports fewer losses than there are. */
const INTERVAL_BIAS = 1.12;
/** The mean of eight weighted intervals strays by this relative variance, and the rate by a quarter of it. */
const INTERVAL_VARIANCE = 0.145;
const NEWTON_STEPS = 5;
const NUDGE = 1e-4;

const windowAt = (intervalPackets: number): number => tfrcPacketsPerSecond(1 / intervalPackets, 1);

/** Each packet lengthens the mean interval between loss events and each event shortens it, and the window follows. */
function coefficientsAt(windowPackets: number): PoolCoefficients {
  let intervalPackets = Math.max(1, (windowPackets * windowPackets) / 1.5);
  /** Of the window's logarithm over the interval's. */
  let slope = 0.5;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const reachedPackets = windowAt(intervalPackets);
    slope = (windowAt(intervalPackets * (1 + NUDGE)) / reachedPackets - 1) / NUDGE;
    intervalPackets = Math.max(1, intervalPackets * (windowPackets / reachedPackets) ** (1 / slope));
  }
  const cutShare = slope / INTERVALS_AVERAGED;
  const growthPackets = (cutShare * INTERVAL_BIAS * windowPackets * windowPackets) / intervalPackets;
  return { ...sawtooth(growthPackets, cutShare), relativeVariance: INTERVAL_VARIANCE / 4 };
}

/** TFRC (RFC 3448) as a fluid, whose window is what it sends in a round trip. Its packets have their own rate control. */
class Tfrc implements CongestionControl {
  private hasLost = false;

  onAcks(state: CongestionState, { packets }: Readonly<Acks>): void {
    const { cwndPackets } = state;
    const isDoubling = !this.hasLost && cwndPackets < state.ssthreshPackets;
    state.cwndPackets += isDoubling ? packets : (packets * coefficientsAt(cwndPackets).growthPackets) / cwndPackets;
  }

  /** Slow start ends at the rate that the receiver has seen, which is about half of what was sent. */
  onLoss({ cwndPackets, ssthreshPackets }: CongestionState, isTimeout: boolean): number {
    const halves = isTimeout || (!this.hasLost && cwndPackets < ssthreshPackets);
    this.hasLost = true;
    return cwndPackets * (halves ? 0.5 : 1 - coefficientsAt(cwndPackets).lossCutShare);
  }

  inPool(view: Readonly<PoolView>): PoolCoefficients {
    return coefficientsAt(view.windowPackets);
  }
}

export const TFRC: Law = {
  name: "tfrc",
  isChosen: ({ protocol }) => protocol === "tfrc" || protocol === "dccp-tfrc",
  create: () => new Tfrc(),
};
