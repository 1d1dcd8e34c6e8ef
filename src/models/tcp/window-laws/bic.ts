import type { WindowLaw, WindowView } from "../window-law.js";

/** The share of the window that BIC and CUBIC keep at a loss. */
export const BIC_KEPT_SHARE = 819 / 1024;
export const BIC_MAX_STEP_PACKETS = 16;
const RENO_BELOW_PACKETS = 14;
const SEARCH_DIVISOR = 4;
const PLATEAU_STEP_PACKETS = 0.2;
const GROWTH_BEFORE_FIRST_LOSS = 1 / 20;

/** Linux's estimate of the packets per ACK starts at 2, and its integer mean never gets below this. */
const ESTIMATED_PACKETS_PER_ACK = 31 / 16;

/**
 * What a step that BIC or CUBIC wants in a round trip comes to. Linux turns it into a count of ACKs, scales that by
 * its estimate of the packets per ACK, rounds down, and grows at the ACK after the count is reached.
 */
export function countedStepPackets(wantedPackets: number, windowPackets: number): number {
  return windowPackets / Math.max(2, windowPackets / wantedPackets / ESTIMATED_PACKETS_PER_ACK + 0.5);
}

/** Fast convergence: a flow that loses before reaching its last peak aims lower, to leave room for others. */
export function convergingPeak({ windowPackets, peakWindowPackets }: WindowView): number {
  return windowPackets < peakWindowPackets ? (windowPackets * (1 + BIC_KEPT_SHARE)) / 2 : windowPackets;
}

function searchStepPackets(pastPeakPackets: number): number {
  if (pastPeakPackets >= SEARCH_DIVISOR) return pastPeakPackets / (SEARCH_DIVISOR - 1);
  const stepPackets = Math.floor(-pastPeakPackets / SEARCH_DIVISOR);
  return stepPackets > 1 ? stepPackets : PLATEAU_STEP_PACKETS;
}

/** BIC as Linux 2.6.22 has it: a binary search up to the last peak, and its mirror image beyond. */
export function bicLaw(): WindowLaw {
  return {
    growthPerRoundTrip({ windowPackets, peakWindowPackets }) {
      if (windowPackets <= RENO_BELOW_PACKETS) return windowPackets / (windowPackets + 1);
      const step = Math.min(BIC_MAX_STEP_PACKETS, searchStepPackets(windowPackets - peakWindowPackets));
      const least = peakWindowPackets > 0 ? 0 : GROWTH_BEFORE_FIRST_LOSS * windowPackets;
      return countedStepPackets(Math.max(step, least), windowPackets);
    },
    windowAfterLoss: ({ windowPackets }) =>
      windowPackets * (windowPackets <= RENO_BELOW_PACKETS ? 0.5 : BIC_KEPT_SHARE),
    peakAfterLoss: convergingPeak,
  };
}
