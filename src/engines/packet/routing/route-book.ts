import { SimulationError } from "../../../network/errors.js";
import type { Link, Route } from "../../../network/topology.js";
import type { Router } from "./router.js";

export function noRouteError(node: number, destination: number): SimulationError {
  if (destination === -1) return new SimulationError(`an agent on node ${node} sends, but is not connected to another`);
  return new SimulationError(`there is no route from node ${node} to node ${destination}`);
}

interface Entry {
  route: Route;
  edition: number;
  hopLimit: number;
  /** The pair's other routes so far, so that one that comes back is the same object. */
  former: Route[] | undefined;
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

  route(source: number, destination: number, hopLimit: number): Route {
    let entries = this.bySource.get(source);
    if (!entries) this.bySource.set(source, (entries = new Map<number, Entry>()));
    const entry = entries.get(destination);
    if (entry?.edition === this.edition && entry.hopLimit === hopLimit) return entry.route;

    const walked = this.walk(source, destination, hopLimit);
    if (!entry) {
      entries.set(destination, { route: walked, edition: this.edition, hopLimit, former: undefined });
      return walked;
    }
    const known = (entry.former ??= [entry.route]);
    const same = known.find((route) => isSameWay(route, walked));
    if (!same) known.push(walked);
    entry.route = same ?? walked;
    entry.edition = this.edition;
    entry.hopLimit = hopLimit;
    return entry.route;
  }

  private walk(source: number, destination: number, hopLimit: number): Route {
    let links: readonly Link[] = [];
    let node = source;
    while (node !== destination && links.length < hopLimit) {
      const onward = destination < 0 ? [] : this.router.onward(node, destination);
      if (onward.length === 0) {
        if (this.router.demandsRoutes || destination < 0) throw noRouteError(node, destination);
        break;
      }
      links = links.length === 0 ? onward : links.concat(onward);
      node = links[links.length - 1].to.id;
    }
    const expires = links.length >= hopLimit;
    return {
      id: this.routeCount++,
      links: expires ? links.slice(0, hopLimit) : links,
      arrives: node === destination && !expires,
    };
  }
}

function isSameWay(a: Route, b: Route): boolean {
  return (
    a.arrives === b.arrives && a.links.length === b.links.length && a.links.every((link, i) => link === b.links[i])
  );
}
