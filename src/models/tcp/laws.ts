import type { TcpSettings } from "../../network/agents.js";
import { SimulationError } from "../../network/errors.js";
import { bicLaw } from "./laws/bic.js";
import { binomialLaw } from "./laws/binomial.js";
import { compoundLaw } from "./laws/compound.js";
import { cubicLaw } from "./laws/cubic.js";
import { highSpeedLaw } from "./laws/highspeed.js";
import { htcpLaw } from "./laws/htcp.js";
import { hyblaLaw } from "./laws/hybla.js";
import { illinoisLaw } from "./laws/illinois.js";
import { renoLaw } from "./laws/reno.js";
import { scalableLaw } from "./laws/scalable.js";
import { vegasLaw } from "./laws/vegas.js";
import { venoLaw } from "./laws/veno.js";
import { westwoodLaw } from "./laws/westwood.js";
import { yeahLaw } from "./laws/yeah.js";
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
  ["naive_reno", renoLaw],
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
