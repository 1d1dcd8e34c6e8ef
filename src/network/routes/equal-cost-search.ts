import type { Link } from "../topology.js";
import { type Adjacency, type PathSearch, pathByEdges } from "./adjacency.js";

const ANY_MARK = -1;
const HIGHEST_BASE = 2 ** 30;

/** One of the two breadth-first searches. */
class Wave {
  /** A search's base plus the node's distance. Each search starts above all older marks, so none is ever cleared. */
  readonly mark: Int32Array;
  readonly reachedBy: Int32Array;
  private readonly predecessor: Int32Array;
  private readonly nodes: Int32Array;
  private frontStart = 0;
  private frontEnd = 0;
  frontMark = 0;

  constructor(private readonly edges: Adjacency) {
    const nodeCount = edges.first.length - 1;
    this.mark = new Int32Array(nodeCount);
    this.reachedBy = new Int32Array(nodeCount);
    this.predecessor = new Int32Array(nodeCount);
    this.nodes = new Int32Array(nodeCount);
  }

  get frontSize(): number {
    return this.frontEnd - this.frontStart;
  }

  begin(node: number, base: number): void {
    this.nodes[0] = node;
    this.frontStart = 0;
    this.frontEnd = 1;
    this.mark[node] = this.frontMark = base;
  }

  /** Moves the front one hop, if asked only onto nodes with one mark of the other wave. Tells whether they touch. */
  advance(base: number, otherMarks: Int32Array, onlyOtherMark: number): boolean {
    const { first, neighbour } = this.edges;
    const { mark, nodes, predecessor, reachedBy, frontEnd } = this;
    const nextMark = ++this.frontMark;
    let end = frontEnd;
    let touches = false;
    for (let index = this.frontStart; index < frontEnd; index++) {
      const node = nodes[index];
      for (let edge = first[node], last = first[node + 1]; edge < last; edge++) {
        const next = neighbour[edge];
        if (mark[next] < base) {
          if (onlyOtherMark !== ANY_MARK && otherMarks[next] !== onlyOtherMark) continue;
          if (otherMarks[next] >= base) touches = true;
          mark[next] = nextMark;
          nodes[end++] = next;
        } else if (mark[next] !== nextMark || predecessor[next] < node) continue;
        predecessor[next] = node;
        reachedBy[next] = edge;
      }
    }
    this.frontStart = frontEnd;
    this.frontEnd = end;
    return touches;
  }

  /** Keeps only the part of the front that the other wave has reached. */
  narrow(base: number, otherMarks: Int32Array): void {
    let end = this.frontStart;
    for (let index = end; index < this.frontEnd; index++) {
      if (otherMarks[this.nodes[index]] >= base) this.nodes[end++] = this.nodes[index];
    }
    this.frontEnd = end;
  }
}

/**
 * For links of one cost. Waves spread from both ends until they touch, which on a random graph visits about the
 * square root of its nodes. The forward wave then runs on down the other's marks, along all shortest paths only.
 */
export class EqualCostSearch implements PathSearch {
  private readonly forward: Wave;
  private readonly backward: Wave;

  constructor(
    private readonly outgoing: Adjacency,
    incoming: Adjacency,
  ) {
    this.forward = new Wave(outgoing);
    this.backward = new Wave(incoming);
  }

  path(source: number, destination: number): Link[] | undefined {
    const { forward, backward } = this;
    const base = this.nextBase();
    forward.begin(source, base);
    backward.begin(destination, base);
    for (let touches = false; !touches;) {
      if (forward.frontSize === 0 || backward.frontSize === 0) return undefined;
      touches =
        forward.frontSize <= backward.frontSize
          ? forward.advance(base, backward.mark, ANY_MARK)
          : backward.advance(base, forward.mark, ANY_MARK);
    }
    forward.narrow(base, backward.mark);
    for (let mark = backward.frontMark - 1; mark >= base; mark--) forward.advance(base, backward.mark, mark);
    return pathByEdges(this.outgoing, forward.reachedBy, source, destination);
  }

  private nextBase(): number {
    const base = Math.max(this.forward.frontMark, this.backward.frontMark) + 1;
    if (base < HIGHEST_BASE) return base;
    this.forward.mark.fill(0);
    this.backward.mark.fill(0);
    return 1;
  }
}
