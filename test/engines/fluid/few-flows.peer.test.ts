import { describe, expect, it } from "vitest";
import { runNs } from "../../support/index.js";
import {
  DUMBBELL,
  figuresOf,
  NS_FIGURES,
  NS_SAWTOOTH,
  NS_TRANSFER_SECONDS,
  ONE_FLOW,
  sawtoothOf,
} from "./few-flows.js";

describe("the recorded few-flow figures are ns-2's", () => {
  it("for every case", () => {
    expect(runNs(DUMBBELL).stdout.trim().split(" ").toSorted()).toEqual(Object.keys(NS_FIGURES).toSorted());
  });

  it.each(Object.keys(NS_FIGURES))("%s", (name) => {
    const runs = ["1", "2", "3"].map((seed) => figuresOf(runNs(DUMBBELL, { args: [name, seed] }).stdout));
    for (const [figure, [recorded]] of Object.entries(NS_FIGURES[name])) {
      const mean = runs.reduce((sum, run) => sum + run[figure], 0) / runs.length;
      expect(Math.abs(mean - recorded)).toBeLessThanOrEqual(1e-3 * recorded);
    }
  });

  it("for one flow", () => {
    const sawtooth = sawtoothOf(runNs(ONE_FLOW, { args: ["sawtooth"] }).stdout);
    for (const key of ["periodSeconds", "peakPackets", "troughPackets"] as const) {
      expect(sawtooth[key] / NS_SAWTOOTH[key]).toBeCloseTo(1, 3);
    }
    for (const [packets, seconds] of NS_TRANSFER_SECONDS) {
      expect(Number(runNs(ONE_FLOW, { args: [String(packets)] }).stdout)).toBeCloseTo(seconds, 6);
    }
  });
});
