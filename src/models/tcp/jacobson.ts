// Jacobson's estimator (1988) in his fixed-point arithmetic, as ns-2 has it. The mean is kept in eighths of a tick and
// the deviation in quarters, both rounded down at each sample. A mean of 0 says that nothing has been measured.
import type { TcpSettings } from "../../network/agents.js";

export function nextMeanEighths(meanEighths: number, sampleTicks: number): number {
  if (meanEighths === 0) return 8 * sampleTicks;
  return Math.max(1, meanEighths + sampleTicks - Math.floor(meanEighths / 8));
}

/** It takes the mean from before the sample. Linux `dampsFalls`, so that a sudden one does not lengthen the timeout. */
export function nextDeviationQuarters(
  deviationQuarters: number,
  meanEighths: number,
  sampleTicks: number,
  dampsFalls: boolean,
): number {
  if (meanEighths === 0) return 2 * sampleTicks;
  const error = sampleTicks - Math.floor(meanEighths / 8);
  const rise = Math.abs(error) - Math.floor(deviationQuarters / 4);
  const isDamped = dampsFalls && error < 0 && rise > 0;
  return Math.max(1, deviationQuarters + (isDamped ? Math.floor(rise / 8) : rise));
}

/** The mean and four deviations; in RFC 793, twice the mean. */
export function estimateTicks(settings: TcpSettings, meanEighths: number, deviationQuarters: number): number {
  if (settings.rfc793?.usesDeviation === false) return Math.floor(meanEighths / 4);
  return Math.floor(meanEighths / 8) + deviationQuarters;
}
