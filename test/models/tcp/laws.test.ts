import { describe, expect, it } from "vitest";
import { sawtooth, unmarkedAcks } from "../../../src/models/tcp/congestion-control.js";
import { createCongestionControl, LAWS, poolLawOf } from "../../../src/models/tcp/controls.js";
import { retransmissionTimeoutSeconds, tfrcPacketsPerSecond } from "../../../src/models/tcp/index.js";
import { DEFAULT_SINK_SETTINGS, DEFAULT_TCP_SETTINGS } from "../../../src/network/tcp-settings.js";

const settingsOf = (congestionControl, more = {}) => ({
  ...DEFAULT_TCP_SETTINGS,
  windowLimitPackets: 1e6,
  congestionControl,
  ...more,
});
const KERNEL = { variant: "linux", usesKernelAlgorithm: true };

/** A flow on a path of 100 ms, whose ACKs come in batches of a share of its window, or one by one. */
function flowOf(settings, cwndPackets, ssthreshPackets = 2) {
  const control = createCongestionControl(settings);
  const state = {
    cwndPackets,
    ssthreshPackets,
    nowSeconds: 1,
    smoothedRoundTripSeconds: 0.1,
    highestAck: 1e6,
    nextSequence: 1e6,
  };
  const run = (rounds, { batchShare = 0, roundTripSeconds = 0.1, markedShare = 0 } = {}) => {
    for (let left = rounds; left > 1e-9;) {
      const count = Math.max(1, Math.min(batchShare, left) * state.cwndPackets);
      left -= count / state.cwndPackets;
      state.nowSeconds += (roundTripSeconds * count) / state.cwndPackets;
      state.highestAck += count;
      control.onRoundTrip?.(state, roundTripSeconds);
      control.onAcks(state, { ...unmarkedAcks(count, count), markedPackets: markedShare * count });
      state.nextSequence = state.highestAck + Math.floor(state.cwndPackets);
    }
    return state.cwndPackets;
  };
  const lose = () => (state.cwndPackets = state.ssthreshPackets = control.onLoss(state, false));
  return { control, state, run, lose };
}

function poolOf(settings, windowPackets, view = {}, sink = DEFAULT_SINK_SETTINGS) {
  const coefficients = sawtooth(NaN, NaN);
  const usual = { roundTripSeconds: 0.1, minRoundTripSeconds: 0.1, markRatio: 0, grantedPackets: undefined };
  poolLawOf(settings, sink)({ ...usual, windowPackets, ...view }, coefficients);
  return coefficients;
}

describe("one flow", () => {
  it("gains Reno's packet in each round, however many ACKs come at once", () => {
    const { control, state } = flowOf(settingsOf("reno"), 10_000);
    control.onAcks(state, unmarkedAcks(2e6, 2e6));
    expect(state.cwndPackets).toBeCloseTo(Math.sqrt(1e8 + 4e6), 2);
  });

  it("halves the window in force, and not one that has outgrown window_", () => {
    expect(flowOf(settingsOf("reno", { windowLimitPackets: 20 }), 27.61).lose()).toBe(10);
  });

  const windowed = LAWS.filter(({ name }) => name !== "xcp").map(({ name, kernelParameters }) => [
    name,
    kernelParameters ? KERNEL : {},
  ]);
  it.each(windowed)("%s grows as far in batches as ACK by ACK", (name, more) => {
    const gainOf = (batchShare) => {
      const flow = flowOf(settingsOf(name, { ...more, usesTimestamps: true }), 200);
      flow.run(2, { batchShare });
      const start = flow.lose();
      return flow.run(40, { batchShare }) - start;
    };
    const gain = gainOf(0);
    expect(gain).toBeGreaterThan(4);
    expect(Math.abs(gainOf(0.25) - gain)).toBeLessThan(2 + 0.2 * gain);
  });

  it.each([0, 0.25, 5])(
    "CUBIC regains its peak after the cube root of the drop over C, in batches of %d rounds",
    (batchShare) => {
      const flow = flowOf(settingsOf("cubic", KERNEL), 1000);
      const rounds = 10 * Math.cbrt((1000 - flow.lose()) / 0.4);
      expect(Math.abs(flow.run(rounds / 2, { batchShare }) - (1000 - 200 / 8))).toBeLessThan(3);
      expect(Math.abs(flow.run(rounds / 2, { batchShare }) - 1000)).toBeLessThan(3);
    },
  );

  it("Vegas doubles every other round, and leaves slow start with 7/8 once a queue shows", () => {
    const flow = flowOf(settingsOf("vegas"), 8, 1000);
    const acknowledge = (roundTripSeconds, index) => {
      flow.control.onRoundTrip(flow.state, roundTripSeconds);
      const count = index < 5 ? flow.state.cwndPackets : 1;
      flow.control.onAcks(flow.state, unmarkedAcks(count, count));
      return flow.state.cwndPackets;
    };
    expect([0.1, 0.1, 0.1, 0.1, 0.12, 0.12].map(acknowledge)).toEqual([8, 16, 16, 32, 32, 28]);
    expect(flow.state.ssthreshPackets).toBe(2);
  });

  it("XCP takes what the routers grant", () => {
    const { control, state } = flowOf(settingsOf("reno", { protocol: "xcp" }), 50);
    control.onAcks(state, { ...unmarkedAcks(10, 10), grantedPackets: -7 });
    expect(state.cwndPackets).toBe(43);
  });

  it("DCTCP gives up half of the share that is marked, which it learns with a gain of 1/16", () => {
    const flow = flowOf(settingsOf("dctcp"), 1000);
    const cutShare = () => 1 - flow.control.onMark(flow.state) / flow.state.cwndPackets;
    flow.run(16, { batchShare: 1, markedShare: 0.2 });
    expect(cutShare()).toBeCloseTo((0.2 + 0.8 * (15 / 16) ** 16) / 2, 2);
    flow.run(200, { batchShare: 1, markedShare: 0.2 });
    expect(cutShare()).toBeCloseTo(0.1, 4);
  });

  it("names the laws that it knows", () => {
    expect(() => createCongestionControl(settingsOf("bbr"))).toThrow(/"bbr" is not modelled; use reno, .*cubic/);
  });
});

