/** A source of random numbers, as the models see it. */
export interface RandomStream {
  /** ns-2's `u`: uniform on (0, 1). */
  uniform(): number;
  /** ns-2's `N`: uniform on the integers from 0 to 2^31 - 1. */
  integer(): number;
}

/** A distribution bound to a stream, as a script's RandomVariable is. */
export interface RandomVariable {
  draw(): number;
}

const LARGEST_INTEGER = 2 ** 31 - 1;

/** ns-2's `$rng uniform`, which scales the integer draw. */
export function uniformBetween(random: RandomStream, low: number, high: number): number {
  return low + (high - low) * (random.integer() / LARGEST_INTEGER);
}
