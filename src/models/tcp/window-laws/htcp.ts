import type { WindowLaw, WindowView } from "../window-law.js";

const RENO_FOR_SECONDS = 1;
const REFERENCE_ROUND_TRIP_SECONDS = 0.1;
const SHORTEST_ADAPTIVE_ROUND_TRIP_SECONDS = 0.01;
const MAX_KEPT_SHARE = 102 / 128;

/** Enough is kept to leave the link busy once the queue has drained. Until the flow has settled, that is a half. */
function keptShare(view: WindowView): number {
  const hasSettled = view.peakWindowPackets > 0 && view.minRoundTripSeconds > SHORTEST_ADAPTIVE_ROUND_TRIP_SECONDS;
  if (!hasSettled) return 0.5;
  return Math.min(MAX_KEPT_SHARE, Math.max(0.5, view.minRoundTripSeconds / view.maxRoundTripSeconds));
}

/** H-TCP as Linux 2.6.22 has it: the increase grows with the time since the last loss. */
export function htcpLaw(): WindowLaw {
  return {
    growthPerRoundTrip(view) {
      const lateSeconds = Math.max(0, view.secondsSinceCut - RENO_FOR_SECONDS);
      const boost = 1 + Math.floor(10 * lateSeconds + (lateSeconds * lateSeconds) / 4);
      const eighths = Math.floor((8 * REFERENCE_ROUND_TRIP_SECONDS) / view.minRoundTripSeconds);
      const roundTripScale = Math.min(10, Math.max(0.5, eighths / 8));
      return 2 * Math.max(1, Math.floor(boost / roundTripScale)) * (1 - keptShare(view));
    },
    windowAfterLoss: (view) => keptShare(view) * view.windowPackets,
    peakAfterLoss: (view) => view.windowPackets,
  };
}
