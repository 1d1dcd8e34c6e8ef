import type { TelnetSettings } from "../../network/applications.js";
import type { RandomStream } from "../../network/random-stream.js";
import type { SourcePattern } from "./pattern.js";

/** The gaps between keystrokes in tcplib (Danzig and Jamin 1991): quantiles of 9,785 gaps that ns-2 drew. */
const SHARES = [
  0, 0.03, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 0.998, 0.999, 1,
];
const GAPS_SECONDS = [
  0.0006, 0.0027, 0.0204, 0.068, 0.1127, 0.1563, 0.1938, 0.2365, 0.3029, 0.4215, 0.5323, 0.7259, 0.9929, 1.571, 2.333,
  3.488, 5.415, 8.391, 20.04, 59.3, 59.86, 209.9,
];
export const KEYSTROKE_MEAN_SECONDS = 1.13;
const KEYSTROKE_VARIABILITY = 24;

function keystrokeGapSeconds(share: number): number {
  const above = SHARES.findIndex((bound) => bound >= share);
  const part = (share - SHARES[above - 1]) / (SHARES[above] - SHARES[above - 1]);
  return GAPS_SECONDS[above - 1] + part * (GAPS_SECONDS[above] - GAPS_SECONDS[above - 1]);
}

/** One full packet of the agent's after each exponential gap. */
export function telnetPattern(
  settings: () => TelnetSettings,
  random: RandomStream,
  packetBytes: () => number,
): SourcePattern {
  const isMeasured = (): boolean => settings().meanGapSeconds === 0;
  const drawSeconds = (share: number): number =>
    isMeasured() ? keystrokeGapSeconds(share) : -Math.log(share) * settings().meanGapSeconds;
  return {
    packetType: undefined,
    startsAtOnce: false,
    nextBurst: () => ({ gapSeconds: drawSeconds(random.uniform()), messages: 1 }),
    intervalSeconds: () => settings().meanGapSeconds || KEYSTROKE_MEAN_SECONDS,
    gapVariability: () => (isMeasured() ? KEYSTROKE_VARIABILITY : 1),
    messageBytes: packetBytes,
  };
}
