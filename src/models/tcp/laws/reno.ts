import type { TcpSettings } from "../../../network/tcp-settings.js";
import {
  type Acks,
  type CongestionControl,
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../congestion-control.js";

/** ns-2's slow start, additive increase and multiplicative decrease. Its other laws change the last two. */
export class Reno implements CongestionControl {
  private hasCut = false;
  /** Until the first loss and after a timeout, limited slow start (RFC 3742) goes on above the threshold. */
  private isProbing = true;
  private cutWindowPackets = 0;
  private cutThresholdPackets = 0;

  constructor(protected settings: TcpSettings) {}

  onSettings(settings: TcpSettings): void {
    this.settings = settings;
  }

  onAcks(state: CongestionState, acks: Readonly<Acks>): void {
    if (!acks.isRecovering && !acks.isHeld) this.grow(state, acks.count);
  }

  /** The first cut, and any in slow start, halve whatever the law says. */
  onLoss(state: CongestionState, isTimeout: boolean): number {
    const { cutsExactly } = this.settings.options;
    const usedPackets = this.usedPackets(state);
    const keptPackets = this.keptPackets(cutsExactly ? usedPackets : Math.trunc(usedPackets), state);
    const halves = !this.hasCut || state.cwndPackets < state.ssthreshPackets;
    const windowPackets = halves || this.keptShare === 0.5 ? usedPackets / 2 : keptPackets;
    this.hasCut = true;
    this.isProbing = isTimeout;
    return this.cutTo(
      halves || isTimeout ? usedPackets / 2 : keptPackets,
      cutsExactly ? windowPackets : Math.trunc(windowPackets),
    );
  }

  onRecovery(state: CongestionState): void {
    state.cwndPackets = this.cutWindowPackets;
    state.ssthreshPackets = this.cutThresholdPackets;
  }

  inPool({ windowPackets }: Readonly<PoolView>, acksPerPacket: number): PoolCoefficients {
    const growthPackets = acksPerPacket * windowPackets * this.stepPerAck(windowPackets);
    return sawtooth(growthPackets, 1 - this.keptPackets(windowPackets) / windowPackets);
  }

  protected get keptShare(): number {
    return this.settings.decreaseFactor;
  }

  /** In congestion avoidance. */
  protected stepPerAck(cwndPackets: number): number {
    return this.settings.increasePackets / cwndPackets;
  }

  /** What a loss leaves of the window in force. A pool has no `state`. */
  protected keptPackets(usedPackets: number, _state?: CongestionState): number {
    return this.keptShare * usedPackets;
  }

  protected usedPackets(state: CongestionState): number {
    return state.usedWindowPackets ?? Math.min(state.cwndPackets, this.settings.windowLimitPackets);
  }

  /** Notes a cut for `onRecovery`, and returns its threshold. */
  protected cutTo(thresholdPackets: number, windowPackets: number): number {
    this.cutWindowPackets = windowPackets;
    this.cutThresholdPackets = thresholdPackets;
    return Math.max(2, thresholdPackets);
  }

  protected grow(state: CongestionState, count: number): void {
    const doubling = Math.max(0, Math.min(count, Math.ceil(state.ssthreshPackets - state.cwndPackets)));
    state.cwndPackets += doubling;
    if (count > doubling) state.cwndPackets = this.avoidCongestion(state.cwndPackets, count - doubling);
  }

  /** The window after these ACKs. Over many, its square grows at the rate that it has half way. */
  protected avoidCongestion(cwndPackets: number, count: number): number {
    if (count <= 1) return cwndPackets + count * this.limitedStep(cwndPackets);
    const middle = Math.sqrt(cwndPackets ** 2 + (count - 1) * cwndPackets * this.limitedStep(cwndPackets));
    const step = this.limitedStep(middle);
    return Math.sqrt(cwndPackets ** 2 + count * step * (2 * middle + step));
  }

  private limitedStep(cwndPackets: number): number {
    const step = this.stepPerAck(cwndPackets);
    const { maxSsthreshPackets } = this.settings;
    if (!this.isProbing || maxSsthreshPackets <= 0) return step;
    const rounds = Math.trunc(cwndPackets / (maxSsthreshPackets / 2));
    return rounds > 0 ? Math.max(step, 1 / rounds) : step;
  }
}

export const RENO: Law = { name: "reno", windowOption: 1, create: (settings) => new Reno(settings) };
