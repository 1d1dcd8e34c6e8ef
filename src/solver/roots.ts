/** A quartic turns at most three times, so a few samples catch all but grazing roots. */
const samples = 6;
const resolutionSeconds = 1e-12;
const mostRefinements = 100;

/**
 * The first time from `from` to `to` at which `excess` is zero or more, or Infinity. The condition does hold at the
 * time returned, so an event handled there does not fire again.
 */
export function firstRoot(excess: (time: number) => number, from: number, to: number): number {
  let early = from;
  let below = excess(from);
  if (below >= 0) return from;
  for (let sample = 1; sample <= samples; sample++) {
    const late = sample === samples ? to : from + ((to - from) * sample) / samples;
    const value = excess(late);
    if (value >= 0) return refine(excess, early, below, late, value);
    early = late;
    below = value;
  }
  return Infinity;
}

/** False position, halving the value at an end that stays put twice running (the Illinois rule). */
function refine(excess: (time: number) => number, early: number, below: number, late: number, above: number): number {
  const resolution = Math.max(resolutionSeconds, 4 * Number.EPSILON * Math.abs(late));
  let lastMoved: "early" | "late" | undefined;
  for (let round = 0; round < mostRefinements && late - early > 2 * resolution; round++) {
    // An exact zero may be the far end of a flat stretch, about which the secant says nothing.
    const share = above === 0 && lastMoved === "late" ? 0.5 : below / (below - above);
    const time = Math.min(Math.max(early + (late - early) * share, early + resolution), late - resolution);
    const value = excess(time);
    if (value >= 0) {
      if (lastMoved === "late") below /= 2;
      late = time;
      above = value;
      lastMoved = "late";
    } else {
      if (lastMoved === "early") above /= 2;
      early = time;
      below = value;
      lastMoved = "early";
    }
  }
  return late;
}
