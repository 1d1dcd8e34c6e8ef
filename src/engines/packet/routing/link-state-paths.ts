import { adjacencyOf } from "../../../network/routes/adjacency.js";
import { Dijkstra } from "../../../network/routes/dijkstra.js";
import type { RouteEntry } from "../../../network/routing.js";
import type { Link } from "../../../network/topology.js";

/** What a node has announced: its links that are up, each a copy with the cost of that moment. */
export interface Announcement {
  readonly origin: number;
  /** Grows with each announcement of the origin. */
  readonly sequence: number;
  readonly links: readonly Link[];
}

/** A node's routes over the links that it has heard of, by destination. `linkTo` gives its own link to a neighbour. */
export function routesFrom(
  source: number,
  nodeCount: number,
  announcements: Iterable<Announcement>,
  linkTo: (neighbour: number) => Link,
): (RouteEntry | undefined)[] {
  const edges = adjacencyOf(
    nodeCount,
    [...announcements].flatMap(({ links }) => links),
    "from",
  );
  const search = new Dijkstra(edges);
  const routes = new Array<RouteEntry | undefined>(nodeCount).fill(undefined);
  search.begin(source);
  while (search.openCount > 0) {
    const node = search.settleNext();
    search.relax(node);
    for (let edge = edges.first[node]; edge < edges.first[node + 1]; edge++) {
      const next = edges.neighbour[edge];
      const cost = search.distanceTo(node) + edges.cost[edge];
      if (next === source || cost > search.distanceTo(next)) continue;
      const known = routes[next];
      const through = routes[node]?.links ?? [linkTo(next)];
      const links = known?.cost === cost ? [...new Set([...known.links, ...through])] : through;
      routes[next] = { links, cost, isDirect: false };
    }
  }
  return routes;
}
