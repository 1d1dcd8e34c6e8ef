import type { TcpSettings } from "../../../network/agents.js";
import type { WindowLaw } from "../window-law.js";

/** Additive increase, multiplicative decrease. */
export function renoLaw({ increasePackets, decreaseFactor }: TcpSettings): WindowLaw {
  return {
    growthPerRoundTrip: () => increasePackets,
    windowAfterLoss: (view) => decreaseFactor * view.windowPackets,
  };
}
