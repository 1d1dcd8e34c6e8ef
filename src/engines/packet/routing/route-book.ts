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

/** More than any node's id, so that a pair of nodes makes one key. */
const KEY_BASE = 2 ** 26;

/** There may be 200,000 of these, so what few of them need is left undefined. */
interface Entry {
  readonly route: Route;
  readonly edition: number;
  readonly hopLimit: number;
  /** Set where routing forks. */
  readonly shares: readonly RouteShare[] | undefined;
  /** All the pair's routes so far, so that one that comes back is the same object. */
  readonly known: Route[] | undefined;
}

/** One pair's routes as they are being put together. */
interface Walk {
  readonly destination: number;
  readonly hopLimit: number;
  readonly known: Route[];
}

/** Whole routes, as the fluid needs them, put together from a router's hops and remembered until tables change. */
export class RouteBook {
  private readonly entries = new Map<number, Entry>();
  private edition = 0;
  private routeCount = 0;

  constructor(private readonly router: Router) {}

  tablesChanged(): void {
    this.edition++;
  }

  route(source: number, destination: number, hopLimit: number): Route {
    return this.entry(source, destination, hopLimit).route;
  }

  shares(source: number, destination: number, hopLimit: number): readonly RouteShare[] {
    const { route, shares } = this.entry(source, destination, hopLimit);
    return shares ?? [{ route, share: 1 }];
  }

  private entry(source: number, destination: number, hopLimit: number): Entry {
    const key = destination * KEY_BASE + source;
    const old = this.entries.get(key);
    if (old?.edition === this.edition && old.hopLimit === hopLimit) return old;
    const known = old ? (old.known ?? [old.route]) : [];
    const shares = this.walk({ destination, hopLimit, known }, [], source, 1);
    const entry = {
      route: shares[0].route,
      edition: this.edition,
      hopLimit,
      shares: shares.length > 1 ? shares : undefined,
      known: known.length > 1 ? known : undefined,
    };
    this.entries.set(key, entry);
    return entry;
  }

  /** Goes on from a node that `start` leads to. */
  private walk(walk: Walk, start: readonly Link[], from: number, share: number): RouteShare[] {
    const { destination, hopLimit } = walk;
    let links = start;
    let node = from;
    while (node !== destination && expiryOf(links, hopLimit) === undefined) {
      const forks = alternativesAt(this.router, node, destination);
      if (forks && share / forks.length >= SMALLEST_SHARE) {
        const stem = links;
        return forks.flatMap((link) => this.walk(walk, [...stem, link], link.to.id, share / forks.length));
      }
      const onward = destination < 0 ? [] : this.router.onward(node, destination);
      if (onward.length === 0) {
        if (this.router.demandsRoutes || destination < 0) throw noRouteError(node, destination);
        break;
      }
      links = links.length === 0 ? onward : links.concat(onward);
      node = links[links.length - 1].to.id;
      // A loop lasts only until the next update arrives, so fluid ends there and does not circle until it expires.
      if (node !== destination && passes(links, node)) break;
    }
    const expiry = expiryOf(links, hopLimit);
    const crossed = asFluidLinks(expiry === undefined ? links : links.slice(0, expiry));
    return [{ route: this.routeOf(walk, crossed, node === destination && expiry === undefined), share }];
  }

  private routeOf({ known }: Walk, links: readonly Link[], arrives: boolean): Route {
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

function passes(links: readonly Link[], node: number): boolean {
  return links.some((link) => link.from.id === node);
}
