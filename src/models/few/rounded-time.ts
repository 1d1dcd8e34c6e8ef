/**
 * `start` with `step` added `count` times, rounding after each addition as a running sum does. Between two powers of
 * two every addition rounds the same way, so the cost follows the logarithm of the time.
 */
export function runningSum(start: number, step: number, count: number): number {
  let sum = start;
  for (let left = count; left > 0;) {
    const [second, third] = [sum + step, sum + step + step];
    const ceiling = 2 ** (Math.floor(Math.log2(sum)) + 1);
    const even = Math.min(left - 1, Math.floor((ceiling - second) / (third - second)) - 1);
    sum = even > 0 ? second + even * (third - second) : second;
    left -= even > 0 ? even + 1 : 1;
  }
  return sum;
}
