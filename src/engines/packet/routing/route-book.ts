import { SimulationError } from "../../../network/errors.js";
import { asFluidLinks } from "../../../network/lan.js";
import type { Link, RouteShare, Route } from "../../../network/topology.js";
import { alternativesAt, type Router } from "./router.js";

export function noRouteError(node: number, destination: number): SimulationError {
  if (destination === -1) return new SimulationError(`an agent on node ${node} sends, but is not connected to another`);
  return new SimulationError(`there is no route from node ${node} to node ${destination}`);
}

/** Equal-cost paths multiply at each fork, so forks that would give a smaller share than this are not followed. */
const SMALLEST_SHARE = 1 / 256;

interface Entry {
  shares: readonly RouteShare[];
  edition: number;
  hopLimit: number;
  /** All the pair's routes so far, so that one that comes back is the same object. */
  readonly known: Route[];
}

/** Whole routes, as the fluid needs them, put together from a router's hops and remembered until tables change. */
export class RouteBook {
  private readonly bySource = new Map<number, Map<number, Entry>>();
  private edition = 0;
  private routeCount = 0;

  constructor(private readonly router: Router) {}

  tablesChanged(): void {
    this.edition++;
  }

  shares(source: number, destination: number, hopLimit: number): readonly RouteShare[] {
    let entries = this.bySource.get(source);
    if (!entries) this.bySource.set(source, (entries = new Map<number, Entry>()));
    let entry = entries.get(destination);
    if (!entry) entries.set(destination, (entry = { shares: [], edition: -1, hopLimit, known: [] }));
    if (entry.edition !== this.edition || entry.hopLimit !== hopLimit) {
      entry.hopLimit = hopLimit;
      entry.shares = this.walk(entry, [], source, destination, 1);
      entry.edition = this.edition;
    }
    return entry.shares;
  }

  /** Goes on from a node that `start` leads to. */
  private walk(entry: Entry, start: readonly Link[], from: number, destination: number, share: number): RouteShare[] {
    let links = start;
    let node = from;
    while (node !== destination && expiryOf(links, entry.hopLimit) === undefined) {
      const forks = alternativesAt(this.router, node, destination);
      if (forks && share / forks.length >= SMALLEST_SHARE) {
        const stem = links;
        return forks.flatMap((link) =>
          this.walk(entry, [...stem, link], link.to.id, destination, share / forks.length),
        );
      }
      const onward = destination < 0 ? [] : this.router.onward(node, destination);
      if (onward.length === 0) {
        if (this.router.demandsRoutes || destination < 0) throw noRouteError(node, destination);
        break;
      }
      links = links.length === 0 ? onward : links.concat(onward);
      node = links[links.length - 1].to.id;
    }
    const expiry = expiryOf(links, entry.hopLimit);
    const crossed = asFluidLinks(expiry === undefined ? links : links.slice(0, expiry));
    return [{ route: this.routeOf(entry, crossed, node === destination && expiry === undefined), share }];
  }

  private routeOf({ known }: Entry, links: readonly Link[], arrives: boolean): Route {
    const isSame = (route: Route): boolean =>
      route.arrives === arrives && route.links.length === links.length && links.every((l, i) => l === route.links[i]);
    let route = known.find(isSame);
    if (!route) known.push((route = { id: this.routeCount++, links, arrives }));
    return route;
  }
}

/** How many of the links a packet crosses before it runs out of hops, if it does. A LAN costs it none. */
function expiryOf(links: readonly Link[], hopLimit: number): number | undefined {
  if (links.length < hopLimit) return undefined;
  let hopsLeft = hopLimit;
  const last = links.findIndex((link) => link.lan === undefined && --hopsLeft <= 0);
  return last < 0 ? undefined : last + 1;
}
