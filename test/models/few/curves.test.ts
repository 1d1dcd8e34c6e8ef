import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Checkpoint } from "../../../src/models/few/checkpoint.js";
import { Curve } from "../../../src/models/few/curve.js";
import { EarlyLoss } from "../../../src/models/few/early-loss.js";
import { runningSum } from "../../../src/models/few/rounded-time.js";
import { Reassembly } from "../../../src/models/few/tcp/reassembly.js";
import { UNNUMBERED } from "../../../src/models/few/train.js";
import { red } from "../../engines/fluid/few/bench.js";

const SEEDED = { seed: 1, numRuns: 200 };

function timesOf(curve: Curve): number[] {
  const times = [];
  for (; curve.head; curve.take(1)) times.push(curve.headSeconds);
  return times;
}

describe("a curve", () => {
  it("moves no packet by more than its tolerance", () => {
    const gaps = fc.array(fc.integer({ min: 0, max: 30 }), { maxLength: 80 });
    const property = fc.property(gaps, (ticks) => {
      const curve = Object.assign(new Curve(), { toleranceSeconds: 0.01 });
      let seconds = 0;
      const times = ticks.map((tick) => (seconds += tick / 1000));
      for (const time of times) curve.add(time, time, 1, 0, 100, UNNUMBERED, 0);
      const errors = timesOf(curve).map((time, at) => Math.abs(time - times[at]));
      expect(errors).toHaveLength(times.length);
      expect(Math.max(0, ...errors)).toBeLessThan(0.01 + 1e-12);
    });
    fc.assert(property, SEEDED);
  });

  it("holds an even flow in one stretch", () => {
    const curve = new Curve();
    for (let run = 0; run < 100; run++) curve.add(run, run + 0.9, 10, 0, 100, UNNUMBERED, 0);
    expect(curve.trains).toHaveLength(1);
    expect(curve.packetsBy(49.95)).toBe(500);
  });

  it("goes back to a checkpoint", () => {
    const [curve, checkpoint] = [new Curve(), new Checkpoint()];
    curve.add(1, 3, 3, 0, 100, UNNUMBERED, 0);
    curve.saveTo(checkpoint);
    curve.take(2);
    curve.add(4, 5, 2, 0, 100, UNNUMBERED, 0);
    checkpoint.restore();
    expect(timesOf(curve)).toEqual([1, 2, 3]);
  });
});

it("rounds a running sum as one addition after another does", () => {
  const property = fc.property(fc.nat(50), fc.integer({ min: 1, max: 500 }), fc.nat(5000), (tenths, ticks, count) => {
    let sum = tenths / 10;
    for (let added = 0; added < count; added++) sum += ticks / 1e4;
    expect(runningSum(tenths / 10, ticks / 1e4, count)).toBe(sum);
  });
  fc.assert(property, SEEDED);
});

it("reassembles runs as a set of segments would", () => {
  const runs = fc.array(fc.tuple(fc.nat(30), fc.integer({ min: 1, max: 6 })));
  const property = fc.property(runs, (arrivals) => {
    const [holdings, held] = [new Reassembly(0), new Set<number>()];
    for (const [segment, count] of arrivals) {
      const before = held.size;
      for (let at = segment; at < segment + count; at++) held.add(at);
      expect(holdings.acceptRun(segment, count)).toBe(held.size > before);
      let inOrder = 0;
      while (held.has(inOrder)) inOrder++;
      expect(holdings.inOrder).toBe(inOrder);
    }
  });
  fc.assert(property, SEEDED);
});

it("drops two thirds of RED's probability when it waits between drops", () => {
  const early = new EarlyLoss(1);
  early.configure(red(50));
  early.observe(0.01);
  let [packets, losses] = [0, 0];
  while (losses < 2000) {
    const run = Math.max(1, Math.floor(early.safePackets(0.01, 1000)));
    packets += run;
    if (!early.hits(run, 0.01, 1000)) continue;
    losses++;
    early.restart();
  }
  expect(losses / packets / (0.02 / 3)).toBeCloseTo(1, 1);
});
