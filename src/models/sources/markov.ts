import type { MarkovSettings } from "../../network/applications.js";
import type { RandomStream } from "../../network/random-stream.js";
import type { Burst, SourcePattern } from "./pattern.js";

/** A silence is reported after this many stays without a message, so that a chain that never sends takes finite time. */
const MAX_SILENT_STAYS = 64;

/**
 * A Markov-modulated fluid (Anick, Mitra and Sondhi 1982), cut into messages: one leaves whenever the fluid has
 * filled it. Each stay in a state is one burst, and what is left of a message carries over to the next.
 */
export function markovPattern(settings: MarkovSettings, random: RandomStream): SourcePattern {
  let state = settings.firstState;
  /** The share of the next message that is already filled. */
  let filled = 0;
  /** From the last message, or the last silence, to the end of the latest stay. */
  let sinceSeconds = 0;
  let intervalSeconds = Infinity;

  /** Draws how long the state lasts, and moves on. */
  function stay(): number {
    const jumps = settings.jumpsPerSecond[state] ?? [];
    const totalPerSecond = jumps.reduce((sum, perSecond) => sum + perSecond, 0);
    if (totalPerSecond === 0) return Infinity;
    const seconds = -Math.log(random.uniform()) / totalPerSecond;
    let left = random.uniform() * totalPerSecond;
    const next = jumps.findIndex((perSecond) => (left -= perSecond) < 0);
    state = next < 0 ? state : next;
    return seconds;
  }

  function nextBurst(): Burst | undefined {
    for (let stays = 0; stays < MAX_SILENT_STAYS; stays++) {
      intervalSeconds = (8 * settings.messageBytes) / settings.stateBitsPerSecond[state];
      const gapSeconds = sinceSeconds + (1 - filled) * intervalSeconds;
      const seconds = stay();
      if (seconds === Infinity) {
        return intervalSeconds < Infinity ? { gapSeconds, messages: Number.MAX_SAFE_INTEGER } : undefined;
      }
      const messages = Math.floor((filled += seconds / intervalSeconds));
      filled -= messages;
      sinceSeconds = messages > 0 ? filled * intervalSeconds : sinceSeconds + seconds;
      if (messages > 0) return { gapSeconds, messages };
    }
    const gapSeconds = sinceSeconds;
    sinceSeconds = 0;
    return { gapSeconds, messages: 0 };
  }

  return {
    packetType: undefined,
    startsAtOnce: false,
    nextBurst,
    intervalSeconds: () => intervalSeconds,
    gapVariability: () => 0,
    messageBytes: () => settings.messageBytes,
  };
}
