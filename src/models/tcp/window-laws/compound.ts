import type { TcpSettings } from "../../../network/agents.js";
import type { WindowLaw } from "../window-law.js";
import { renoLaw } from "./reno.js";
import { vegasBacklogPackets } from "./vegas.js";

/** The backlog swings between nothing and 30 packets, and the law holds it at the mean. */
const MOST_BACKLOG_PACKETS = 15;

/**
 * Compound TCP (Tan, Song, Zhang and Sridharan 2006): Reno's window, plus one that grows fast while queues are short
 * and then gives way to Reno's. In ns-2 it learns of delay only from timestamps.
 */
export function compoundLaw(settings: TcpSettings): WindowLaw {
  if (!settings.usesTimestamps) return renoLaw(settings);
  return {
    growthPerRoundTrip(view) {
      const { windowPackets, peakWindowPackets, secondsSinceCut, roundTripSeconds } = view;
      if (vegasBacklogPackets(view) < MOST_BACKLOG_PACKETS) return Math.max(1, Math.floor(windowPackets ** 0.75 / 8));
      return windowPackets > peakWindowPackets / 2 + secondsSinceCut / roundTripSeconds ? 0 : 1;
    },
    windowAfterLoss: (view) => view.windowPackets / 2,
    peakAfterLoss: (view) => view.windowPackets,
  };
}
