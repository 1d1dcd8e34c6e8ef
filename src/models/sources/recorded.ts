import type { RecordedSettings } from "../../network/applications.js";
import type { RandomStream } from "../../network/random-stream.js";
import type { SourcePattern } from "./pattern.js";

/** Plays a recording round and round, from a random place in it. */
export function recordedPattern({ gapsSeconds, sizesBytes }: RecordedSettings, random: RandomStream): SourcePattern {
  const count = gapsSeconds.length;
  const meanSeconds = gapsSeconds.reduce((sum, seconds) => sum + seconds, 0) / count;
  const variance = gapsSeconds.reduce((sum, seconds) => sum + (seconds - meanSeconds) ** 2, 0) / count;
  let index = Math.round(count * random.uniform()) - 1;
  return {
    packetType: undefined,
    startsAtOnce: false,
    nextBurst: () => ({ gapSeconds: gapsSeconds[(index = (index + 1) % count)], messages: 1 }),
    intervalSeconds: () => meanSeconds,
    gapVariability: () => variance / meanSeconds ** 2,
    messageBytes: () => sizesBytes[index],
  };
}
