import type { TcpSettings } from "../../../../network/tcp-settings.js";
import type { Acks, CongestionControl, CongestionState } from "../../congestion-control.js";

/**
 * What the laws of Linux 2.6.22 share, as ns-2 has them; by itself it is that kernel's Reno. The window is whole, and
 * grows once enough ACKs have been counted. Rounding there decides which packet is lost, so the laws round likewise.
 * A fluid also sees how far the count has come, as the window's fraction.
 */
export class KernelControl implements CongestionControl {
  /** What has been counted towards the window's next packet. */
  protected credit = 0;
  protected creditShare = 0;
  /** No loss is being repaired. */
  protected isOpen = true;
  /** Rate halving may take the window down to half of the threshold. */
  protected readonly dipsInRecovery: boolean = true;
  /** Acknowledged since the window last grew (RFC 3465). */
  private ackedPackets = 0;
  private hasBegun = false;

  constructor(protected settings: TcpSettings) {}

  onSettings(settings: TcpSettings): void {
    this.settings = settings;
  }

  onAcks(state: CongestionState, acks: Readonly<Acks>): void {
    const windowPackets = (state.cwndPackets = Math.floor(state.cwndPackets));
    if (!this.hasBegun) this.begin?.(state);
    this.hasBegun = true;
    if (!this.isOpen && !acks.isRecovering && !acks.isAfterTimeout) this.onRecovered(state);
    this.ackedPackets += acks.packets;
    this.measure?.(state, acks);
    // A window that the law has only just opened is not full.
    if (!acks.isRecovering && !acks.isHeld && state.cwndPackets <= windowPackets) this.grow(state, acks);
    if (state.cwndPackets < this.limitPackets) state.cwndPackets += Math.min(0.999, this.creditShare);
  }

  onLoss(state: CongestionState, isTimeout: boolean): number {
    const keptPackets = this.keptPackets(Math.floor(state.cwndPackets), state, isTimeout);
    this.credit = this.creditShare = this.ackedPackets = 0;
    this.isOpen = false;
    return Math.max(2, Math.floor(keptPackets));
  }

  onRecovery(state: CongestionState): void {
    if (this.dipsInRecovery) state.cwndPackets = Math.floor(state.ssthreshPackets / 2);
  }

  onRecovered(_state: CongestionState): void {
    this.isOpen = true;
  }

  /** At the first ACK. */
  protected begin?(state: CongestionState): void;
  /** At each ACK of new data, in recovery too. */
  protected measure?(state: CongestionState, acks: Readonly<Acks>): void;

  /** And not ACKs, so that delayed ACKs do not slow it. */
  protected get countsPackets(): boolean {
    return this.settings.parameters.sysctl_tcp_abc !== 0;
  }

  protected get limitPackets(): number {
    return Math.floor(this.settings.windowLimitPackets);
  }

  protected keptPackets(windowPackets: number, _state: CongestionState, _isTimeout: boolean): number {
    return windowPackets / 2;
  }

  protected grow(state: CongestionState, acks: Readonly<Acks>): void {
    if (!acks.wasWindowFull) return;
    const count = this.slowStart(state, acks.count);
    if (count > 0) this.avoidCongestion(state, count, acks.packets / acks.count, acks);
  }

  protected avoidCongestion(
    state: CongestionState,
    count: number,
    _packetsPerAck: number,
    _acks: Readonly<Acks>,
  ): void {
    if (!this.countsPackets) return this.raise(state, this.earn(count, state.cwndPackets + 1));
    const gainedPackets = Math.min(Math.ceil(count), Math.floor(this.ackedPackets / state.cwndPackets));
    this.ackedPackets -= gainedPackets * state.cwndPackets;
    this.creditShare = this.ackedPackets / state.cwndPackets;
    this.raise(state, gainedPackets);
  }

  /** Goes on until the window has passed the threshold, and returns the ACKs that are left. */
  protected slowStart(
    state: CongestionState,
    count: number,
    roomPackets = state.ssthreshPackets + 1 - state.cwndPackets,
  ): number {
    const doubling = Math.min(count, Math.floor(roomPackets));
    if (doubling <= 0) return count;
    const packetsPerAck = this.settings.parameters.sysctl_tcp_abc > 1 && this.ackedPackets >= 2 * count ? 2 : 1;
    this.ackedPackets = 0;
    const packets = Math.floor((this.creditShare = Math.min(0.999, this.creditShare) + doubling * packetsPerAck));
    this.creditShare -= packets;
    this.raise(state, packets);
    // A count that is left from before an idle spell is spent at once.
    for (; this.credit >= state.cwndPackets && state.cwndPackets < this.limitPackets; state.cwndPackets++)
      this.credit -= state.cwndPackets;
    return count - doubling;
  }

  /** The packets that are due, at one for each `price` counted. As the count restarts from 0, one ACK earns one at most. */
  protected earn(count: number, price: number, creditPerAck = 1): number {
    const credit = Math.min(this.credit, price - Math.min(1, count) * creditPerAck) + count * creditPerAck;
    this.credit = credit % price;
    this.creditShare = this.credit / price;
    return Math.floor(credit / price);
  }

  protected raise(state: CongestionState, packets: number): void {
    state.cwndPackets += Math.max(0, Math.min(packets, this.limitPackets - state.cwndPackets));
  }
}

export function millisecondsOf(state: CongestionState): number {
  return Math.trunc(state.nowSeconds * 1000);
}

/** The smoothed round trip, as the kernel keeps it. */
export function roundTripEighthsOf(state: CongestionState): number {
  return Math.round(state.smoothedRoundTripSeconds * 8000);
}
