// The state in which flows would settle. Fixed-rate flows follow Algorithm 1 of Jansen, Gojmerac, Menth, Reichl and
// Tran-Gia (2007); TCP flows answer each iteration's losses and delays with their law's equilibrium.
import { type ClassLaw, classLawOf } from "../../models/many/index.js";
import type { SteadyState } from "../../network/steady-state.js";
import type { Link } from "../../network/topology.js";
import type { TcpEnds } from "../fluid/carrier.js";
import { Aggregate, TcpAggregate } from "./aggregate.js";
import type { SteadyDemand } from "./demands.js";
import { Discipline, Site } from "./site.js";

export const MOST_ITERATIONS = 2000;

/** Makes one value for each pair of keys. */
class PairCache<Value> {
  private readonly values = new Map<unknown, Map<unknown, Value>>();

  get(first: unknown, second: unknown, make: () => Value): Value {
    let bySecond = this.values.get(first);
    if (!bySecond) this.values.set(first, (bySecond = new Map<unknown, Value>()));
    let value = bySecond.get(second);
    if (value === undefined) bySecond.set(second, (value = make()));
    return value;
  }
}

/** It has converged when no queue's intake is off its service by more than `tolerance`. */
export function solveSteadyState(
  demands: readonly SteadyDemand[],
  tolerance: number,
  mostIterations = MOST_ITERATIONS,
): SteadyState {
  const disciplines = new PairCache<Discipline>();
  const laws = new PairCache<ClassLaw>();
  const sites: Site[] = [];
  const siteByLink: (Site | undefined)[] = [];
  const siteOf = (link: Link): Site => {
    if (siteByLink[link.id]) return siteByLink[link.id] as Site;
    const site = new Site(
      link,
      disciplines.get(link.queue.settings, link.bitsPerSecond, () => new Discipline(link)),
    );
    sites.push(site);
    return (siteByLink[link.id] = site);
  };
  const lawOf = (tcp: TcpEnds): ClassLaw => laws.get(tcp.sender, tcp.sink, () => classLawOf(tcp));
  const aggregates = demands.map((demand) =>
    demand.tcp ? new TcpAggregate(demand, siteOf, demand.tcp, lawOf(demand.tcp)) : new Aggregate(demand, siteOf),
  );
  const gates = sites.flatMap((site) => site.gates);

  let imbalance = 1;
  let iterations = 0;
  let hasConverged = false;
  while (!hasConverged && iterations < mostIterations) {
    if (iterations++ > 0) for (const gate of gates) gate.adjust();
    const staleness = Math.max(tolerance, imbalance);
    for (const gate of gates) gate.clearSums();
    for (const aggregate of aggregates) aggregate.load(staleness);
    for (const site of sites) site.share();
    imbalance = 0;
    for (const gate of gates) imbalance = Math.max(imbalance, gate.imbalance);
    hasConverged = imbalance <= tolerance && staleness <= 2 * tolerance;
  }
  const flows = aggregates.map((aggregate) => aggregate.result());
  const links = sites.map((site) => site.result()).filter(({ from, to, load }) => from !== to && load > 0);
  return { hasConverged, iterations, imbalance, flows, links };
}
