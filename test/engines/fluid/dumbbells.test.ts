import { describe, expect, it } from "vitest";
import { projectPath, runScript } from "../../support/index.js";
import { figuresOf } from "./few-flows.js";

// The expected values are what ns 2.35 prints for the same descriptions.
function measure(description: string): number[] {
  const args = [`${description}; watch 0 1; measure 20 60`];
  return Object.values(
    figuresOf(runScript({ path: projectPath("fixtures/variations/scenario.tcl") }, { args }).stdout),
  );
}

const errorOf = (value: number, expected: number): number => Math.abs(value / expected - 1);

describe("flows with one round trip through DropTail", () => {
  it.each([
    [12, 73.8, 0.0107],
    [13, 74.3, 0.012],
    [64, 97, 0.0942],
    [256, 98.2, 0.189],
  ])("have ns-2's queue and loss when they are %d", (flows, nsQueuePackets, nsLossRatio) => {
    const link = "link 0 1 10 20 DropTail 100";
    const [, queuePackets, lossRatio] = measure(`${link}; flows ${flows} TCP/Newreno TCPSink 0 1 -access 1`);
    // Twelve flows are single, and so one draw of a chaotic process.
    expect(errorOf(queuePackets, nsQueuePackets)).toBeLessThan(flows > 12 ? 0.04 : 0.1);
    expect(errorOf(lossRatio, nsLossRatio)).toBeLessThan(0.2);
  });

  it("get no more than the link through a small buffer", () => {
    const [mbps] = measure("link 0 1 15 40 DropTail 50; flows 32 TCP/Sack1 TCPSink/Sack1 0 1 -access 1");
    expect(mbps).toBeLessThan(15.02);
  });
});

it("long queues in both directions idle a link as in ns-2", () => {
  const [forthMbps, backMbps] = measure(
    [
      "red thresh_ 20 maxthresh_ 80; link 0 1 12 10 RED 160",
      "flows 25 TCP/Newreno TCPSink 0 1 -access 1",
      "flows 15 TCP/Newreno TCPSink 1 0 -access 1",
    ].join("; "),
  );
  expect(errorOf(forthMbps, 10.9)).toBeLessThan(0.03);
  expect(errorOf(backMbps, 10.1)).toBeLessThan(0.03);
});
