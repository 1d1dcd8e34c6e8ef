import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createNetwork } from "../../src/network/network.js";
import { routableLinks, ShortestPaths } from "../../src/network/routes/shortest-paths.js";
import { addLink, addNode } from "../../src/network/topology.js";

function build(nodeCount, edges) {
  const network = createNetwork();
  const nodes = Array.from({ length: nodeCount }, () => addNode(network));
  for (const [from, to, cost = 1, isDuplex = true] of edges) {
    addLink(network, nodes[from], nodes[to], 1e6, 0.01, undefined).cost = cost;
    if (isDuplex) addLink(network, nodes[to], nodes[from], 1e6, 0.01, undefined).cost = cost;
  }
  const links = routableLinks(network);
  return { links, paths: new ShortestPaths(nodeCount, links) };
}

/** ns-2's rule, the slow way: settle the nearest node of lowest id, and replace a route only by a cheaper one. */
function firstHops(nodeCount, links, source) {
  const distance = Array.from({ length: nodeCount }, (_, node) => (node === source ? 0 : Infinity));
  const hops = distance.map(() => undefined);
  const open = new Set(distance.keys());
  while (open.size > 0) {
    const node = [...open].reduce((best, other) => (distance[other] < distance[best] ? other : best));
    open.delete(node);
    for (const { from, to, cost } of links) {
      if (from.id !== node || !(distance[node] + cost < distance[to.id])) continue;
      distance[to.id] = distance[node] + cost;
      hops[to.id] = node === source ? to.id : hops[node];
    }
  }
  return hops;
}

describe("shortest paths", () => {
  it("are asymmetric where ns-2's are", () => {
    const { paths } = build(6, [
      [0, 1],
      [1, 4],
      [4, 5],
      [0, 2],
      [2, 3],
      [3, 5],
    ]);
    expect(paths.onward(0, 5).map((link) => link.to.id)).toEqual([2, 3, 5]);
    expect(paths.onward(5, 0).map((link) => link.to.id)).toEqual([4, 1, 0]);
  });

  it.each([[[1]], [[0.5, 1, 2, 3]], [[0.1, 0.2, 0.3]]])("follow each node's own search with costs %j", (costs) => {
    const nodeCount = 14;
    const node = fc.nat(nodeCount - 1);
    const isDuplex = fc.nat(5).map((draw) => draw > 0);
    const edges = fc.array(fc.tuple(node, node, fc.constantFrom(...costs), isDuplex), { minLength: 10, maxLength: 28 });
    fc.assert(
      fc.property(edges, (given) => {
        const { links, paths } = build(nodeCount, given);
        const tables = Array.from({ length: nodeCount }, (_, source) => firstHops(nodeCount, links, source));
        const found = tables.map((row, source) => row.map((_, to) => paths.onward(source, to)));
        expect(found.map((row) => row.map((way) => way[0]?.to.id))).toEqual(tables);
        const strays = found.flatMap((row) =>
          row.flatMap((way, to) => way.filter((link) => tables[link.from.id][to] !== link.to.id)),
        );
        expect(strays).toHaveLength(0);
      }),
      { seed: 1, numRuns: 150 },
    );
  });
});
