const LARGEST_INTEGER = 2 ** 31 - 1;
/** ns-2's `$rng uniform`, which scales the integer draw. */
export function uniformBetween(random, low, high) {
  return low + (high - low) * (random.integer() / LARGEST_INTEGER);
}
