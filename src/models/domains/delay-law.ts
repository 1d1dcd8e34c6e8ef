/** The distribution of a delay, in seconds. */
export interface DelayLaw {
  readonly mean: number;
  readonly variance: number;
  /** The share of delays that are at most this long. */
  shareUpTo(seconds: number): number;
  /** The inverse. Given a uniform draw, it draws a delay. */
  quantile(share: number): number;
}

/** How many of some rising numbers are at most a value. */
export function countUpTo(rising: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = rising.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (rising[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}
