import type { WindowLaw } from "../window-law.js";

/** Westwood+ (Grieco and Mascolo 2004): a loss leaves the window that would carry the present rate with empty queues. */
export function westwoodLaw(): WindowLaw {
  return {
    growthPerRoundTrip: () => 1,
    windowAfterLoss: (view) => view.windowPackets * Math.min(1, view.minRoundTripSeconds / view.roundTripSeconds),
  };
}
