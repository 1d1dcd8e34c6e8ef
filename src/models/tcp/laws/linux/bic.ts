import type { CongestionState, Law } from "../../congestion-control.js";
import { PEAK_PARAMETERS, PeakControl } from "./peak-control.js";

const SEARCH_DIVISOR = 4;
const PACKETS_PER_INCREASE_BEFORE_LOSS = 20;

/** BIC (Xu, Harfoush and Rhee 2004): a binary search up to the last peak, and its mirror image beyond. */
class Bic extends PeakControl {
  protected override avoidCongestion(state: CongestionState, count: number): void {
    const { max_increment, low_window } = this.settings.parameters;
    const searchPackets = SEARCH_DIVISOR * max_increment;
    // Only near the peak does the pace change from packet to packet.
    for (let left = count; left > 0 && (left === count || state.cwndPackets < this.limitPackets);) {
      const shortPackets = this.peakPackets - state.cwndPackets;
      const evenPackets = shortPackets < -searchPackets ? Infinity : Math.max(1, shortPackets - searchPackets);
      const price = state.cwndPackets <= low_window ? state.cwndPackets + 1 : this.priceAt(state, left);
      const acks = Math.min(left, evenPackets * price);
      this.raise(state, this.earn(acks, price));
      left -= acks;
    }
  }

  protected packetsPerIncrease({ cwndPackets }: CongestionState): number {
    const { max_increment, smooth_part } = this.settings.parameters;
    const pastPackets = cwndPackets - this.peakPackets;
    const stepPackets =
      pastPackets < 0 ? Math.floor(-pastPackets / SEARCH_DIVISOR) : pastPackets / (SEARCH_DIVISOR - 1);
    let packets = (cwndPackets * smooth_part) / SEARCH_DIVISOR;
    if (stepPackets >= max_increment) packets = cwndPackets / max_increment;
    else if (pastPackets >= SEARCH_DIVISOR) packets = (cwndPackets * (SEARCH_DIVISOR - 1)) / pastPackets;
    else if (stepPackets > 1) packets = cwndPackets / stepPackets;
    return Math.min(Math.floor(packets), this.peakPackets > 0 ? Infinity : PACKETS_PER_INCREASE_BEFORE_LOSS);
  }

  protected override keptPackets(windowPackets: number, state: CongestionState, isTimeout: boolean): number {
    const keptPackets = super.keptPackets(windowPackets, state, isTimeout);
    return windowPackets <= this.settings.parameters.low_window ? windowPackets / 2 : keptPackets;
  }
}

export const BIC: Law = {
  name: "bic",
  kernelParameters: { ...PEAK_PARAMETERS, low_window: 14, smooth_part: 20 },
  create: (settings) => new Bic(settings),
};
