import type { Network } from "../network.js";
import type { Link } from "../topology.js";
import { adjacencyOf, type PathSearch } from "./adjacency.js";
import { EqualCostSearch } from "./equal-cost-search.js";
import { PendantTrees } from "./pendant-trees.js";
import { WeightedSearch } from "./weighted-search.js";

/** Costs that are multiples of one over this add up without rounding. */
const EXACT_COST_SCALE = 1024;

/** The links that routing may use: those that are up, less any that a later one between the same nodes replaced. */
export function routableLinks(network: Network): Link[] {
  const links: Link[] = [];
  const seenFrom = new Int32Array(network.nodes.length).fill(-1);
  for (const { id, outgoing } of network.nodes) {
    seenFrom[id] = id;
    for (let index = outgoing.length - 1; index >= 0; index--) {
      const link = outgoing[index];
      if (seenFrom[link.to.id] === id) continue;
      seenFrom[link.to.id] = id;
      if (link.isUp) links.push(link);
    }
  }
  return links;
}

/** ns-2's routes over the links and costs of one moment, each found when it is asked for. */
export class ShortestPaths {
  private readonly trees: PendantTrees;
  private readonly core: PathSearch;
  /**
   * Each node forwards by its own search. With exact, positive costs all nodes on a path agree with its first, so one
   * search serves them all.
   */
  private readonly nodesAgree: boolean;

  constructor(
    private readonly nodeCount: number,
    links: readonly Link[],
  ) {
    this.trees = new PendantTrees(adjacencyOf(nodeCount, links, "from"), adjacencyOf(nodeCount, links, "to"));
    const { depth } = this.trees;
    const coreLinks = links.filter((link) => depth[link.from.id] === 0 && depth[link.to.id] === 0);
    const hasOneCost = coreLinks.every((link) => link.cost > 0 && link.cost === coreLinks[0].cost);
    const Search = hasOneCost ? EqualCostSearch : WeightedSearch;
    this.core = new Search(adjacencyOf(nodeCount, coreLinks, "from"), adjacencyOf(nodeCount, coreLinks, "to"));
    this.nodesAgree =
      hasOneCost || coreLinks.every((link) => link.cost > 0 && Number.isInteger(link.cost * EXACT_COST_SCALE));
  }

  /** The next links from a node to another: the whole way, or as much as is certain. Empty if there is no way. */
  onward(source: number, destination: number): Link[] {
    if (source >= this.nodeCount || destination >= this.nodeCount) return [];
    const { depth, parent, up, down } = this.trees;
    const rising: Link[] = [];
    const falling: Link[] = [];
    let from = source;
    let to = destination;
    while (from !== to && depth[from] + depth[to] > 0) {
      const isRising = depth[from] >= depth[to];
      const link = isRising ? up[from] : down[to];
      if (!link) return [];
      (isRising ? rising : falling).push(link);
      if (isRising) from = parent[from];
      else to = parent[to];
    }

    const across = from === to ? [] : this.core.path(from, to);
    if (!across) return [];
    if (!this.nodesAgree && across.length > 1) return [...rising, across[0]];
    return rising.concat(across, falling.reverse());
  }
}
