import { describe, expect, it } from "vitest";
import { dropTail, expectWithin, red, Rig, tcp } from "./rig.js";

function dumbbell(options = {}, flows = 50, capacity = 6000, sender = {}) {
  const rig = new Rig(options);
  const link = rig.link(capacity, 0.03, red(capacity / 120, capacity / 24, { averagingWeight: 1 / capacity }));
  return { rig, link, group: rig.transfers(flows, [link], tcp(sender)) };
}

describe("long flows", () => {
  it("send their window limit once a round trip when nothing is lost", () => {
    const rig = new Rig();
    const link = rig.link(100_000, 0.05);
    const result = rig.measure(5, 10, link, rig.transfers(30, [link], tcp({ windowLimitPackets: 20 })));
    expectWithin(result.goodputs[0], (30 * 20) / 0.1, 0.002);
    expect(result.queue).toBe(0);
  });

  it("keep what the path cannot hold standing in the queue", () => {
    const rig = new Rig();
    const link = rig.link(2000, 0.05);
    const result = rig.measure(10, 15, link, rig.transfers(30, [link], tcp({ windowLimitPackets: 20 })));
    expectWithin(result.queue, 30 * 20 - 2000 * 0.1 - 1, 0.005);
    expectWithin(result.goodputs[0], 2000, 0.002);
  });

  it("reach Ott, Kemperman and Mathis's 1.31 / sqrt(p) under rare random losses", () => {
    const rig = new Rig();
    const link = rig.link(1e7, 0.005);
    link.errorsAfterWire = [{ kind: "uniform", unit: "packet", ratePerUnit: 1e-4, isEnabled: true }];
    const result = rig.measure(30, 40, link, rig.transfers(20, [link], tcp()));
    expectWithin((result.goodputs[0] / 20) * 0.01, 131, 0.02);
  });

  // ns-2 with a round trip of 84 ms and an ErrorModel of 2%.
  it.each([
    ["tahoe", 6.67],
    ["sack", 7.97],
  ])("send what ns-2's %s does under random loss when they are single", (variant, expectedPerRound) => {
    const rig = new Rig();
    const link = rig.link(1e5, 0.042);
    link.errorsAfterWire = [{ kind: "uniform", unit: "packet", ratePerUnit: 0.02, isEnabled: true }];
    const result = rig.measure(0, 200, link, rig.transfers(4, [link], tcp({ variant })));
    expectWithin((result.departures / 4) * 0.084, expectedPerRound, 0.08);
  });

  it("stop while a link is down, and fill it again afterwards", () => {
    const { rig, link, group } = dumbbell();
    for (const [seconds, isUp] of [
      [10, false],
      [15, true],
    ]) {
      rig.at(seconds, () => {
        link.isUp = isUp;
        rig.method.linkChanged(link);
      });
    }
    expect(rig.measure(10.5, 15, link, group).goodputs[0]).toBeLessThan(1);
    expectWithin(rig.measure(25, 30, link, group).goodputs[0], 6000, 0.02);
  });

  it("follow a change of bandwidth", () => {
    const { rig, link, group } = dumbbell();
    rig.at(10, () => {
      link.bitsPerSecond /= 2;
      rig.method.linkChanged(link);
    });
    expectWithin(rig.measure(20, 30, link, group).goodputs[0], 3000, 0.02);
  });

  it("finish a round trip after they are stopped, and leave the clock empty", () => {
    const { rig, group } = dumbbell();
    for (const flow of group) {
      rig.offer(flow, 10, () => ({
        packets: Math.ceil(rig.method.progress(flow).highestSentPackets),
        packetsPerSecond: 0,
      }));
    }
    rig.clock.run();
    expect(rig.finishedAt.size).toBe(50);
    expect(Math.min(...rig.finishedAt.values())).toBeGreaterThan(10.06);
    expect(rig.clock.nowSeconds).toBeLessThan(13);
    for (const flow of group)
      expect(rig.method.progress(flow).ackedPackets).toBeGreaterThanOrEqual(flow.demand.packets - 1e-6);
  });

  it("get nowhere without a sink", () => {
    const rig = new Rig();
    const [flow] = rig.transfers(1, [rig.link(1000, 0.01)], tcp(), { sink: false });
    rig.runUntil(30);
    // ns-2 sends the SYN at 0, 3, 9 and 21 s.
    expect(rig.method.progress(flow)).toMatchObject({ synsSent: 4, sentPackets: 0, isConnected: false });
  });
});

