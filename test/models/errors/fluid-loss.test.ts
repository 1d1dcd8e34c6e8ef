import { describe, expect, it } from "vitest";
import { createErrorProcess } from "../../../src/models/errors/error-process.js";
import { meanDropRatio, meanLossRatio, nextHitPosition } from "../../../src/models/errors/fluid-loss.js";
import { seededStream } from "../../../src/network/random.js";

const PACKET_BYTES = 500;
const common = { isEnabled: true, marksInsteadOfDropping: false, reportsDrops: true };
const uniform = (ratePerUnit, unit = "packet") => ({ ...common, kind: "uniform", unit, ratePerUnit });
const constant = (length) => ({ draw: () => length, mean: () => length });
const periodic = { ...common, kind: "periodic", unit: "packet", period: 20, offset: 5, burstLength: 3 };
const transitions = [
  [0.9, 0.1],
  [0.3, 0.7],
];

function hitPositions(model, count) {
  const hits = createErrorProcess(model, seededStream(1));
  return Array.from({ length: count }, (_, position) => position).filter((at) => hits(PACKET_BYTES, at / 100));
}

describe("error models", () => {
  it.each([
    ["uniform by packet", uniform(0.1), 0.1],
    ["uniform by byte", uniform(0.0002, "byte"), 1 - 0.9998 ** PACKET_BYTES],
    ["periodic", periodic, 3 / 20],
    [
      "two-state",
      { ...common, kind: "two-state", unit: "second", goodLength: constant(3), badLength: constant(1) },
      0.25,
    ],
    // The chain spends 0.1 / (0.1 + 0.3) of its steps in the bad state.
    [
      "multi-state",
      {
        ...common,
        kind: "multi-state",
        states: [uniform(0), uniform(0.6)],
        transitions,
        firstState: 0,
        holdSeconds: 0,
      },
      0.25 * 0.6,
    ],
  ])("%s takes the same share of fluid and of packets", (_, model, share) => {
    expect(meanLossRatio(model, PACKET_BYTES)).toBeCloseTo(share, 9);
    expect(hitPositions(model, 100_000).length / 100_000).toBeCloseTo(share, 2);
  });

  it("compounds models in a row, but not those that mark or are off", () => {
    const idle = [
      { ...uniform(0.5), marksInsteadOfDropping: true },
      { ...uniform(0.5), isEnabled: false },
    ];
    expect(meanDropRatio([uniform(0.1), ...idle, uniform(0.2)], PACKET_BYTES)).toBeCloseTo(0.28, 12);
  });

  it("tells fluid which packets a periodic model hits", () => {
    expect(hitPositions(periodic, 30)).toEqual([4, 5, 6, 24, 25, 26]);
    expect([0, 5, 7, 26.5].map((from) => nextHitPosition(periodic, from, PACKET_BYTES))).toEqual([4, 5, 24, 44]);
  });
});
