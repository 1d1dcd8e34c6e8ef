import type { TcpSettings } from "../../../network/agents.js";
import type { WindowLaw, WindowView } from "../window-law.js";

const SLOW_START_BACKLOG_PACKETS = 1;

/** The packets that a flow keeps waiting in queues: what it has in flight beyond what an empty path would hold. */
export function vegasBacklogPackets(view: WindowView): number {
  return view.windowPackets * (1 - view.minRoundTripSeconds / view.roundTripSeconds);
}

/** Vegas holds its backlog, rounded to whole packets, between alpha and beta. */
export function vegasLaw({ vegasAlphaPackets, vegasBetaPackets, usesKernelAlgorithm }: TcpSettings): WindowLaw {
  const law: WindowLaw = {
    growthPerRoundTrip(view) {
      const backlogPackets = Math.round(vegasBacklogPackets(view));
      if (backlogPackets > vegasBetaPackets) return -1;
      return backlogPackets < vegasAlphaPackets ? 1 : 0;
    },
    windowAfterLoss: (view) => 0.75 * view.windowPackets,
  };
  return usesKernelAlgorithm ? asInLinux(law) : law;
}

/** Linux halves at a loss, and steps from the window of the round before, so in every other round. */
function asInLinux(law: WindowLaw): WindowLaw {
  return {
    growthPerRoundTrip: (view) => law.growthPerRoundTrip(view) / 2,
    windowAfterLoss: (view) => view.windowPackets / 2,
    windowOnLeavingSlowStart(view) {
      // It judges the round that has just been acknowledged, whose window was half the present one.
      const backlogPackets = vegasBacklogPackets(view) / 2;
      return backlogPackets > SLOW_START_BACKLOG_PACKETS ? view.windowPackets / 2 - backlogPackets + 2 : undefined;
    },
  };
}
