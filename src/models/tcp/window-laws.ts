import type { TcpSettings } from "../../network/agents.js";
import { SimulationError } from "../../network/errors.js";
import { bicLaw } from "./window-laws/bic.js";
import { binomialLaw } from "./window-laws/binomial.js";
import { compoundLaw } from "./window-laws/compound.js";
import { cubicLaw } from "./window-laws/cubic.js";
import { highSpeedLaw } from "./window-laws/highspeed.js";
import { htcpLaw } from "./window-laws/htcp.js";
import { hyblaLaw } from "./window-laws/hybla.js";
import { illinoisLaw } from "./window-laws/illinois.js";
import { renoLaw } from "./window-laws/reno.js";
import { scalableLaw } from "./window-laws/scalable.js";
import { vegasLaw } from "./window-laws/vegas.js";
import { venoLaw } from "./window-laws/veno.js";
import { westwoodLaw } from "./window-laws/westwood.js";
import { yeahLaw } from "./window-laws/yeah.js";
import type { WindowLaw } from "./window-law.js";

const LAWS: ReadonlyMap<string, (settings: TcpSettings) => WindowLaw> = new Map([
  ["reno", renoLaw],
  ["binomial", binomialLaw],
  ["vegas", vegasLaw],
  ["highspeed", highSpeedLaw],
  ["cubic", cubicLaw],
  ["bic", bicLaw],
  ["htcp", htcpLaw],
  ["scalable", scalableLaw],
  ["westwood", westwoodLaw],
  ...["naive_reno", "whole", "xcp", "dctcp", "lp"].map((name) => [name, renoLaw] as const),
  ["hybla", hyblaLaw],
  ["illinois", illinoisLaw],
  ["yeah", yeahLaw],
  ["veno", venoLaw],
  ["compound", compoundLaw],
]);

export function windowLawOf(settings: TcpSettings): WindowLaw {
  const createLaw = LAWS.get(settings.congestionControl);
  if (createLaw) return createLaw(settings);
  const known = [...LAWS.keys()].join(", ");
  throw new SimulationError(`the congestion control "${settings.congestionControl}" is not modelled; use ${known}`);
}
