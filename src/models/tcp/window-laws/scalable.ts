import type { WindowLaw } from "../window-law.js";

const ACKS_PER_INCREASE = 50;

/** Scalable TCP as Linux 2.6.22 has it: 2% more each round trip, or one packet if that is more, and an eighth off. */
export function scalableLaw(): WindowLaw {
  return {
    growthPerRoundTrip: (view) => Math.max(1, view.windowPackets / ACKS_PER_INCREASE),
    windowAfterLoss: (view) => (7 / 8) * view.windowPackets,
  };
}
