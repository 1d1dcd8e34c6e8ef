import type { TcpSettings } from "../../network/agents.js";
import { SimulationError } from "../../network/errors.js";
import { bicLaw } from "./laws/bic.js";
import { binomialLaw } from "./laws/binomial.js";
import { cubicLaw } from "./laws/cubic.js";
import { highSpeedLaw } from "./laws/highspeed.js";
import { htcpLaw } from "./laws/htcp.js";
import { renoLaw } from "./laws/reno.js";
import { scalableLaw } from "./laws/scalable.js";
import { vegasLaw } from "./laws/vegas.js";
import { westwoodLaw } from "./laws/westwood.js";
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
]);

export function windowLawOf(settings: TcpSettings): WindowLaw {
  const createLaw = LAWS.get(settings.congestionControl);
  if (createLaw) return createLaw(settings);
  const known = [...LAWS.keys()].join(", ");
  throw new SimulationError(`the congestion control "${settings.congestionControl}" is not modelled; use ${known}`);
}
