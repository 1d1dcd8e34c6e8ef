import { SimulationError } from "../../../../network/errors.js";
import type { Law } from "../../congestion-control.js";
import { LinuxReno } from "./reno.js";

/** TCP-LP (Kuzmanovic and Knightly 2003) yields when the one-way delay rises, of which only timestamps tell it. */
export const LOW_PRIORITY: Law = {
  name: "lp",
  kernelParameters: {},
  adapt({ usesTimestamps }) {
    if (usesTimestamps) throw new SimulationError("Linux's lp with timestamps_ is not modelled");
    return {};
  },
  warning: "as in ns-2, Linux's lp sees no delay without timestamps_, and is then Reno",
  create: (settings) => new LinuxReno(settings),
};
