import { describe, expect, it } from "vitest";
import { projectPath, runScript } from "../../support/index.js";
import {
  DUMBBELL,
  figuresOf,
  NS_FIGURES,
  NS_SAWTOOTH,
  NS_TRANSFER_SECONDS,
  ONE_FLOW,
  sawtoothOf,
} from "./few-flows.js";

const TOLERANCES: Record<string, { share: number; floor: number }> = {
  goodput: { share: 0.05, floor: 0.1 },
  queue: { share: 0.15, floor: 5 },
  loss: { share: 0.25, floor: 0.002 },
};

/** The figures that are outside the tolerances. See "Where not to trust it" in docs/fluid.md. */
const KNOWN_MISSES: Record<string, string[]> = {
  tahoe: ["loss ratio"],
  "three-renos": ["queue mean"],
  "two-way": ["goodput 0", "goodput 1"],
  "tcp-and-cbr": ["goodput 0"],
  "cbr-overload": ["goodput 1"],
  "cbr-near-full": ["queue mean"],
  htcp: ["queue mean"],
  rfc793: ["goodput 0", "queue mean", "loss ratio"],
  tfrc: ["loss ratio"],
  "tfrc-and-tcp": ["goodput 0", "goodput 1", "loss ratio"],
  "dccp-tfrc": ["queue mean", "loss ratio"],
};

function missesOf(name: string, figures: Record<string, number>): string[] {
  return Object.entries(NS_FIGURES[name])
    .filter(([figure, [mean, deviation]]) => {
      const { share, floor } = TOLERANCES[figure.split(" ")[0]];
      return !(Math.abs(figures[figure] - mean) <= share * Math.max(mean, floor) + 2 * deviation);
    })
    .map(([figure]) => figure);
}

describe("a few flows on a dumbbell", () => {
  it.each(Object.keys(NS_FIGURES))("give ns-2's goodput, queue and loss: %s", (name) => {
    const misses = missesOf(name, figuresOf(runScript(DUMBBELL, { args: [name] }).stdout));
    expect(misses.filter((figure) => !KNOWN_MISSES[name]?.includes(figure))).toEqual([]);
  });

  it.each([{ solver: "rk4" }, { solver: "odex" }, { tolerance: 1e-4 }] as const)(
    "give them under RED with %o",
    (engine) => {
      expect(missesOf("red", figuresOf(runScript(DUMBBELL, { args: ["red"], engine }).stdout))).toEqual([]);
    },
  );
});

it("a buffer that overflowed in slow start takes no packets once it has drained", () => {
  const network = "red thresh_ 20 maxthresh_ 100; link 0 1 10 20 RED 200";
  const args = [`${network}; flows 1 TCP/Newreno TCPSink 0 1 -access 1; measure 20 60`];
  const { stdout } = runScript({ path: projectPath("fixtures/variations/scenario.tcl") }, { args });
  const nsMbps = 9.81;
  expect(figuresOf(stdout)["goodput group0@20-60"] / nsMbps).toBeCloseTo(1, 1);
});

describe("one Reno flow", () => {
  it("has ns-2's sawtooth", () => {
    const sawtooth = sawtoothOf(runScript(ONE_FLOW, { args: ["sawtooth"] }).stdout);
    for (const key of ["periodSeconds", "peakPackets", "troughPackets"] as const) {
      expect(sawtooth[key] / NS_SAWTOOTH[key]).toBeCloseTo(1, 2);
    }
  });

  it.each(NS_TRANSFER_SECONDS)("sends %d packets in ns-2's time", (packets, seconds) => {
    expect(Number(runScript(ONE_FLOW, { args: [String(packets)] }).stdout) / seconds).toBeCloseTo(1, 1);
  });
});
