import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createEventMethod } from "../../../src/methods/events/index.js";
import type { QueueSettings } from "../../../src/network/queue.js";
import { seededStream } from "../../../src/network/random.js";
import { createBench, holding, PACKET_BYTES } from "./bench.js";

const DIGITS = 6;

/** Two flows into a link of 100 packets a second. Returns what each has received by `untilSeconds` of sending. */
function shared(settings: QueueSettings, rates: [number, number], untilSeconds: number) {
  const bench = createBench(createEventMethod);
  const link = bench.link(100, settings);
  const flows = rates.map((rate) => bench.flow([link], [[0, rate]]));
  bench.runUntil(untilSeconds + 0.01);
  return flows.map((flow) => Number(bench.method.progress(flow).receivedPackets.toFixed(DIGITS)));
}

function perFlow(kind: "gps" | "idling" | "priority", first: number, second: number): QueueSettings {
  return {
    kind,
    lane: holding(10),
    byFlowId: new Map([
      [1, first],
      [2, second],
    ]),
  };
}

describe("a FIFO", () => {
  it.each([false, true])("fills, overflows and drains as worked out by hand (drop front: %s)", (dropsFront) => {
    const bench = createBench(createEventMethod);
    const link = bench.link(100, { ...holding(20), dropsFront }, 0.05);
    const flow = bench.flow(
      [link],
      [
        [0, 200],
        [1, 0],
      ],
    );
    bench.runUntil(5);
    const { receivedPackets, lostPackets, delaySumSeconds } = bench.method.progress(flow);
    expect(receivedPackets).toBeCloseTo(120, DIGITS);
    expect(lostPackets).toBeCloseTo(80, DIGITS);
    // The backlog is a trapezium: up over 0.2 s, level for 0.8 s, down over 0.2 s.
    expect(bench.method.linkCounters(link).waitingPacketSeconds).toBeCloseTo(20, DIGITS);
    // Dropping from the front, the wait rises to 0.1 s, stays, and rises to 0.2 s as the queue drains.
    const waited = dropsFront ? 20 * 0.05 + 80 * 0.1 + 20 * 0.15 : 20;
    expect(delaySumSeconds).toBeCloseTo(waited + 120 * 0.06, DIGITS);
    expect(bench.statistics.steps).toBeLessThan(8);
  });

  it("passes a change of mix on only when it reaches the head", () => {
    const bench = createBench(createEventMethod);
    const link = bench.link(100, holding(1000));
    const early = bench.flow(
      [link],
      [
        [0, 200],
        [1, 50],
      ],
    );
    const late = bench.flow([link], [[1, 150]]);
    bench.runUntil(2.01);
    expect(bench.method.progress(early).receivedPackets).toBeCloseTo(200, DIGITS);
    expect(bench.method.progress(late).receivedPackets).toBeCloseTo(0, DIGITS);
    bench.runUntil(3.01);
    expect(bench.method.progress(early).receivedPackets).toBeCloseTo(225, DIGITS);
    expect(bench.method.progress(late).receivedPackets).toBeCloseTo(75, DIGITS);
  });
});

describe("an exponential on/off source", () => {
  it("queues as Anick, Mitra and Sondhi (1982) have it", () => {
    const [onSeconds, offSeconds, peak, capacity] = [1, 2, 200, 100];
    const random = seededStream(1);
    const changes: [number, number][] = [];
    let seconds = 0;
    for (let i = 0; i < 60_000; i++) {
      changes.push([seconds, i % 2 === 0 ? peak : 0]);
      seconds -= (i % 2 === 0 ? onSeconds : offSeconds) * Math.log(random.uniform());
    }
    const bench = createBench(createEventMethod);
    const link = bench.link(capacity, holding(1e9));
    bench.flow([link], changes);
    const backlogs: number[] = [];
    for (let t = 0; t < seconds; t += 2)
      bench.at(t, () => backlogs.push(bench.method.linkCounters(link).waitingPackets));
    bench.runUntil(seconds);

    // P(backlog > x) = load * exp(-decay * x)
    const load = ((onSeconds / (onSeconds + offSeconds)) * peak) / capacity;
    const decay = 1 / (onSeconds * (peak - capacity)) - 1 / (offSeconds * capacity);
    const mean = bench.method.linkCounters(link).waitingPacketSeconds / seconds;
    expect(mean / (load / decay)).toBeCloseTo(1, 1);
    for (const packets of [0.001, 100, 300]) {
      const share = backlogs.filter((backlog) => backlog > packets).length / backlogs.length;
      expect(share / (load * Math.exp(-decay * packets))).toBeCloseTo(1, 1);
    }
  });
});

