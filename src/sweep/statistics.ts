/** The 97.5th percentile of Student's t for 1 to 9 degrees of freedom. */
const SMALL_SAMPLE_QUANTILES = [12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.306, 2.2622];
const NORMAL_QUANTILE = 1.959964;

/** Beyond the table, Fisher's expansion (Abramowitz and Stegun, 1964, formula 26.7.5). */
export function studentQuantile(degrees: number): number {
  const z = NORMAL_QUANTILE;
  const terms = [
    z,
    (z ** 3 + z) / 4,
    (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96,
    (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / 384,
  ];
  return SMALL_SAMPLE_QUANTILES[degrees - 1] ?? terms.reduce((sum, term, power) => sum + term / degrees ** power, 0);
}

/** A running mean and variance (Welford, 1962). */
export class Tally {
  count = 0;
  mean = 0;
  private squares = 0;

  add(value: number): void {
    const change = value - this.mean;
    this.mean += change / ++this.count;
    this.squares += change * (value - this.mean);
  }

  /** Half the width of the mean's 95% confidence interval. One value gives none. */
  get margin(): number | null {
    const { count } = this;
    return count < 2 ? null : studentQuantile(count - 1) * Math.sqrt(this.squares / (count - 1) / count);
  }
}
