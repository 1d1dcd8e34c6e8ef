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

/** The standard deviation of that noise is its width over this. */
export const WIDTH_PER_DEVIATION = Math.sqrt(5);

/** The mean queue of periodic flows at random phases that just fill a link: the ΣD/D/1 queue at full load. */
export function fullPhaseQueuePackets(flows: number): number {
  return Math.sqrt((Math.PI / 8) * Math.max(0, flows - 1));
}

/** The M/D/1 queue at this load, bent over so that it reaches `fullPackets` at full load. */
export function phaseQueuePackets(load: number, fullPackets: number): number {
  return (load * load) / (2 * (1 - load) + 1 / fullPackets);
}
