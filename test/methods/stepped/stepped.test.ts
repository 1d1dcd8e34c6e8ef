import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { BoundTracker } from "../../../src/methods/stepped/bounds.js";
import { createEventMethod } from "../../../src/methods/events/index.js";
import type { FluidMethodFactory } from "../../../src/engines/fluid/method.js";
import { createSteppedMethod } from "../../../src/methods/stepped/index.js";
import type { QueueSettings } from "../../../src/network/queue.js";
import { createBench, holding } from "../events/bench.js";

describe("the stepped engine", () => {
  it("fills, overflows and drains a FIFO as worked out by hand", () => {
    const bench = createBench(createSteppedMethod, { stepSeconds: 0.005 });
    const link = bench.link(100, holding(20), 0.05);
    const flow = bench.flow(
      [link],
      [
        [0, 200],
        [1, 0],
      ],
    );
    bench.runUntil(5);
    const { receivedPackets, lostPackets, delaySumSeconds } = bench.method.progress(flow);
    expect(receivedPackets).toBeCloseTo(120, 6);
    expect(lostPackets).toBeCloseTo(80, 6);
    expect(bench.method.linkCounters(link).waitingPacketSeconds).toBeCloseTo(20, 6);
    expect(delaySumSeconds).toBeCloseTo(20 + 120 * 0.06, 6);
    // It stops once the network is empty, at 1.26 s.
    expect(bench.statistics.steps).toBeLessThan(260);
  });

  it("settles the triangle of Jansen et al. at 0.382", () => {
    const bench = createBench(createSteppedMethod, { stepSeconds: 0.01 });
    const links = [0, 1, 2].map(() => bench.link(100, holding(5), 0.01));
    const [flow] = links.map((link, i) => bench.flow([link, links[(i + 1) % 3]], [[0, 100]]));
    bench.runUntil(10);
    const before = bench.method.progress(flow).receivedPackets;
    bench.runUntil(11);
    expect(bench.method.progress(flow).receivedPackets - before).toBeCloseTo(50 * (3 - Math.sqrt(5)), 3);
  });

  it.each([createSteppedMethod, createEventMethod])(
    "splits a demand over several paths, as does the events engine",
    (factory) => {
      const bench = createBench(factory);
      const [wide, narrow] = [bench.link(1000, holding(10)), bench.link(10, holding(10))];
      const flow = bench.flow(
        [wide],
        [
          [0, 100],
          [2, 0],
        ],
      );
      flow.dataShares = [
        { route: flow.dataRoute, share: 0.75 },
        { route: { id: 9, links: [narrow], arrives: true }, share: 0.25 },
      ];
      bench.at(0, () => bench.method.flowChanged(flow));
      bench.runUntil(5);
      expect(bench.method.progress(flow).receivedPackets).toBeCloseTo(150 + 20 + 10, 6);
    },
  );

  function received(factory: FluidMethodFactory, settings: QueueSettings, stepSeconds: number) {
    const bench = createBench(factory, { stepSeconds });
    const [first, second] = [bench.link(300, holding(10), 0.02), bench.link(100, settings, 0.02)];
    const flows = [
      bench.flow(
        [first, second],
        [
          [0, 400],
          [1, 20],
          [2, 90],
          [3, 0],
        ],
      ),
      bench.flow(
        [second],
        [
          [0.5, 60],
          [2.5, 150],
          [4, 0],
        ],
      ),
    ];
    bench.runUntil(10);
    return flows.flatMap((flow) => {
      const { receivedPackets, delaySumSeconds } = bench.method.progress(flow);
      return [receivedPackets, delaySumSeconds];
    });
  }

  it.each(["gps", "idling", "priority", "drop-tail"] as const)("comes close to the exact result through %s", (kind) => {
    const byFlowId = new Map(
      kind === "priority"
        ? [
            [1, 1],
            [2, 0],
          ]
        : [
            [1, 0.7],
            [2, 0.3],
          ],
    );
    const settings = kind === "drop-tail" ? holding(15) : { kind, lane: holding(15), byFlowId };
    const exact = received(createEventMethod, settings, 0);
    received(createSteppedMethod, settings, 0.001).forEach((value, i) => {
      expect(Math.abs(value / exact[i] - 1)).toBeLessThan(0.005);
    });
  });
});

describe("the forward and backward bounds", () => {
  it("hold however a step's arrivals are spread over it", () => {
    const PARTS = 4;
    const step = fc.array(fc.constantFrom(0, 0, 0, 1, 3, 12), { minLength: PARTS, maxLength: PARTS });
    const property = fc.property(
      fc.array(step, { maxLength: 40, size: "max" }),
      fc.integer({ min: 0, max: 30 }),
      (steps, capacity) => {
        const bounds = new BoundTracker();
        let [waiting, departed] = [0, 0];
        for (const parts of steps) {
          for (const bytes of parts) {
            waiting = Math.min(capacity, waiting + bytes);
            departed += Math.min(waiting, 2);
            waiting -= Math.min(waiting, 2);
          }
          bounds.step(
            parts.reduce((sum, bytes) => sum + bytes),
            2 * PARTS,
            capacity,
            1,
          );
          expect(bounds.leastWaitingBytes <= waiting && waiting <= bounds.mostWaitingBytes).toBe(true);
          expect(bounds.leastDepartedBytes <= departed && departed <= bounds.mostDepartedBytes).toBe(true);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
