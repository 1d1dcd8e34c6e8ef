import { describe, expect, it } from "vitest";
import { ALL_PACKETS, projectPath, runScript } from "../../support/index.js";
import { figuresOf } from "./few-flows.js";

function measure(queue: string, flows: number, options = {}): number[] {
  const network = `red thresh_ 20 maxthresh_ 80; link 0 1 ${flows} 20 ${queue}`;
  const args = [`${network}; flows ${flows} TCP/Sack1 TCPSink/Sack1 0 1 -access 1; watch 0 1; measure 10 40`];
  const { stdout } = runScript({ path: projectPath("fixtures/variations/scenario.tcl") }, { args, ...options });
  const [mbps, queuePackets, lossRatio] = Object.values(figuresOf(stdout));
  return [mbps / flows, queuePackets, lossRatio];
}

describe.each([
  ["single to pooled", "RED 160", 12],
  ["single to pooled", "DropTail 100", 12],
  ["pooling after recovery to pooling at the first loss", "RED 160", 256],
])("from %s through %s", (_, queue, flows) => {
  it(`goodput, queue and loss do not jump after ${flows} flows`, () => {
    const [before, after] = [measure(queue, flows), measure(queue, flows + 1)];
    [0.05, 0.15, 0.25].forEach((share, figure) =>
      expect(Math.abs(after[figure] / before[figure] - 1)).toBeLessThan(share),
    );
  });
});

it("pools converge as the tolerance falls", () => {
  const [coarse, usual, fine, finest] = [1e-1, 1e-3, 1e-5, 1e-6].map((tolerance) =>
    measure("RED 160", 100, { engine: { tolerance } }),
  );
  const errorOf = (figures) => Math.max(...figures.map((value, index) => Math.abs(value / finest[index] - 1)));
  expect(errorOf(usual)).toBeLessThan(Math.min(0.01, errorOf(coarse)));
  expect(errorOf(fine)).toBeLessThan(Math.min(0.005, errorOf(usual)));
});

it("a single flow converges on the packets' transfer time as the tolerance falls", () => {
  const secondsOf = (options) =>
    Number(runScript({ path: projectPath("fixtures/few/one-flow.tcl") }, { args: ["40"], ...options }).stdout);
  const expected = secondsOf(ALL_PACKETS);
  const [coarse, fine] = [1e-1, 1e-5].map((tolerance) => Math.abs(secondsOf({ engine: { tolerance } }) / expected - 1));
  expect(fine).toBeLessThan(Math.min(0.02, coarse));
});

it("one SACK flow's steps follow its losses, and not its packets", () => {
  const [slow, fast] = ["100", "10000"].map((mbps) =>
    runScript({ path: projectPath("bench/one-flow.tcl") }, { args: [mbps] }),
  );
  for (const { stdout } of [slow, fast]) expect(stdout).toMatch(/^cuts 20$/m);
  expect(fast.statistics.evaluations).toBeLessThan(3 * slow.statistics.evaluations);
});
