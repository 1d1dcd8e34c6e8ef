import { expect, test } from "vitest";
import { createEngine } from "../../../src/engines/index.js";
import { runCaptured } from "../../../src/run/captured-run.js";
import { dumbbell } from "../../support/dumbbell.js";

/** Runs against a wall clock that moves only by sleeping, and by this much for each real packet at the bottleneck. */
function paced(secondsPerPacket, packets) {
  const wall = { sleptSeconds: 0, endSeconds: 0 };
  const run = runCaptured(
    {
      script: { name: "paced.tcl", text: dumbbell({ flows: 20, mbps: 20, seconds: 10, queue: "RED" }) },
      engine: { packets },
    },
    {
      createEngine(context, options, methods) {
        let workedSeconds = 0;
        let earlierPackets = 0;
        const realtime = {
          nowSeconds() {
            const sent = engine.links.counters(context.network.links[2]).arrivedPackets;
            const packetShare = (engine.statistics()["packet-flows"] ?? 0) / 20;
            workedSeconds += (sent - earlierPackets) * packetShare * secondsPerPacket;
            earlierPackets = sent;
            return (wall.endSeconds = workedSeconds + wall.sleptSeconds);
          },
          sleep: (seconds) => void (wall.sleptSeconds += seconds),
        };
        const engine = createEngine(context, { ...options, realtime }, methods);
        return engine;
      },
    },
  );
  return { ...run, ...wall };
}

test("a run that is quick enough takes its simulated time and misses no deadline", () => {
  const run = paced(1e-5, { kind: "share", share: 1 });
  expect(run.endSeconds).toBeCloseTo(10, 1);
  expect(run.stderr).toMatch(/missed 0 of \d+ deadlines/);
});

// 2,400 packets a second at 1 ms each are 2.4 times too much.
test("a run that is too slow reports its missed deadlines", () => {
  const run = paced(1e-3, { kind: "share", share: 1 });
  expect(run.endSeconds).toBeGreaterThan(20);
  expect(run.statistics["missed-deadlines"]).toBeGreaterThan(900);
});

test("with --packet auto it moves flows to the fluid until it keeps up", () => {
  const run = paced(1e-3, { kind: "auto" });
  expect(run.endSeconds).toBeCloseTo(10, 1);
  expect(run.statistics["packet-flows"]).toBeGreaterThan(0);
  expect(run.statistics["packet-flows"]).toBeLessThan(20 / 2.4);
  expect(run.statistics["missed-deadlines"]).toBeLessThan(250);
});
