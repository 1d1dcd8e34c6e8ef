import { describe, expect, it } from "vitest";
import { retransmissionTimeoutSeconds, tfrcPacketsPerSecond, windowLawOf } from "../../../src/models/tcp/index.js";
import { DEFAULT_TCP_SETTINGS } from "../../../src/network/tcp-settings.js";

const lawOf = (congestionControl: string) => windowLawOf({ ...DEFAULT_TCP_SETTINGS, congestionControl });
const viewOf = (windowPackets: number, more = {}) => ({
  windowPackets,
  roundTripSeconds: 0.1,
  minRoundTripSeconds: 0.1,
  maxRoundTripSeconds: 0.1,
  secondsSinceCut: 0,
  peakWindowPackets: 0,
  ...more,
});

describe("window laws", () => {
  // RFC 3649, appendix B: the window at which the increase reaches a whole number, and the decrease there.
  it.each([
    [118, 2, 0.44],
    [1058, 8, 0.33],
    [10661, 30, 0.21],
  ])("HighSpeed at %d packets gains about %d and gives up %d", (windowPackets, increase, decrease) => {
    const law = lawOf("highspeed");
    expect(law.growthPerRoundTrip(viewOf(windowPackets)) / increase).toBeCloseTo(1, 0.7);
    expect(1 - law.windowAfterLoss(viewOf(windowPackets)) / windowPackets).toBeCloseTo(decrease, 2);
  });

  it("CUBIC regains its peak after the cube root of the drop over C", () => {
    const law = lawOf("cubic");
    const peakWindowPackets = 1000;
    let windowPackets = law.windowAfterLoss(viewOf(peakWindowPackets));
    const plateauSeconds = Math.cbrt((peakWindowPackets - windowPackets) / 0.4);
    let halfWay = 0;
    for (let secondsSinceCut = 0; secondsSinceCut < plateauSeconds; secondsSinceCut += 0.01) {
      windowPackets += 0.1 * law.growthPerRoundTrip(viewOf(windowPackets, { peakWindowPackets, secondsSinceCut }));
      if (secondsSinceCut < plateauSeconds / 2) halfWay = windowPackets;
    }
    expect(Math.abs(halfWay - (1000 - 200 / 8))).toBeLessThan(2);
    expect(Math.abs(windowPackets - 1000)).toBeLessThan(2);
  });

  it("Vegas steers for a backlog between alpha and beta", () => {
    const growthAt = (roundTripSeconds: number) => lawOf("vegas").growthPerRoundTrip(viewOf(20, { roundTripSeconds }));
    expect([0.1, 0.11, 0.15].map(growthAt)).toEqual([1, 0, -1]);
  });

  it("Westwood keeps the bandwidth-delay product", () => {
    expect(lawOf("westwood").windowAfterLoss(viewOf(50, { roundTripSeconds: 0.125 }))).toBeCloseTo(40);
  });

  it("names the laws that it knows", () => {
    expect(() => lawOf("bbr")).toThrow(/"bbr" is not modelled; use reno, .*cubic/);
  });
});

it("backs the timeout off from its lower bound to its upper, as ns-2 does", () => {
  const timeouts = [1, 2, 256, 512].map((backoff) => retransmissionTimeoutSeconds(DEFAULT_TCP_SETTINGS, 0.05, backoff));
  expect(timeouts).toEqual([0.2, 0.4, 51.2, 60]);
});

it("gives TFRC the square-root law when losses are rare", () => {
  expect(tfrcPacketsPerSecond(1e-6, 0.1) / (Math.sqrt(1.5e6) / 0.1)).toBeCloseTo(1, 4);
});
