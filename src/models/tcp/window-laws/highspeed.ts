import type { TcpSettings } from "../../../network/agents.js";
import type { WindowLaw } from "../window-law.js";

/**
 * HighSpeed TCP (RFC 3649). From the low window to the high one, the decrease and the logarithm of the loss ratio
 * that the window stands for both run linearly in the logarithm of the window. The increase follows from the two.
 */
export function highSpeedLaw(settings: TcpSettings): WindowLaw {
  const lowPackets = settings.highSpeedLowWindowPackets;
  const lowLossRatio = 1.5 / (lowPackets * lowPackets);
  const logSpan = Math.log(settings.highSpeedHighWindowPackets / lowPackets);
  // Linux looks the increase up in a table that rounds it up.
  const roundingPackets = settings.usesKernelAlgorithm ? 0.5 : 0;
  const position = (windowPackets: number): number => Math.log(windowPackets / lowPackets) / logSpan;
  const decrease = (windowPackets: number): number =>
    windowPackets <= lowPackets
      ? 0.5
      : 0.5 + Math.min(1, position(windowPackets)) * (settings.highSpeedHighDecrease - 0.5);
  return {
    growthPerRoundTrip({ windowPackets }) {
      if (windowPackets <= lowPackets) return 1;
      const lossRatio = lowLossRatio * (settings.highSpeedHighLossRatio / lowLossRatio) ** position(windowPackets);
      return (windowPackets * windowPackets * lossRatio) / (1 / decrease(windowPackets) - 0.5) + roundingPackets;
    },
    windowAfterLoss: ({ windowPackets }) => windowPackets * (1 - decrease(windowPackets)),
  };
}
