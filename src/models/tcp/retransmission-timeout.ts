import type { TcpSettings } from "../../network/agents.js";

/** The timeout before bounds and back-off. */
export function estimatedTimeoutSeconds(smoothedRoundTripSeconds: number, deviationSeconds: number): number {
  return smoothedRoundTripSeconds + 4 * deviationSeconds;
}

/**
 * How long the retransmission timer runs. The estimate is `initialRtoSeconds` until a round trip has been measured,
 * and `backoff` is 1, 2, 4 and so on.
 */
export function retransmissionTimeoutSeconds(settings: TcpSettings, estimateSeconds: number, backoff: number): number {
  const leastSeconds = settings.minRtoSeconds * (settings.options.boundsBeforeBackoff ? backoff : 1);
  const backedOffSeconds = Math.max(estimateSeconds * backoff, leastSeconds);
  return Math.max(Math.min(backedOffSeconds, settings.maxRtoSeconds), 2 * settings.tickSeconds);
}
