import type { Acks, CongestionState } from "../../congestion-control.js";
import { KernelControl, millisecondsOf } from "./kernel-control.js";

const RECKONING_MILLISECONDS = 31;

export const PEAK_PARAMETERS = { fast_convergence: 1, max_increment: 16, beta: 819, initial_ssthresh: 0 };

/** What BIC and CUBIC share: they remember the window of the last loss, and allow for delayed ACKs. */
export abstract class PeakControl extends KernelControl {
  protected override readonly dipsInRecovery = false;
  /** 0 before the first loss, and after a timeout. */
  protected peakPackets = 0;
  /** The packets for each ACK. The mean is rounded so that it never gets below 31. */
  private sixteenthsPerAck = 32;
  private reckonedPackets = 0;
  private reckonedMilliseconds = 0;
  private price = 1;

  /** The packets to be acknowledged for each that the window grows. */
  protected abstract packetsPerIncrease(state: CongestionState): number;

  protected override begin(state: CongestionState): void {
    state.ssthreshPackets = this.settings.parameters.initial_ssthresh || state.ssthreshPackets;
  }

  protected override measure(_state: CongestionState, { count, packets }: Readonly<Acks>): void {
    if (this.isOpen && count > 0) this.sixteenthsPerAck += packets / count - Math.floor(this.sixteenthsPerAck / 16);
  }

  /** Fast convergence: a flow that loses before reaching its last peak aims lower, to leave room for others. */
  protected override keptPackets(windowPackets: number, _state: CongestionState, isTimeout: boolean): number {
    const { beta, fast_convergence } = this.settings.parameters;
    const yields = fast_convergence && windowPackets < this.peakPackets;
    this.peakPackets = yields ? Math.floor((windowPackets * (1024 + beta)) / 2048) : windowPackets;
    if (isTimeout) [this.peakPackets, this.reckonedPackets, this.sixteenthsPerAck] = [0, 0, 32];
    return (windowPackets * beta) / 1024;
  }

  /** The ACKs for the window's next packet. They are reckoned again once the window has changed, or after a while. */
  protected priceAt(state: CongestionState, count: number): number {
    const isStale = millisecondsOf(state) - this.reckonedMilliseconds > RECKONING_MILLISECONDS;
    if (isStale || count > 1 || state.cwndPackets !== this.reckonedPackets) {
      this.reckonedPackets = state.cwndPackets;
      this.reckonedMilliseconds = millisecondsOf(state);
      this.price = Math.max(1, Math.floor((16 * this.packetsPerIncrease(state)) / this.sixteenthsPerAck)) + 1;
    }
    return this.price;
  }
}