describe("schedulers", () => {
  it("GPS shares by weight, and gives away what a flow leaves", () => {
    expect(shared(perFlow("gps", 3, 1), [200, 200], 2)).toEqual([150, 50]);
    expect(shared(perFlow("gps", 3, 1), [40, 200], 2)).toEqual([80, 120]);
  });

  it("idling gives nothing away", () => {
    expect(shared(perFlow("idling", 0.75, 0.25), [40, 200], 2)).toEqual([80, 50]);
  });

  it("priority serves the second flow with what the first leaves", () => {
    expect(shared(perFlow("priority", 0, 1), [90, 200], 2)).toEqual([180, 20]);
    expect(shared(perFlow("priority", 1, 0), [90, 200], 2)).toEqual([0, 200]);
  });

  it.each([
    ["shaper", 30, 160, 40],
    ["policer", 0, 130, 70],
  ])("a leaky bucket as a %s passes its burst, its rate and its buffer", (_, limitPackets, received, lost) => {
    const bench = createBench(createEventMethod);
    const bits = 8 * PACKET_BYTES;
    const link = bench.link(1e12, {
      kind: "token-bucket",
      bitsPerSecond: 100 * bits,
      depthBits: 31 * bits,
      limitPackets,
    });
    const flow = bench.flow(
      [link],
      [
        [0, 200],
        [1, 0],
        [5, 200],
        [6, 0],
      ],
    );
    bench.runUntil(10);
    expect(bench.method.progress(flow).receivedPackets).toBeCloseTo(2 * received, DIGITS);
    expect(bench.method.progress(flow).lostPackets).toBeCloseTo(2 * lost, DIGITS);
  });
});

describe("a network", () => {
  function triangle(tolerance: number) {
    const bench = createBench(createEventMethod, { tolerance });
    const links = [0, 1, 2].map(() => bench.link(100, holding(5), 0.01));
    const flows = links.map((link, i) => bench.flow([link, links[(i + 1) % 3]], [[0, 100]]));
    bench.runUntil(100);
    const before = bench.method.progress(flows[0]).receivedPackets;
    bench.runUntil(101);
    return { share: (bench.method.progress(flows[0]).receivedPackets - before) / 100, ...bench.statistics } as Record<
      string,
      number
    >;
  }

  it("stops the ripples of a cycle at the threshold, at Jansen's throughput", () => {
    const [fine, coarse] = [triangle(1e-3), triangle(1)];
    expect(fine.share).toBeCloseTo((3 - Math.sqrt(5)) / 2, 5);
    expect(coarse.share).toBeCloseTo(fine.share, 2);
    expect(fine.mergedChanges).toBeGreaterThan(0);
    expect(coarse.rateChanges).toBeLessThan(fine.rateChanges);
  });

  it("keeps fluid when a link's delay changes", () => {
    const bench = createBench(createEventMethod);
    const link = bench.link(100, holding(50), 0.3);
    const flow = bench.flow(
      [link],
      [
        [0, 50],
        [2, 0],
      ],
    );
    bench.at(1, () => {
      link.delaySeconds = 0.1;
      bench.method.linkChanged(link);
    });
    bench.runUntil(5);
    expect(bench.method.progress(flow).receivedPackets).toBeCloseTo(100, DIGITS);
  });

  it("conserves fluid through any chain of disciplines", () => {
    const queue = fc.constantFrom(
      holding(3),
      { ...holding(40), dropsFront: true },
      perFlow("gps", 2, 1),
      perFlow("priority", 1, 0),
      perFlow("idling", 0.3, 0.5),
    );
    const rates = fc.array(fc.integer({ min: 0, max: 300 }), { minLength: 1, maxLength: 6 });
    const property = fc.property(
      fc.array(queue, { minLength: 3, maxLength: 3 }),
      fc.array(rates, { minLength: 3, maxLength: 3 }),
      (queues, sources) => {
        const bench = createBench(createEventMethod, { tolerance: 1e-6 });
        const links = queues.map((settings, i) => bench.link(100 + 17 * i, settings, 0.013));
        const flows = sources.map((steps, i) =>
          bench.flow(
            [links[i], links[(i + 1) % 3]],
            [...steps, 0].map((rate, step) => [step * (0.3 + i / 7), rate]),
          ),
        );
        bench.runUntil(100);
        for (const flow of flows) {
          const { sentPackets, receivedPackets, lostPackets } = bench.method.progress(flow);
          expect(receivedPackets + lostPackets).toBeCloseTo(sentPackets, 4);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it("refuses TCP and RED by name", () => {
    const bench = createBench(createEventMethod);
    expect(() => bench.flow([bench.link(1, { kind: "red", limitPackets: 5 } as QueueSettings)], [])).toThrow(
      /cannot run RED/,
    );
    const flow = Object.assign(bench.flow([], []), { tcp: {} });
    expect(() => bench.method.flowChanged(flow)).toThrow(/cannot run TCP/);
  });
});
