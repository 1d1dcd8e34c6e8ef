import { int } from "../../../network/declarations.js";
import {
  type Acks,
  backlogPacketsOf,
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../congestion-control.js";
import { Reno } from "./reno.js";

export const VEGAS_FLOOR_PACKETS = 2;

/** A quarter of the window is given up, or a half if the lost packet had been sent before. */
export function windowAfterVegasRecovery(packets: number, wasResent: boolean): number {
  if (packets <= 3) return VEGAS_FLOOR_PACKETS;
  return wasResent ? packets >> 1 : packets - (packets >> 2);
}

/** Flows that lose a packet in this many round trips never come to rest. */
const STIRRING_ROUNDS = 50;

/**
 * A pool that keeps between so many packets in queues. Without losses it rests anywhere in that band. Losses spread
 * its flows over the band, so their mean rests in the middle.
 */
export function backlogKeeper(
  view: Readonly<PoolView>,
  least: number,
  most: number,
  cutShare: number,
): PoolCoefficients {
  const backlogPackets = backlogPacketsOf(view);
  const ramp = (packets: number): number => Math.min(1, Math.max(0, packets));
  const resting = ramp(least - backlogPackets) - ramp(backlogPackets - most);
  const stirred = Math.max(-1, Math.min(1, (least + most - 2 * backlogPackets) / (most - least + 2)));
  const stirredShare = Math.min(1, STIRRING_ROUNDS * view.windowPackets * (view.lossRatio ?? 0));
  return { ...sawtooth(resting + stirredShare * (stirred - resting), cutShare), relativeVariance: 0 };
}

/** Brakmo and Peterson (1995): once a round trip, the window is steered by how many packets it keeps in queues. */
export class Vegas extends Reno {
  private growthPerAck = 0;
  private isGrowingRound = true;
  private roundLeft = 0;
  private baseSeconds = Infinity;
  private latestSeconds = Infinity;

  onRoundTrip(_state: CongestionState, sampleSeconds: number): void {
    this.latestSeconds = sampleSeconds;
    this.baseSeconds = Math.min(this.baseSeconds, sampleSeconds);
  }

  /** Packets time their own rounds, and call `steer` and `open` themselves. */
  override onAcks(state: CongestionState, acks: Readonly<Acks>): void {
    if (acks.isRecovering) return;
    for (let left = acks.packets, pieces = 0; left > 0; pieces++) {
      if (this.roundLeft <= 0) {
        const queuedShare = 1 - this.baseSeconds / this.latestSeconds || 0;
        this.steer(state, Math.round(this.usedPackets(state) * queuedShare));
        this.roundLeft = Math.max(1, Math.floor(this.usedPackets(state)));
      }
      const packets = pieces < 2 ? Math.min(left, this.roundLeft) : left;
      const isUsed = acks.wasWindowFull && state.cwndPackets <= this.settings.windowLimitPackets + 1;
      this.open(state, isUsed ? (acks.count * packets) / acks.packets : 0);
      this.roundLeft -= packets;
      left -= packets;
    }
  }

  override onLoss(state: CongestionState, isTimeout: boolean): number {
    if (isTimeout) return super.onLoss(state, isTimeout);
    this.growthPerAck = 0;
    return windowAfterVegasRecovery(Math.floor(this.usedPackets(state)), false);
  }

  override inPool(view: Readonly<PoolView>): PoolCoefficients {
    return backlogKeeper(view, this.settings.parameters.v_alpha_, this.settings.parameters.v_beta_, 0.25);
  }

  /** At the end of a round. */
  steer(state: Pick<CongestionState, "cwndPackets" | "ssthreshPackets">, backlogPackets: number): void {
    const { v_alpha_, v_beta_, v_gamma_ } = this.settings.parameters;
    this.growthPerAck = 0;
    if (state.cwndPackets >= state.ssthreshPackets) {
      if (backlogPackets < v_alpha_ && backlogPackets <= v_beta_) this.growthPerAck = 1 / state.cwndPackets;
      if (backlogPackets <= v_beta_) return;
      state.cwndPackets--;
    } else {
      // Slow start doubles only every other round, so that the round between can be measured.
      this.isGrowingRound = !this.isGrowingRound;
      if (this.isGrowingRound && backlogPackets <= v_gamma_) this.growthPerAck = 1;
      if (!this.isGrowingRound || backlogPackets <= v_gamma_) return;
      state.ssthreshPackets = VEGAS_FLOOR_PACKETS;
      state.cwndPackets -= state.cwndPackets / 8;
    }
    if (state.cwndPackets < VEGAS_FLOOR_PACKETS) state.cwndPackets = VEGAS_FLOOR_PACKETS;
  }

  /** `count` is of the ACKs that found the window in use. */
  open(state: Pick<CongestionState, "cwndPackets" | "ssthreshPackets">, count: number): void {
    const roomPackets = this.growthPerAck === 1 ? Math.ceil(state.ssthreshPackets - state.cwndPackets) : Infinity;
    if (roomPackets <= 0) this.growthPerAck = 0;
    else state.cwndPackets += Math.min(roomPackets, count * this.growthPerAck);
  }
}

export const VEGAS: Law = {
  name: "vegas",
  className: "Agent/TCP/Vegas",
  variables: { v_alpha_: int(1), v_beta_: int(3), v_gamma_: int(1) },
  isChosen: ({ variant }) => variant === "vegas",
  create: (settings) => new Vegas(settings),
};
