import type { TcpSettings } from "../../../network/agents.js";
import type { WindowLaw, WindowView } from "../window-law.js";

/** The packets that a flow keeps waiting in queues: what it has in flight beyond what an empty path would hold. */
export function vegasBacklogPackets(view: WindowView): number {
  return view.windowPackets * (1 - view.minRoundTripSeconds / view.roundTripSeconds);
}

/** Vegas holds its backlog, rounded to whole packets, between alpha and beta. */
export function vegasLaw({ vegasAlphaPackets, vegasBetaPackets }: TcpSettings): WindowLaw {
  return {
    growthPerRoundTrip(view) {
      const backlogPackets = Math.round(vegasBacklogPackets(view));
      if (backlogPackets > vegasBetaPackets) return -1;
      return backlogPackets < vegasAlphaPackets ? 1 : 0;
    },
    windowAfterLoss: (view) => 0.75 * view.windowPackets,
  };
}
