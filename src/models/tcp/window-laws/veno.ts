import type { WindowLaw, WindowView } from "../window-law.js";
import { vegasBacklogPackets } from "./vegas.js";

/** Three packets, as the kernel counts in halves and rounds up. */
const CONGESTED_ABOVE_PACKETS = 2.5;

function isCongested(view: WindowView): boolean {
  return vegasBacklogPackets(view) > CONGESTED_ABOVE_PACKETS;
}

/** Veno (Fu and Liew 2003): a loss with no queue is taken for noise, and with a queue the window grows half as fast. */
export function venoLaw(): WindowLaw {
  return {
    growthPerRoundTrip: (view) => (isCongested(view) ? 0.5 : 1),
    windowAfterLoss: (view) => view.windowPackets * (isCongested(view) ? 0.5 : 0.8),
  };
}