describe("a finite transfer on an idle path", () => {
  it.each([
    [1, 2],
    [6, 3],
    [7, 4],
    [100, 7],
  ])("of %i packets takes %i round trips, the handshake included", (packets, rounds) => {
    const rig = new Rig();
    const [flow] = rig.transfers(1, [rig.link(1e6, 0.05)], tcp(), { packets });
    rig.clock.run();
    expectWithin(rig.finishedAt.get(flow), rounds * 0.1, 0.002);
    expect(rig.method.progress(flow).deliveredPackets).toBeCloseTo(packets, 6);
  });
});

describe("open-loop flows", () => {
  it("fill the buffer at the excess rate, and then lose the excess", () => {
    const rig = new Rig();
    const link = rig.link(1000, 0.01, dropTail(501));
    const flow = rig.stream([link], [[1, 1250]]);
    rig.runUntil(2);
    expectWithin(rig.method.linkCounters(link).waitingPackets, 250, 0.02);
    const result = rig.measure(5, 10, link, [flow]);
    expectWithin(result.queue, 500, 0.005);
    expectWithin(result.loss, 0.2, 0.005);
    expectWithin(result.goodputs[0], 1000, 0.005);
    expectWithin(rig.method.queueCondition(link, flow).waitSeconds, 0.5, 0.005);
  });

  it("arrive whole after their delay, however briefly they are on", () => {
    const rig = new Rig();
    const link = rig.link(1e5, 0.02);
    const rates = Array.from({ length: 2000 }, (_, index) => [index / 1000, index % 2 ? 0 : 3000]);
    const flow = rig.stream([link], rates);
    rig.clock.run();
    rig.runUntil(3);
    const { receivedPackets, delaySumSeconds } = rig.method.progress(flow);
    expectWithin(receivedPackets, 3000, 1e-6);
    expectWithin(delaySumSeconds / receivedPackets, 0.02 + 1e-5, 1e-3);
    expectWithin(rig.method.linkCounters(link).departedPackets, 3000, 0.005);
    expect(rig.statistics.steps).toBeLessThan(0.6 * rates.length);
  });

  it("get equal shares from a fair scheduler", () => {
    const rig = new Rig();
    const link = rig.link(1000, 0.01, { kind: "fq", lane: dropTail(50) });
    const flows = [200, 600, 2000].map((rate, flowId) => [rig.stream([link], [[0, rate]], flowId)]);
    const { goodputs } = rig.measure(5, 10, link, ...flows);
    [200, 400, 400].forEach((share, index) => expectWithin(goodputs[index], share, 0.01));
  });
});

describe("the solution", () => {
  // With no limit, a slow start can overshoot so far that its flow backs off for the whole run. That is a draw of chance.
  const limited = (options) => dumbbell(options, 50, 6000, { windowLimitPackets: 20 });
  const results = (options) => {
    const { rig, link, group } = limited(options);
    return rig.measure(10, 15, link, group);
  };

  it.each([{ solver: "odex" }, { solver: "rk4" }, { tolerance: 1e-4 }])("is the same with %o", (options) => {
    const [usual, other] = [results({}), results(options)];
    expectWithin(other.goodputs[0], usual.goodputs[0], 0.002);
    expectWithin(other.queue, usual.queue, 0.02);
    expectWithin(other.loss, usual.loss, 0.02);
  });

  it("does not depend on being read", () => {
    const { rig, link, group } = limited({});
    for (let seconds = 0.5; seconds < 10; seconds += 0.013) {
      rig.at(seconds, () => {
        rig.total(group, "ackedPackets");
        rig.method.linkCounters(link);
        rig.method.queueCondition(link, undefined);
        rig.method.sentPacketsAt(group[0], rig.frontSeconds);
      });
    }
    expect(rig.measure(10, 15, link, group)).toEqual(results({}));
  });
});

describe("the cost", () => {
  it("does not grow with the flows or the bandwidth", () => {
    for (const [flows, capacity] of [
      [50, 6000],
      [5000, 600_000],
      [50, 600_000],
    ]) {
      const { rig } = dumbbell({}, flows, capacity);
      rig.runUntil(50);
      expect(rig.statistics.classes).toBeLessThanOrEqual(2);
      expect(rig.statistics.evaluations).toBeLessThan(12_000);
    }
  });

  it("takes no notice of access links that never fill, and bins near round trips", () => {
    const rig = new Rig();
    const link = rig.link(6000, 0.03, red(50, 250));
    for (let host = 0; host < 300; host++) {
      rig.transfers(1, [rig.link(6000, 0.001 + host / 10_000), link], (rig.sender ??= tcp()), {
        startSeconds: host / 300,
      });
    }
    rig.runUntil(10);
    expect(rig.statistics.classes).toBeLessThan(40);
  });
});