describe("a pool", () => {
  // RFC 3649, appendix B: the window at which the increase reaches a whole number, and the decrease there.
  it.each([
    [118, 2, 0.44],
    [1058, 8, 0.33],
    [10661, 30, 0.21],
  ])("of HighSpeed at %d packets gains about %d and gives up %d", (windowPackets, increase, decrease) => {
    expect(poolOf(settingsOf("highspeed"), windowPackets).growthPackets / increase).toBeCloseTo(1, 0.7);
    expect(poolOf(settingsOf("highspeed"), windowPackets).lossCutShare).toBeCloseTo(decrease, 2);
    expect(poolOf(settingsOf("highspeed", KERNEL), windowPackets).growthPackets).toBe(increase);
  });

  it("of Reno grows half as fast with delayed ACKs", () => {
    const delayed = { ...DEFAULT_SINK_SETTINGS, ackDelaySeconds: 0.1 };
    expect(poolOf(settingsOf("reno"), 40, {}, delayed)).toMatchObject({ growthPackets: 0.5, lossCutShare: 0.5 });
  });

  it("finds Reno's coefficients by following a law that is Reno, as Compound is without timestamps", () => {
    const { growthPackets, lossCutShare } = poolOf(settingsOf("compound", KERNEL), 100);
    expect(Math.abs(growthPackets - 1)).toBeLessThan(0.1);
    expect(lossCutShare).toBeCloseTo(0.5, 1.7);
  });

  it("has the same coefficients whatever window_ is, as it applies that limit itself", () => {
    expect(poolOf(settingsOf("cubic", { ...KERNEL, windowLimitPackets: 20 }), 19)).toEqual(
      poolOf(settingsOf("cubic", KERNEL), 19),
    );
  });

  it("of Vegas steers for a backlog between alpha and beta", () => {
    const growthAt = (roundTripSeconds) => poolOf(settingsOf("vegas"), 20, { roundTripSeconds }).growthPackets;
    expect([0.1, 0.11, 0.15].map(growthAt)).toEqual([1, 0, -1]);
  });

  it("of Westwood keeps the bandwidth-delay product", () => {
    expect(poolOf(settingsOf("westwood", KERNEL), 50, { roundTripSeconds: 0.125 }).lossCutShare).toBeCloseTo(0.2);
  });

  it.each([0.001, 0.02, 0.2])("of TFRC rests where its equation has it, at a loss event ratio of %d", (ratio) => {
    // The receiver's mean interval is 1.12 times the true one.
    const windowPackets = tfrcPacketsPerSecond(ratio / 1.12, 1);
    const { growthPackets, lossCutShare } = poolOf(settingsOf("reno", { protocol: "tfrc" }), windowPackets);
    expect(growthPackets / (ratio * windowPackets * lossCutShare * windowPackets)).toBeCloseTo(1, 3);
  });

  it("of DCTCP averages its marks as dα/dt = g (p − α) / R", () => {
    const [law, coefficients] = [poolLawOf(settingsOf("dctcp"), undefined), sawtooth(NaN, NaN)];
    const view = {
      windowPackets: 20,
      roundTripSeconds: 0.001,
      minRoundTripSeconds: 0.001,
      markRatio: 0.3,
      grantedPackets: undefined,
    };
    for (const nowSeconds of [0, 0.004, 0.016]) law({ ...view, nowSeconds }, coefficients);
    expect(2 * coefficients.markCutShare).toBeCloseTo(0.3 + 0.7 / Math.E, 1.7);
  });
});

it("backs the timeout off from its lower bound to its upper, as ns-2 does", () => {
  const timeouts = [1, 2, 256, 512].map((backoff) => retransmissionTimeoutSeconds(DEFAULT_TCP_SETTINGS, 0.05, backoff));
  expect(timeouts).toEqual([0.2, 0.4, 51.2, 60]);
});

it("gives TFRC the square-root law when losses are rare", () => {
  expect(tfrcPacketsPerSecond(1e-6, 0.1) / (Math.sqrt(1.5e6) / 0.1)).toBeCloseTo(1, 4);
});
