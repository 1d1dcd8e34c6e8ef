/**
 * The rate of a TCP flow that meets this ratio of loss events, in packets a second: the throughput equation of TFRC
 * (RFC 3448, section 3.1), where the timeout is usually four round trips.
 */
export function tfrcPacketsPerSecond(
  lossEventRatio: number,
  roundTripSeconds: number,
  timeoutSeconds = 4 * roundTripSeconds,
  packetsPerAck = 1,
): number {
  return 1 / tfrcGapSeconds(lossEventRatio, roundTripSeconds, timeoutSeconds, packetsPerAck);
}

/** The same, as the time from one packet to the next. */
export function tfrcGapSeconds(
  lossEventRatio: number,
  roundTripSeconds: number,
  timeoutSeconds: number,
  packetsPerAck: number,
): number {
  const sawtoothSeconds = roundTripSeconds * Math.sqrt((2 * packetsPerAck * lossEventRatio) / 3);
  const timeoutShare = Math.min(1, 3 * Math.sqrt((3 * packetsPerAck * lossEventRatio) / 8));
  const stalledSeconds = timeoutShare * (timeoutSeconds * lossEventRatio * (1 + 32 * lossEventRatio * lossEventRatio));
  return sawtoothSeconds + stalledSeconds;
}
