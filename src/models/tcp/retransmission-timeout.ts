import type { TcpSettings } from "../../network/agents.js";

/** The timeout before bounds and back-off. */
export function estimatedTimeoutSeconds(smoothedRoundTripSeconds: number, deviationSeconds: number): number {
  return smoothedRoundTripSeconds + 4 * deviationSeconds;
}

/**
 * How long the retransmission timer runs. The estimate is `initialRtoSeconds` until a round trip has been measured,
 * and `backoff` is 1, 2, 4 and so on. As in RFC 2988, the lower bound applies before the back-off.
 */
export function retransmissionTimeoutSeconds(settings: TcpSettings, estimateSeconds: number, backoff: number): number {
  const backedOffSeconds = Math.max(estimateSeconds, settings.minRtoSeconds) * backoff;
  return Math.max(Math.min(backedOffSeconds, settings.maxRtoSeconds), 2 * settings.tickSeconds);
}
