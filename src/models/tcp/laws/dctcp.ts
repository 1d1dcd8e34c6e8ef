import { bool, real } from "../../../network/declarations.js";
import {
  type Acks,
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../congestion-control.js";
import { Reno } from "./reno.js";

const DEFAULT_GAIN = 1 / 16;

/** DCTCP (RFC 8257): a mark takes half of α off the window, where α is a running mean of the share that is marked. */
class Dctcp extends Reno {
  readonly countsMarks = true;
  private alpha = 1;
  private roundEnd = 0;
  private roundPackets = 0;
  private markedPackets = 0;
  private pooledSeconds: number | undefined = undefined;

  private get gain(): number {
    const { dctcp_g_, ecnhat_g_ } = this.settings.parameters;
    return Math.min(1, Math.max(0, dctcp_g_ || ecnhat_g_ || DEFAULT_GAIN));
  }

  /** Marks come in most rounds, so their echoes grow the window like any ACK. */
  override onAcks(state: CongestionState, acks: Readonly<Acks>): void {
    this.roundPackets += acks.packets;
    this.markedPackets += acks.markedPackets;
    if (state.highestAck >= this.roundEnd && this.roundPackets > 0) {
      const rounds = acks.count > 1 ? Math.max(1, this.roundPackets / this.usedPackets(state)) : 1;
      this.average(this.markedPackets / this.roundPackets, rounds);
      this.roundEnd = state.nextSequence;
      this.roundPackets = this.markedPackets = 0;
    }
    if (!acks.isRecovering && (!acks.isHeld || acks.markedPackets > 0)) this.grow(state, acks.count);
  }

  onMark(state: CongestionState): number {
    const keptPackets = Math.max(1, (1 - this.alpha / 2) * this.usedPackets(state));
    return this.cutTo(keptPackets, keptPackets);
  }

  /** Alizadeh, Javanmard and Prabhakar (2011), equations 1 and 2. */
  override inPool(view: Readonly<PoolView>, acksPerPacket: number): PoolCoefficients {
    const { nowSeconds, markRatio, roundTripSeconds } = view;
    if (nowSeconds === undefined) this.alpha = markRatio;
    else this.average(markRatio, Math.max(0, nowSeconds - (this.pooledSeconds ?? nowSeconds)) / roundTripSeconds);
    this.pooledSeconds = nowSeconds;
    const coefficients = super.inPool(view, acksPerPacket);
    coefficients.markCutShare = this.alpha / 2;
    if (markRatio > 0) coefficients.relativeVariance = sawtooth(0, this.alpha / 2).relativeVariance;
    return coefficients;
  }

  private average(markedShare: number, rounds: number): void {
    this.alpha = markedShare + (this.alpha - markedShare) * (1 - this.gain) ** rounds;
  }
}

export const DCTCP: Law = {
  name: "dctcp",
  variables: { dctcp_: bool(), dctcp_g_: real(), ecnhat_: bool(), ecnhat_g_: real() },
  isChosen: ({ parameters }) => Boolean(parameters.dctcp_ || parameters.ecnhat_),
  adapt: () => ({ usesEcn: true }),
  warning:
    "dctcp_ and ecnhat_ turn DCTCP on, though ns 2.35 ignores them; for RED to mark all and drop none, set mark_p_ 2",
  create: (settings) => new Dctcp(settings),
};
