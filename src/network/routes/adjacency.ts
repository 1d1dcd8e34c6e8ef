import type { Link } from "../topology.js";

/** Links grouped by one of their ends, in flat arrays. The edges of node n are those from `first[n]` to `first[n + 1]`. */
export interface Adjacency {
  readonly first: Int32Array;
  /** By edge: the node at the other end. */
  readonly neighbour: Int32Array;
  readonly cost: Float64Array;
  readonly link: readonly Link[];
}

export function adjacencyOf(nodeCount: number, links: readonly Link[], end: "from" | "to"): Adjacency {
  const isOutgoing = end === "from";
  const first = new Int32Array(nodeCount + 1);
  for (const link of links) first[(isOutgoing ? link.from : link.to).id + 1]++;
  for (let node = 0; node < nodeCount; node++) first[node + 1] += first[node];

  const free = first.slice();
  const neighbour = new Int32Array(links.length);
  const cost = new Float64Array(links.length);
  const byEdge = links.slice();
  for (const link of links) {
    const edge = free[(isOutgoing ? link.from : link.to).id]++;
    neighbour[edge] = (isOutgoing ? link.to : link.from).id;
    cost[edge] = link.cost;
    byEdge[edge] = link;
  }
  return { first, neighbour, cost, link: byEdge };
}

/** Finds one path at a time, with ns-2's tie-break: of a node's best predecessors, the nearest, then the lowest id. */
export interface PathSearch {
  /** Undefined if there is none. The two nodes differ. */
  path(source: number, destination: number): Link[] | undefined;
}

/** The links from `source` to `destination`, given the edge by which a search reached each node. */
export function pathByEdges(outgoing: Adjacency, reachedBy: Int32Array, source: number, destination: number): Link[] {
  const links: Link[] = [];
  for (let node = destination; node !== source;) {
    const link = outgoing.link[reachedBy[node]];
    links.push(link);
    node = link.from.id;
  }
  return links.reverse();
}
