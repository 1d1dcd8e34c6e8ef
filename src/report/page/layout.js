import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
export const EDGE_LENGTH = 40;
/** Ticks times nodes: a large network gets fewer ticks. */
const TICK_BUDGET = 300_000;
/** Places the nodes: by the script's hints where it has them, and otherwise by forces, a tick at a time. */
export class Layout {
  constructor(nodeCount, edges) {
    const neighbours = Array.from({ length: nodeCount }, () => []);
    for (const [from, to, degrees] of edges) {
      neighbours[from].push({ node: to, offset: degrees === null ? undefined : offsetOf(degrees) });
      neighbours[to].push({ node: from, offset: degrees === null ? undefined : offsetOf(degrees + 180) });
    }
    this.points = radialTree(neighbours);
    const isHinted = neighbours.map((list) => list.some(({ offset }) => offset));
    followHints(neighbours, this.points);
    this.ticksLeft = Math.round(Math.max(10, Math.min(300, TICK_BUDGET / nodeCount)));
    const springs = edges.filter((edge) => edge[2] === null).map(([source, target]) => ({ source, target }));
    const repulsion = forceManyBody()
      .theta(1.2)
      .distanceMax(EDGE_LENGTH * 15)
      .strength((_, node) => (isHinted[node] ? 0 : -60));
    const gravity = (_, node) => (isHinted[node] ? 0 : neighbours[node].length > 0 ? 0.003 : 0.1);
    this.simulation = forceSimulation(this.points)
      .stop()
      .alphaDecay(1 - 0.005 ** (1 / this.ticksLeft))
      .force("springs", forceLink(springs).distance(EDGE_LENGTH))
      .force("repulsion", repulsion)
      .force("x", forceX().strength(gravity))
      .force("y", forceY().strength(gravity));
    if (!isHinted.includes(true)) return;
    this.simulation.force("hints", () => this.pullToHints(neighbours)).force("apart", forceCollide(EDGE_LENGTH / 4));
  }
  /** Works for about this long, and returns whether the layout is at rest. */
  advance(milliseconds) {
    const end = performance.now() + milliseconds;
    for (; this.ticksLeft > 0 && performance.now() < end; this.ticksLeft--) this.simulation.tick();
    return this.ticksLeft === 0;
  }
  /** Hints around a loop need not add up, so they pull mainly sideways and let lengths give. */
  pullToHints(neighbours) {
    neighbours.forEach((list, node) => {
      const point = this.points[node];
      for (const { node: other, offset } of list) {
        if (!offset) continue;
        const missX = this.points[other].x - point.x - offset.x;
        const missY = this.points[other].y - point.y - offset.y;
        const along = (0.8 * (missX * offset.x + missY * offset.y)) / EDGE_LENGTH ** 2;
        point.vx = (point.vx ?? 0) + (0.4 * (missX - along * offset.x)) / list.length;
        point.vy = (point.vy ?? 0) + (0.4 * (missY - along * offset.y)) / list.length;
      }
    });
  }
}
function offsetOf(degrees) {
  const radians = (degrees * Math.PI) / 180;
  return { x: EDGE_LENGTH * Math.cos(radians), y: -EDGE_LENGTH * Math.sin(radians) };
}
/** A start that has few crossings: each node gets a wedge as wide as its share of a breadth-first tree. */
function radialTree(neighbours) {
  const count = neighbours.length;
  const centre = count;
  const parent = new Int32Array(count).fill(-1);
  const order = [];
  for (const root of [...neighbours.keys()].sort((a, b) => neighbours[b].length - neighbours[a].length)) {
    if (parent[root] >= 0) continue;
    parent[root] = centre;
    for (let next = order.push(root) - 1; next < order.length; next++) {
      for (const { node } of neighbours[order[next]]) {
        if (parent[node] >= 0) continue;
        parent[node] = order[next];
        order.push(node);
      }
    }
  }
  const size = new Float64Array(count + 1).fill(1);
  for (const node of order.toReversed()) size[parent[node]] += size[node];
  const depth = new Float64Array(count + 1);
  const wedgeStart = new Float64Array(count + 1);
  const ring = EDGE_LENGTH * Math.max(1, Math.sqrt(count) / 15);
  const points = [];
  for (const node of order) {
    depth[node] = parent[node] === centre ? 1 - size[node] / count : depth[parent[node]] + 1;
    wedgeStart[node] = wedgeStart[parent[node]] + 0.5;
    wedgeStart[parent[node]] += size[node];
    const angle = (2 * Math.PI * (wedgeStart[node] + size[node] / 2)) / count;
    points[node] = { x: ring * depth[node] * Math.cos(angle), y: ring * depth[node] * Math.sin(angle) };
  }
  return points;
}
function followHints(neighbours, points) {
  const placed = new Set();
  for (const root of neighbours.keys()) {
    if (placed.has(root)) continue;
    placed.add(root);
    const queue = [root];
    for (const from of queue) {
      for (const { node, offset } of neighbours[from]) {
        if (!offset || placed.has(node)) continue;
        points[node] = { x: points[from].x + offset.x, y: points[from].y + offset.y };
        placed.add(node);
        queue.push(node);
      }
    }
  }
}
