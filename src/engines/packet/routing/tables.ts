import type { RouteEntry } from "../../../network/routing.js";
import type { Link, NetworkNode } from "../../../network/topology.js";
import { ForwardingTable } from "../forwarding-table.js";
import type { Port } from "../port.js";
import { RouteBook } from "./route-book.js";
import type { Router } from "./router.js";

/** A router, and what is remembered of its answers: next hops for packets, and whole routes for fluid. */
export class Tables {
  readonly routes: RouteBook;
  readonly hops: ForwardingTable;

  constructor(
    readonly router: Router,
    portOf: (link: Link) => Port,
  ) {
    this.routes = new RouteBook(router);
    this.hops = new ForwardingTable(router, portOf);
  }

  changed(node: NetworkNode | undefined): void {
    this.routes.tablesChanged();
    this.hops.tablesChanged(node);
  }
}

/** A node's entry under any router. One that keeps no tables is asked for the whole way, to add up its cost. */
export function entryOf(router: Router, node: number, destination: number): RouteEntry {
  const entry = router.entry?.(node, destination);
  if (entry) return entry;
  const way: Link[] = [];
  const visited = new Set<number>();
  for (let at = node; at !== destination && !visited.has(at); at = way.at(-1)?.to.id ?? at) {
    visited.add(at);
    way.push(...router.onward(at, destination));
  }
  return { links: way.slice(0, 1), cost: way.reduce((sum, link) => sum + link.cost, 0), isDirect: false };
}
