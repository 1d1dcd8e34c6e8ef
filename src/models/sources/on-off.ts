import type { OnOffSettings } from "../../network/applications.js";
import type { RandomStream } from "../../network/random-stream.js";
import { messageSeconds, type SourcePattern } from "./pattern.js";

/** An on-off source gives its name to the packets of any agent, a connection's too. */
export const ON_OFF_PACKET_TYPES: Readonly<Record<string, string | undefined>> = {
  exponential: "exp",
  pareto: "pareto",
};

/**
 * Exponential and Pareto sources: a silence, then a burst of at least one message. As in ns-2, the interval and the
 * mean burst are fixed at the start; only an exponential source follows later changes of its idle time.
 */
export function onOffPattern(settings: () => OnOffSettings, random: RandomStream): SourcePattern {
  const atStart = settings();
  const isPareto = atStart.kind === "pareto";
  const intervalSeconds = messageSeconds(atStart);
  const meanMessages = atStart.burstSeconds / intervalSeconds;
  const draw = isPareto
    ? (mean: number): number =>
        ((mean * (atStart.shape - 1)) / atStart.shape) * (1 / random.uniform() ** (1 / settings().shape))
    : (mean: number): number => mean * -Math.log(random.uniform());
  return {
    packetType: ON_OFF_PACKET_TYPES[isPareto ? "pareto" : "exponential"],
    startsAtOnce: false,
    nextBurst() {
      const messages = Math.max(1, Math.trunc(draw(meanMessages) + 0.5));
      return { gapSeconds: intervalSeconds + draw((isPareto ? atStart : settings()).idleSeconds), messages };
    },
    intervalSeconds: () => intervalSeconds,
    gapVariability: () => 0,
    messageBytes: () => settings().messageBytes,
  };
}
