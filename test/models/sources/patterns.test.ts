import { expect, it } from "vitest";
import { startPattern } from "../../../src/models/sources/index.js";
import type { SourceSettings } from "../../../src/network/applications.js";
import { seededStream } from "../../../src/network/random.js";

function play(settings: SourceSettings, bursts: number) {
  const pattern = startPattern({ agent: undefined, settings, random: seededStream(7) });
  let seconds = 0;
  let messages = 0;
  for (let count = 0; count < bursts; count++) {
    const burst = pattern.nextBurst(messages);
    if (burst === undefined) break;
    seconds += burst.gapSeconds + (burst.messages > 1 ? (burst.messages - 1) * pattern.intervalSeconds() : 0);
    messages += burst.messages;
  }
  return { seconds, messages };
}

const markov = (stateBitsPerSecond: number[], jumpsPerSecond: number[][], firstState = 0): SourceSettings => ({
  kind: "markov",
  messageBytes: 125,
  stateBitsPerSecond,
  jumpsPerSecond,
  firstState,
});

it("sends an on/off source's peak rate times its duty cycle", () => {
  const shared = { bitsPerSecond: 1e6, messageBytes: 125, burstSeconds: 0.1, idleSeconds: 0.3, shape: 3 };
  for (const kind of ["exponential", "pareto"] as const) {
    const { messages, seconds } = play({ kind, ...shared }, 40_000);
    expect(messages / seconds / 250).toBeCloseTo(1, 1.5);
  }
});

// A birth-death chain with these rates stays in its states in the ratio 1 : 2 : 1.
it.each([1, 1000])("sends a Markov source's stationary mean, with %d jumps a second", (pace) => {
  const jumps = [
    [0, 2, 0],
    [1, 0, 1],
    [0, 2, 0],
  ].map((row) => row.map((rate) => rate * pace));
  const { messages, seconds } = play(markov([0, 1e5, 4e5], jumps), 40_000);
  expect(messages / seconds / ((2 * 100 + 400) / 4)).toBeCloseTo(1, 1.5);
});

it("ends a Markov source in a silent state that it cannot leave, and lets time pass in a chain that never sends", () => {
  expect(play(markov([0], []), 5)).toEqual({ seconds: 0, messages: 0 });
  const { messages, seconds } = play(markov([0, 0], [[0, 1], [1]]), 100);
  expect(messages).toBe(0);
  expect(seconds).toBeGreaterThan(1000);
});

it("gives Telnet tcplib's mean gap when its interval is 0", () => {
  const { messages, seconds } = play({ kind: "telnet", meanGapSeconds: 0 }, 200_000);
  expect(seconds / messages / 1.13).toBeCloseTo(1, 0.5);
});
