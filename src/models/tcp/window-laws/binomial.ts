import type { TcpSettings } from "../../../network/agents.js";
import type { WindowLaw } from "../window-law.js";

/** `windowOption_ 6`: the increase falls with one power of the window, and the decrease grows with another. */
export function binomialLaw(settings: TcpSettings): WindowLaw {
  const { increasePackets, decreaseFactor, binomialIncreasePower, binomialDecreasePower } = settings;
  return {
    growthPerRoundTrip: (view) => increasePackets / view.windowPackets ** binomialIncreasePower,
    windowAfterLoss: (view) => view.windowPackets - (1 - decreaseFactor) * view.windowPackets ** binomialDecreasePower,
  };
}
