import type { Curve } from "./curve.js";
import type { Train } from "./train.js";

/**
 * Moves `count` packets from the head of `source`, of which `lostCount`, evenly spread, go to `lost` and the others
 * to `kept`. Numbered traffic splits at each loss; other traffic only becomes thinner.
 */
export function thin(source: Curve, count: number, lostCount: number, kept: Curve, lost: Curve): void {
  const { gapSeconds, bytes, cargo, ageSeconds } = source.head as Train;
  if (lostCount <= 0 || lostCount >= count) return source.moveTo(lostCount > 0 ? lost : kept, count, 0);
  if (cargo.stride === 0) {
    const firstSeconds = source.headSeconds;
    const spanSeconds = count * gapSeconds;
    const keptCount = count - lostCount;
    const lostGapSeconds = spanSeconds / lostCount;
    const firstLostSeconds = firstSeconds + (lostGapSeconds - gapSeconds) / 2;
    const lastKeptSeconds = firstSeconds + spanSeconds - spanSeconds / keptCount;
    lost.add(firstLostSeconds, firstLostSeconds + spanSeconds - lostGapSeconds, lostCount, 0, bytes, cargo, 0);
    kept.add(firstSeconds, lastKeptSeconds, keptCount, 0, bytes, cargo, ageSeconds);
    return source.take(count);
  }
  let moved = 0;
  for (let loss = 0; loss < lostCount; loss++) {
    const place = Math.floor(((loss + 0.5) * count) / lostCount);
    if (place > moved) source.moveTo(kept, place - moved, 0);
    source.moveTo(lost, 1, 0);
    moved = place + 1;
  }
  if (count > moved) source.moveTo(kept, count - moved, 0);
}
