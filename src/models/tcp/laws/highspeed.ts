import { int, real } from "../../../network/declarations.js";
import type { CongestionState, Law } from "../congestion-control.js";
import { Reno } from "./reno.js";

/**
 * HighSpeed TCP (RFC 3649). From the low window to the high one, the decrease and the logarithm of the loss ratio
 * that the window stands for both run linearly in the logarithm of the window. The increase follows from the two.
 */
class HighSpeed extends Reno {
  /** ns-2 leaves the last decrease in `decrease_num_`, where small windows take it for what they keep. */
  private lastDecrease: number | undefined = undefined;
  /** The increase is worked out again once the window has moved by `cwnd_range_`. */
  private reckonedAtPackets = 0;
  private increasePackets = 0;

  protected override get keptShare(): number {
    return this.lastDecrease ?? this.settings.decreaseFactor;
  }

  protected override stepPerAck(cwndPackets: number): number {
    const { low_window_: lowPackets, high_p_: highLossRatio, cwnd_range_: rangePackets } = this.settings.parameters;
    if (cwndPackets <= lowPackets) return 1 / cwndPackets;
    if (cwndPackets < this.reckonedAtPackets || cwndPackets >= this.reckonedAtPackets + rangePackets) {
      const lowLossRatio = 1.5 / (lowPackets * lowPackets);
      const lossRatio = lowLossRatio * (highLossRatio / lowLossRatio) ** this.positionOf(cwndPackets);
      this.increasePackets = (cwndPackets * cwndPackets * lossRatio) / (1 / this.decreaseAt(cwndPackets) - 0.5);
      this.reckonedAtPackets = cwndPackets;
    }
    return this.increasePackets / cwndPackets;
  }

  protected override keptPackets(usedPackets: number, state?: CongestionState): number {
    const cwndPackets = state?.cwndPackets ?? usedPackets;
    if (cwndPackets <= this.settings.parameters.low_window_) return super.keptPackets(usedPackets);
    const decrease = this.decreaseAt(cwndPackets);
    if (state) this.lastDecrease = decrease;
    return (1 - decrease) * (state ? this.usedPackets(state) : usedPackets);
  }

  private decreaseAt(cwndPackets: number): number {
    return 0.5 + Math.min(1, this.positionOf(cwndPackets)) * (this.settings.parameters.high_decrease_ - 0.5);
  }

  private positionOf(cwndPackets: number): number {
    const { low_window_: lowPackets, high_window_: highPackets } = this.settings.parameters;
    return Math.log(cwndPackets / lowPackets) / Math.log(highPackets / lowPackets);
  }
}

export const HIGH_SPEED: Law = {
  name: "highspeed",
  windowOption: 8,
  variables: {
    low_window_: int(38),
    high_window_: int(83000),
    high_p_: real("0.0000001"),
    high_decrease_: real("0.1"),
    cwnd_range_: int(0),
  },
  create: (settings) => new HighSpeed(settings),
};
