import type { Link } from "../topology.js";
import type { Adjacency } from "./adjacency.js";

/**
 * The trees that hang off a network: hosts, access networks, or all of it if it has no cycle. A path through them
 * needs no search. What is left is the core, whose nodes have depth 0.
 */
export class PendantTrees {
  readonly depth: Int32Array;
  readonly parent: Int32Array;
  /** To and from each node's parent. A simplex link leaves one of them out. */
  readonly up: (Link | undefined)[];
  readonly down: (Link | undefined)[];

  constructor(outgoing: Adjacency, incoming: Adjacency) {
    const nodeCount = outgoing.first.length - 1;
    this.depth = new Int32Array(nodeCount);
    this.parent = new Int32Array(nodeCount);
    this.up = new Array<Link | undefined>(nodeCount).fill(undefined);
    this.down = this.up.slice();
    for (const node of this.peel(outgoing, incoming).reverse()) {
      const parent = this.parent[node];
      this.depth[node] = this.depth[parent] + 1;
      this.up[node] = linkWith(outgoing, node, parent);
      this.down[node] = linkWith(incoming, node, parent);
    }
  }

  /** Takes away nodes with one neighbour until there is none, and returns them in that order. */
  private peel(outgoing: Adjacency, incoming: Adjacency): number[] {
    const nodeCount = this.parent.length;
    const neighbourCount = new Int32Array(nodeCount);
    // The exclusive-or of a node's neighbours is its parent once only one is left.
    const neighbours = this.parent;
    const countedFor = new Int32Array(nodeCount).fill(-1);
    for (let node = 0; node < nodeCount; node++) {
      for (let side = 0; side < 2; side++) {
        const { first, neighbour } = side === 0 ? outgoing : incoming;
        for (let edge = first[node]; edge < first[node + 1]; edge++) {
          if (countedFor[neighbour[edge]] === node) continue;
          countedFor[neighbour[edge]] = node;
          neighbourCount[node]++;
          neighbours[node] ^= neighbour[edge];
        }
      }
    }

    const peeled: number[] = [];
    for (let leaf = 0; leaf < nodeCount; leaf++) {
      for (let node = leaf; neighbourCount[node] === 1; node = neighbours[node]) {
        peeled.push(node);
        neighbourCount[node] = 0;
        neighbourCount[neighbours[node]]--;
        neighbours[neighbours[node]] ^= node;
      }
    }
    return peeled;
  }
}

function linkWith({ first, neighbour, link }: Adjacency, node: number, other: number): Link | undefined {
  for (let edge = first[node]; edge < first[node + 1]; edge++) {
    if (neighbour[edge] === other) return link[edge];
  }
  return undefined;
}
