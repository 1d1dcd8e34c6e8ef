import { ShortestPaths } from "../../../network/routes/shortest-paths.js";
import type { Link, NetworkNode } from "../../../network/topology.js";

/** A node's domain, its cluster and itself, as vertices. Within each level they are numbered by address. */
type Vertices = readonly [domain: number, cluster: number, node: number];

/** A link between vertices, and the real one that it stands for. */
type Edge = Link & { readonly real: Link };

/**
 * ns-2's hierarchical routes. A node sees the nodes of its own cluster, each other cluster of its domain as one vertex,
 * and each other domain as one, so traffic leaves by the nearest exit even if that makes its whole way longer.
 */
export class HierarchicalPaths {
  private readonly vertices: Vertices[];
  /** By cluster. */
  private readonly views = new Map<number, ShortestPaths>();

  constructor(
    addresses: readonly string[],
    private readonly links: readonly Link[],
  ) {
    const count = addresses.length;
    const byAddress = new Intl.Collator("en", { numeric: true }).compare;
    const ranksAt = (levels: number): number[] => {
      const prefixes = addresses.map((address) => address.split(".").slice(0, levels).join("."));
      const ranks = new Map([...new Set(prefixes)].sort(byAddress).map((prefix, rank) => [prefix, rank]));
      return prefixes.map((prefix) => ranks.get(prefix) as number);
    };
    const [domains, clusters, nodes] = [1, 2, 3].map(ranksAt);
    this.vertices = nodes.map((node, id) => [2 * count + domains[id], count + clusters[id], node]);
  }

  /** The first link only, as the next node may see the network differently. */
  onward(source: number, destination: number): Link[] {
    const [own, far] = [this.vertices.at(source), this.vertices.at(destination)];
    if (!own || !far) return [];
    const [first] = this.viewFrom(own).onward(own[2], far[levelOf(far, own)]);
    return first ? [(first as Edge).real] : [];
  }

  private viewFrom(own: Vertices): ShortestPaths {
    let view = this.views.get(own[1]);
    if (!view) {
      const edges = new Map<string, Edge>();
      for (const real of this.links) {
        const ends = [this.vertices[real.from.id], this.vertices[real.to.id]];
        const [fromLevel, toLevel] = ends.map((end) => levelOf(end, own));
        const [from, to] = [ends[0][fromLevel], ends[1][toLevel]].map((id) => ({ id }) as NetworkNode);
        if (from.id !== to.id && toLevel <= fromLevel) edges.set(`${from.id} ${to.id}`, { ...real, from, to, real });
      }
      this.views.set(own[1], (view = new ShortestPaths(3 * this.vertices.length, [...edges.values()])));
    }
    return view;
  }
}

/** The highest level at which a node differs from the one that looks at it. */
function levelOf(seen: Vertices, own: Vertices): number {
  return seen[0] !== own[0] ? 0 : seen[1] !== own[1] ? 1 : 2;
}
