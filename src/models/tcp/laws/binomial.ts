import { real } from "../../../network/declarations.js";
import type { Law } from "../congestion-control.js";
import { Reno } from "./reno.js";

/** Bansal and Balakrishnan (2001): the increase falls with one power of the window, and the decrease grows with another. */
class Binomial extends Reno {
  protected override stepPerAck(cwndPackets: number): number {
    return this.settings.increasePackets / (cwndPackets * cwndPackets ** this.settings.parameters.k_parameter_);
  }

  protected override keptPackets(usedPackets: number): number {
    return usedPackets - (1 - this.keptShare) * usedPackets ** this.settings.parameters.l_parameter_;
  }
}

export const BINOMIAL: Law = {
  name: "binomial",
  windowOption: 6,
  variables: { k_parameter_: real("0.0"), l_parameter_: real("1.0") },
  create: (settings) => new Binomial(settings),
};
