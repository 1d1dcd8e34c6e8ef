/**
 * The mean of max(0, level + noise), where the noise has a parabolic density from -width to width. It rounds a queue's
 * empty and full corners by as much as the windows of a finite number of flows stray from their mean.
 */
export function softPositive(level: number, width: number): number {
  if (level >= width) return level;
  if (level <= -width) return 0;
  const position = level / width;
  return (width / 16) * (3 + position * (8 + position * (6 - position * position)));
}

/** The slope of `softPositive`: the chance that level + noise is positive. */
export function softStep(level: number, width: number): number {
  if (level >= width) return 1;
  if (level <= -width) return 0;
  const position = level / width;
  return 0.5 + (position * (3 - position * position)) / 4;
}
