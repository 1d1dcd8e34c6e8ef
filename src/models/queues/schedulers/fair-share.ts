/**
 * The rate for each unit of weight at which `available` is just used up, when no lane takes more than it wants;
 * Infinity if there is enough for all. This is generalised processor sharing (Milidrag, Kesidis and Devetsikiotis,
 * equation 6). Lanes of weight 0 take no part.
 */
export function fairLevel(wanted: Float64Array, weights: Float64Array, available: number): number {
  let level = 0;
  for (;;) {
    let left = available;
    let unsatisfiedWeight = 0;
    for (let i = 0; i < wanted.length; i++) {
      if (weights[i] <= 0) continue;
      if (wanted[i] <= level * weights[i]) left -= wanted[i];
      else unsatisfiedWeight += weights[i];
    }
    if (unsatisfiedWeight === 0) return Infinity;
    const next = left / unsatisfiedWeight;
    if (!(next > level)) return level;
    level = next;
  }
}

/** Cuts what the lanes want down to their fair shares of `available`, and returns what is left of it. */
export function shareFairly(rates: Float64Array, weights: Float64Array, available: number): number {
  const level = fairLevel(rates, weights, available);
  let left = available;
  for (let i = 0; i < rates.length; i++) {
    if (weights[i] <= 0) continue;
    rates[i] = Math.min(rates[i], level * weights[i]);
    left -= rates[i];
  }
  return Math.max(0, left);
}

/** A number for each lane, kept between evaluations so that they allocate nothing. */
export class LaneScratch {
  private values = new Float64Array(0);

  sized(laneCount: number): Float64Array {
    if (this.values.length !== laneCount) this.values = new Float64Array(laneCount);
    return this.values;
  }
}
