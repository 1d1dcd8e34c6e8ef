import type { TelnetSettings } from "../../network/applications.js";
import type { RandomStream } from "../../network/random-stream.js";
import type { SourcePattern } from "./pattern.js";

/** One full packet of the agent's after each exponential gap. */
export function telnetPattern(
  settings: () => TelnetSettings,
  random: RandomStream,
  packetBytes: () => number,
): SourcePattern {
  return {
    packetType: undefined,
    startsAtOnce: false,
    nextBurst: () => ({ gapSeconds: -Math.log(random.uniform()) * settings().meanGapSeconds, messages: 1 }),
    intervalSeconds: () => settings().meanGapSeconds,
    gapVariability: () => 1,
    messageBytes: packetBytes,
  };
}
