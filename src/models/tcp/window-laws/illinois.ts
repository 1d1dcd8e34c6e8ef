import type { WindowLaw, WindowView } from "../window-law.js";

const RENO_BELOW_PACKETS = 15;
const [LEAST_GAIN_PACKETS, MOST_GAIN_PACKETS] = [0.3, 10];

/** How far the queueing delay has come from one share of the longest seen to another, from 0 to 1. */
function delayBetween(view: WindowView, lowShare: number, highShare: number): number {
  const longestSeconds = view.maxRoundTripSeconds - view.minRoundTripSeconds;
  const share = longestSeconds > 0 ? (view.roundTripSeconds - view.minRoundTripSeconds) / longestSeconds : 0;
  return Math.min(1, Math.max(0, (share - lowShare) / (highShare - lowShare)));
}

/** TCP-Illinois (Liu, Başar and Srikant 2006): the longer the queue, the smaller the gain. */
export function illinoisLaw(): WindowLaw {
  return {
    growthPerRoundTrip(view) {
      if (view.windowPackets < RENO_BELOW_PACKETS) return 1;
      return MOST_GAIN_PACKETS / (1 + delayBetween(view, 0.01, 1) * (MOST_GAIN_PACKETS / LEAST_GAIN_PACKETS - 1));
    },
    // Linux 2.6.22 keeps the share that the paper gives up.
    windowAfterLoss: (view) =>
      view.windowPackets * (view.windowPackets < RENO_BELOW_PACKETS ? 0.5 : (1 + 3 * delayBetween(view, 0.1, 0.8)) / 8),
  };
}
