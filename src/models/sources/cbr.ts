import type { CbrSettings } from "../../network/applications.js";
import type { RandomStream } from "../../network/random-stream.js";
import { messageSeconds, type SourcePattern } from "./pattern.js";

/** One burst, up to `maxMessages` over all runs. Every run sends at least one message. */
export function cbrPattern(settings: () => CbrSettings, random: RandomStream): SourcePattern {
  let hasBegun = false;
  return {
    packetType: "cbr",
    startsAtOnce: true,
    nextBurst(sentMessages) {
      if (hasBegun) {
        // ns-2 draws the gap after the last message too.
        if (settings().isJittered) random.uniform();
        return undefined;
      }
      hasBegun = true;
      return { gapSeconds: 0, messages: Math.max(1, settings().maxMessages - sentMessages) };
    },
    intervalSeconds: () => messageSeconds(settings()),
    drawIntervalSeconds() {
      const meanSeconds = messageSeconds(settings());
      return settings().isJittered ? meanSeconds + meanSeconds * (random.uniform() - 0.5) : meanSeconds;
    },
    gapVariability: () => (settings().isJittered ? 1 / 12 : 0),
    messageBytes: () => settings().messageBytes,
  };
}
