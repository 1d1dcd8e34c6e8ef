import { describe, expect, it } from "vitest";
import { Bench, dropTail } from "./bench.js";
import { randomRun } from "./random-edits.js";

describe("closed forms", () => {
  it("sends a capped window once in each round trip", () => {
    const bench = new Bench();
    const flow = bench.tcp([bench.duplex(1e7, 0.05)]);
    bench.runTo(10);
    const before = bench.method.progress(flow).ackedPackets;
    bench.runTo(10 + 100 * (0.1 + (8 * 1080) / 1e7));
    expect(bench.method.progress(flow).ackedPackets - before).toBeCloseTo(100 * 20, 6);
  });

  it("keeps waiting what of a window the path cannot hold", () => {
    const bench = new Bench();
    const link = bench.duplex(1e6, 0.01);
    bench.tcp([link]);
    bench.runTo(5);
    const before = bench.method.linkCounters(link.forward).waitingPacketSeconds;
    bench.runTo(105);
    const pathPackets = (0.02 * 1e6 + 8 * 1080) / (8 * 1040);
    expect((bench.method.linkCounters(link.forward).waitingPacketSeconds - before) / 100).toBeCloseTo(
      20 - pathPackets,
      1,
    );
  });

  it("finishes a short transfer after the handshake and two rounds", () => {
    const bench = new Bench();
    const flow = bench.tcp([bench.duplex(1e6, 0.05)], {}, 3);
    bench.runTo(5);
    const roundSeconds = 0.1 + (8 * 1080) / 1e6;
    expect(bench.finishes.get(flow)).toBeCloseTo(0.1 + (8 * 80) / 1e6 + 2 * roundSeconds, 4);
  });

  it("loses the excess of an overload", () => {
    const bench = new Bench();
    const flow = bench.cbr([bench.duplex(1e9, 0.01)], 1000, 200_000);
    bench.runTo(100);
    expect(bench.method.progress(flow).lostPackets / 2e7).toBeCloseTo(1 - 125_000 / 200_000, 3);
    expect(bench.statistics.evaluations).toBeLessThan(100_000);
  });

  it.each([0, 1])("repeats its SYN at 3, 9, 21, 45 and 93 s behind a queue limit of %d", (limit) => {
    const bench = new Bench();
    const flow = bench.tcp([bench.duplex(1e6, 0, dropTail(limit))]);
    const syns = [2.9, 3.1, 9.1, 21.1, 45.1, 92.9, 93.1].map((seconds) => {
      bench.runTo(seconds);
      return bench.method.progress(flow).synsSent;
    });
    expect(syns).toEqual([1, 2, 3, 4, 5, 5, 6]);
    expect(bench.statistics.steps).toBeLessThan(200);
  });

  it("recovers after its link has been down", () => {
    const bench = new Bench();
    const link = bench.duplex(1e6, 0.01);
    const flow = bench.tcp([link]);
    const deliveredAt = (seconds: number, isUp: boolean) => {
      bench.runTo(seconds);
      link.forward.isUp = isUp;
      bench.method.linkChanged(link.forward);
      return bench.method.progress(flow).deliveredPackets;
    };
    // A sender takes ACKs up to half a round trip ahead, and what those answer is not lost.
    expect(-deliveredAt(2, false) + deliveredAt(4, true)).toBeLessThan(20 / 2);
    expect(-deliveredAt(10, true) + deliveredAt(20, true)).toBeCloseTo(1e7 / 8320, -1);
  });
});

describe("cost", () => {
  it.each([1e8, 1e10])("follows round trips at %d b/s", (bitsPerSecond) => {
    const bench = new Bench();
    const link = bench.duplex(bitsPerSecond, 0.05, dropTail(1e6));
    const flow = bench.tcp([link], { windowLimitPackets: bitsPerSecond / 1e5 });
    bench.runTo(100);
    expect(bench.method.progress(flow).ackedPackets).toBeGreaterThan(bitsPerSecond / 110);
    expect(bench.statistics.steps).toBeLessThan(1200);
    expect(bench.statistics.evaluations).toBeLessThan(5000);
  });

  it("skips the timeouts of a flow whose path has a scheduler", () => {
    const bench = new Bench();
    const scheduled = bench.duplex(1e6, 0, { kind: "sfq", limitPackets: 40, bucketCount: 16 });
    bench.tcp([scheduled, bench.duplex(1e6, 0, dropTail(1))]);
    bench.runTo(1000);
    expect(bench.statistics.steps).toBeLessThan(1000);
  });

  it("takes a million seconds of a constant rate in a few steps", () => {
    const bench = new Bench();
    const flow = bench.cbr([bench.duplex(1e6, 0)], 1000, 100);
    bench.runTo(1e6 - 0.001);
    expect(Math.ceil(bench.method.progress(flow).receivedPackets)).toBe(1e8);
    expect(bench.statistics.steps).toBeLessThan(100);
  });
});

describe("a hand-over", () => {
  it("keeps every total, and the link busy", () => {
    const bench = new Bench();
    const link = bench.duplex(1e6, 0.02);
    const flows = [bench.tcp([link], { variant: "newreno" }), bench.cbr([link], 500, 50)];
    bench.runTo(10);
    const totals = () => flows.map((flow) => Object.values(bench.method.progress(flow)).map(Math.ceil));
    const before = totals();
    bench.handOver(flows);
    const departedBytes = bench.method.linkCounters(link.forward).departedBytes;
    expect(totals()).toEqual(before);
    bench.runTo(30);
    expect((bench.method.linkCounters(link.forward).departedBytes - departedBytes) / 2.5e6).toBeCloseTo(1, 1);
  });
});

describe("random networks under random edits", () => {
  // The last of these fill a queue with packets of mixed sizes, or reroute a long backlog.
  const seeds = [...Array.from({ length: 150 }, (_, index) => index + 1), 262, 374, 532, 556, 624, 719, 914];

  it("conserve packets, and keep queues and links within their limits", () => {
    expect(seeds.flatMap((seed) => randomRun(seed).faults.map((fault) => `seed ${seed}: ${fault}`))).toEqual([]);
  });

  it("take the same steps however often they are read", () => {
    for (const seed of seeds.slice(0, 15)) {
      const [seldom, often] = [randomRun(seed, 1), randomRun(seed, 9)];
      expect(often.totals).toEqual(seldom.totals);
      expect(often.statistics).toEqual(seldom.statistics);
    }
  });
});
