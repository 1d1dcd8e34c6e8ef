import type { WindowLaw, WindowView } from "../window-law.js";
import { vegasBacklogPackets } from "./vegas.js";

const MOST_BACKLOG_PACKETS = 80;
/** The backlog's share of the window once queues have lengthened the round trip by an eighth. */
const MOST_BACKLOG_SHARE = 1 / 9;
const ACKS_PER_FAST_INCREASE = 100;
/** After so many slow rounds it believes that Reno flows fill the queue. */
const RIVALRY_ROUNDS = 16;

/** The backlog beyond where the fast mode ends. The slow mode adds a packet in each round, so this counts its rounds. */
function excessPackets(view: WindowView): number {
  return vegasBacklogPackets(view) - Math.min(MOST_BACKLOG_PACKETS, MOST_BACKLOG_SHARE * view.windowPackets);
}

function withoutBacklog(view: WindowView): number {
  const { windowPackets } = view;
  return windowPackets - Math.min(windowPackets / 2, Math.max(windowPackets / 8, vegasBacklogPackets(view)));
}

/** YeAH (Baiocchi, Castellani and Vacirca 2007): Scalable's gain while queues are short, and Reno's after that. */
export function yeahLaw(): WindowLaw {
  return {
    growthPerRoundTrip: (view) =>
      excessPackets(view) > 0 ? 1 : Math.max(1, view.windowPackets / ACKS_PER_FAST_INCREASE),
    windowAfterLoss: (view) => (excessPackets(view) < RIVALRY_ROUNDS ? withoutBacklog(view) : view.windowPackets / 2),
    windowOnLeavingSlowStart: (view) =>
      vegasBacklogPackets(view) > MOST_BACKLOG_PACKETS ? withoutBacklog(view) : undefined,
  };
}
