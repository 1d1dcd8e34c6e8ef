import type { WindowLaw, WindowView } from "../window-law.js";

const REFERENCE_ROUND_TRIP_SECONDS = 0.025;
/** The kernel's bound on the doublings in one round trip of slow start. */
const MOST_DOUBLINGS = 16;

/** The kernel works it out in whole eighths. */
function slowness(view: WindowView): number {
  return Math.max(1, Math.floor((8 * view.minRoundTripSeconds) / REFERENCE_ROUND_TRIP_SECONDS) / 8);
}

/** Hybla (Caini and Firrincieli 2004): on any path the rate grows as fast as Reno's does on one of 25 ms. */
export function hyblaLaw(): WindowLaw {
  return {
    growthPerRoundTrip: (view) => slowness(view) ** 2,
    windowAfterLoss: (view) => view.windowPackets / 2,
    slowStartGrowthPerAck: (view) => 2 ** Math.min(MOST_DOUBLINGS, slowness(view)) - 1,
  };
}
