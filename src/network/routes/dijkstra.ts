import type { Adjacency } from "./adjacency.js";

/** Dijkstra's search, one node at a time and in ns-2's order: the nearest first, then the lowest id. */
export class Dijkstra {
  readonly reachedBy: Int32Array;
  private readonly distance: Float64Array;
  /** The nodes reached and not yet settled, as a binary heap. */
  private readonly heap: Int32Array;
  private heapSize = 0;
  /** -1 for a settled node. */
  private readonly heapSlot: Int32Array;
  /** Which search last reached each node, so that nothing need be cleared between searches. */
  private readonly reachedIn: Int32Array;
  private search = 0;

  constructor(private readonly edges: Adjacency) {
    const nodeCount = edges.first.length - 1;
    this.reachedBy = new Int32Array(nodeCount);
    this.distance = new Float64Array(nodeCount);
    this.heap = new Int32Array(nodeCount);
    this.heapSlot = new Int32Array(nodeCount);
    this.reachedIn = new Int32Array(nodeCount);
  }

  get openCount(): number {
    return this.heapSize;
  }

  /** The distance of the node that would be settled next. */
  get radius(): number {
    return this.heapSize === 0 ? Infinity : this.distance[this.heap[0]];
  }

  begin(node: number): void {
    this.search++;
    this.heapSize = 0;
    this.offer(node, 0, -1);
  }

  /** The best so far, or Infinity. */
  distanceTo(node: number): number {
    return this.reachedIn[node] === this.search ? this.distance[node] : Infinity;
  }

  hasSettled(node: number): boolean {
    return this.reachedIn[node] === this.search && this.heapSlot[node] < 0;
  }

  settleNext(): number {
    const node = this.heap[0];
    if (--this.heapSize > 0) this.siftDown(this.heap[this.heapSize]);
    this.heapSlot[node] = -1;
    return node;
  }

  /** Offers a settled node's neighbours the way through it. Returns the shortest way on through `other`'s nodes. */
  relax(node: number, other?: Dijkstra): number {
    const { first, neighbour, cost } = this.edges;
    let shortest = Infinity;
    for (let edge = first[node]; edge < first[node + 1]; edge++) {
      const distance = this.distance[node] + cost[edge];
      this.offer(neighbour[edge], distance, edge);
      if (other) shortest = Math.min(shortest, distance + other.distanceTo(neighbour[edge]));
    }
    return shortest;
  }

  private offer(node: number, distance: number, edge: number): void {
    if (this.reachedIn[node] !== this.search) {
      this.reachedIn[node] = this.search;
      this.heapSlot[node] = this.heapSize++;
    } else if (distance >= this.distance[node] || this.heapSlot[node] < 0) return;
    this.distance[node] = distance;
    this.reachedBy[node] = edge;
    let slot = this.heapSlot[node];
    for (; slot > 0 && this.isBefore(node, this.heap[(slot - 1) >> 1]); slot = (slot - 1) >> 1) {
      this.place(this.heap[(slot - 1) >> 1], slot);
    }
    this.place(node, slot);
  }

  private siftDown(node: number): void {
    const { heap, heapSize } = this;
    let slot = 0;
    for (let child = 1; child < heapSize; child = 2 * slot + 1) {
      if (child + 1 < heapSize && this.isBefore(heap[child + 1], heap[child])) child++;
      if (this.isBefore(node, heap[child])) break;
      this.place(heap[child], slot);
      slot = child;
    }
    this.place(node, slot);
  }

  private place(node: number, slot: number): void {
    this.heap[slot] = node;
    this.heapSlot[node] = slot;
  }

  private isBefore(a: number, b: number): boolean {
    return this.distance[a] < this.distance[b] || (this.distance[a] === this.distance[b] && a < b);
  }
}
