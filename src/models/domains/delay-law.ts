/** The distribution of a delay, in seconds. */
export interface DelayLaw {
  readonly mean: number;
  readonly variance: number;
  /** The share of delays that are at most this long. */
  shareUpTo(seconds: number): number;
  /** The inverse. Given a uniform draw, it draws a delay. */
  quantile(share: number): number;
}
