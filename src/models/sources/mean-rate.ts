import type { MarkovSettings, SourceSettings } from "../../network/applications.js";
import { messageSeconds } from "./pattern.js";
import { KEYSTROKE_MEAN_SECONDS } from "./telnet.js";

/** Squaring a chain's step this often takes it 2^40 steps on. */
const SQUARINGS = 40;

/** A generator's messages in a second, in the long run. */
export function meanMessagesPerSecond(settings: SourceSettings): number {
  switch (settings.kind) {
    case "cbr":
      return 1 / messageSeconds(settings);
    case "telnet":
      return 1 / (settings.meanGapSeconds || KEYSTROKE_MEAN_SECONDS);
    case "markov":
      return meanBitsPerSecond(settings) / (8 * settings.messageBytes);
    case "recorded":
      return settings.gapsSeconds.length / settings.gapsSeconds.reduce((sum, seconds) => sum + seconds, 0);
    default: {
      // A burst is rounded to whole messages, and has at least one.
      const intervalSeconds = messageSeconds(settings);
      const messages = Math.max(1, settings.burstSeconds / intervalSeconds);
      return messages / (messages * intervalSeconds + settings.idleSeconds);
    }
  }
}

/** By uniformisation: the chain jumps at one pace, mostly to where it is. */
function meanBitsPerSecond({ stateBitsPerSecond, jumpsPerSecond, firstState }: MarkovSettings): number {
  const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
  const jumps = stateBitsPerSecond.map((_, from) =>
    stateBitsPerSecond.map((__, to) => jumpsPerSecond[from]?.[to] ?? 0),
  );
  const pace = 2 * Math.max(...jumps.map(sum)) || 1;
  let step = jumps.map((row, from) => row.map((rate, to) => (rate + (from === to ? pace - sum(row) : 0)) / pace));
  for (let round = 0; round < SQUARINGS; round++) {
    const before = step;
    step = before.map((row) => {
      const next = row.map((_, to) => sum(row.map((share, via) => share * before[via][to])));
      const total = sum(next);
      return next.map((share) => share / total);
    });
  }
  return sum(step[firstState].map((share, state) => share * stateBitsPerSecond[state]));
}
