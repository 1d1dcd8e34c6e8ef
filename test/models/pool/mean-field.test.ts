import { describe, expect, it } from "vitest";
import { MeanFlow, PathView } from "../../../src/methods/mean-flow.js";
import { softPositive, softStep } from "../../../src/models/noise.js";
import { DEFAULT_SINK_SETTINGS, DEFAULT_TCP_SETTINGS } from "../../../src/network/tcp-settings.js";

const ROUND_TRIP = 0.1;

const connection = (sender, sink = {}) => ({
  sender: { ...DEFAULT_TCP_SETTINGS, variant: "sack", windowLimitPackets: 1e6, ...sender },
  sink: { ...DEFAULT_SINK_SETTINGS, sendsSack: true, ...sink },
});

const pathWith = (earlyRatio) =>
  Object.assign(new PathView(), { earlyRatio, roundTripSeconds: ROUND_TRIP, minRoundTripSeconds: ROUND_TRIP });

function packetsPerRound(ends, lossRatio) {
  const mean = new MeanFlow(ends);
  mean.settle(pathWith(lossRatio));
  return mean.columns.packetsPerSecond[0] * ROUND_TRIP;
}

describe("the mean field at rest", () => {
  it.each(["reno", "newreno", "sack"])("tends to 1.31 / sqrt(p) for %s", (variant) => {
    expect(packetsPerRound(connection({ variant }), 1e-6) / 1309.8).toBeCloseTo(1, 1.7);
  });

  it("is slower by the root of two with delayed ACKs", () => {
    expect(packetsPerRound(connection({}, { ackDelaySeconds: 0.1 }), 1e-6) / 1309.8).toBeCloseTo(Math.SQRT1_2, 2);
  });

  it("stops at the window limit", () => {
    expect(packetsPerRound(connection({ windowLimitPackets: 20 }), 0)).toBeCloseTo(20, 2);
  });

  it("follows HighSpeed's response function, 0.12 / p^0.835 (RFC 3649)", () => {
    const ratio = packetsPerRound(connection({ congestionControl: "highspeed" }), 1e-5) / (0.12 / 1e-5 ** 0.835);
    expect(Math.abs(ratio - 1)).toBeLessThan(0.15);
  });

  it("grows nearly as p^-3/4 under CUBIC, until Linux caps its probing", () => {
    const cubic = connection({ variant: "linux", congestionControl: "cubic" });
    expect(Math.log(packetsPerRound(cubic, 3e-6) / packetsPerRound(cubic, 1e-4)) / Math.log(100 / 3)).toBeCloseTo(
      0.75,
      1,
    );
  });

  it.each(["tahoe", "reno", "newreno", "sack"])("sends less at every higher loss ratio under %s", (variant) => {
    const rates = [1e-4, 1e-3, 0.01, 0.03, 0.1, 0.2, 0.3, 0.6].map((ratio) =>
      packetsPerRound(connection({ variant }), ratio),
    );
    expect(rates).toEqual(rates.toSorted((a, b) => b - a));
    expect(rates.at(-1)).toBeGreaterThan(0);
  });
});

describe("a rounded corner", () => {
  it.each([-3, -1.5, 0, 0.7, 3])("is the mean over parabolic noise at level %d", (level) => {
    let [mean, chance] = [0, 0];
    for (let noise = -1.9995; noise < 2; noise += 0.001) {
      const weight = 0.001 * (3 / 8) * (1 - (noise * noise) / 4);
      mean += weight * Math.max(0, level + noise);
      if (level + noise > 0) chance += weight;
    }
    expect(softPositive(level, 2)).toBeCloseTo(mean, 4);
    expect(softStep(level, 2)).toBeCloseTo(chance, 3);
  });
});
