import type { Link } from "../topology.js";
import { type Adjacency, type PathSearch, pathByEdges } from "./adjacency.js";
import { Dijkstra } from "./dijkstra.js";

/** Sums of the same costs in another order may differ in their last bits. */
const ROUNDING_MARGIN = 1 + 1e-9;

/**
 * For links of any cost. Two searches spread from both ends until, between them, they have settled every node of
 * every shortest path. The forward one then goes on through the other's nodes alone, so ties fall as in a full search.
 */
export class WeightedSearch implements PathSearch {
  private readonly forward: Dijkstra;
  private readonly backward: Dijkstra;

  constructor(
    private readonly outgoing: Adjacency,
    incoming: Adjacency,
  ) {
    this.forward = new Dijkstra(outgoing);
    this.backward = new Dijkstra(incoming);
  }

  path(source: number, destination: number): Link[] | undefined {
    const { forward, backward } = this;
    forward.begin(source);
    backward.begin(destination);
    let shortest = Infinity;
    while (forward.openCount > 0 && backward.openCount > 0) {
      if (forward.radius + backward.radius > shortest * ROUNDING_MARGIN) break;
      const side = forward.openCount <= backward.openCount ? forward : backward;
      shortest = Math.min(shortest, side.relax(side.settleNext(), side === forward ? backward : forward));
    }
    if (shortest === Infinity) return undefined;

    while (!forward.hasSettled(destination)) {
      const node = forward.settleNext();
      if (backward.distanceTo(node) < Infinity) forward.relax(node);
    }
    return pathByEdges(this.outgoing, forward.reachedBy, source, destination);
  }
}
