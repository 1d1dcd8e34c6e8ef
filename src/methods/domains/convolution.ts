import Fft from "fft.js";
import type { DelayLaw } from "../../models/domains/delay-law.js";
import { countUpTo } from "../../models/sorted.js";

const GRID_POINTS = 2 ** 14;
/** Each tail is cut at this share, so that a huge buffer that is never full does not stretch the grid. */
const TAIL_SHARE = 1e-7;

/**
 * Quantiles of the sum of independent delays. Each is rounded onto one grid, and their spectra are multiplied
 * (Cooley and Tukey, 1965). A result is off by at most half a step of the grid for each delay.
 */
export function quantilesOfSum(laws: readonly DelayLaw[], shares: readonly number[]): number[] {
  const parts = laws.map((law) => {
    const lowSeconds = law.quantile(TAIL_SHARE);
    return { law, lowSeconds, spanSeconds: law.quantile(1 - TAIL_SHARE) - lowSeconds };
  });
  const varying = parts.filter(({ spanSeconds }) => spanSeconds > 0);
  if (varying.length <= 1) return shares.map((share) => laws.reduce((sum, law) => sum + law.quantile(share), 0));

  const size = GRID_POINTS * 2 ** Math.floor(Math.log2(1 + varying.length / 64));
  const stepSeconds = varying.reduce((sum, part) => sum + part.spanSeconds, 0) / (size - 1 - varying.length);
  const fft = new Fft(size);
  const product = Float64Array.from({ length: 2 * size }, (_, index) => 1 - (index % 2));
  const spectrum = new Float64Array(2 * size);
  for (const { law, lowSeconds, spanSeconds } of varying) {
    fft.transform(spectrum, chancesOnGrid(law, lowSeconds, stepSeconds, Math.ceil(spanSeconds / stepSeconds), size));
    multiply(product, spectrum);
  }
  fft.inverseTransform(spectrum, product);

  let total = 0;
  const totals = Float64Array.from({ length: size }, (_, point) => (total += Math.max(0, spectrum[2 * point])));
  const lowSeconds = parts.reduce((sum, part) => sum + part.lowSeconds, 0);
  return shares.map((share) => lowSeconds + stepSeconds * countUpTo(totals, share * total));
}

/** As complex numbers. The first and last points take the tails. */
function chancesOnGrid(
  law: DelayLaw,
  lowSeconds: number,
  stepSeconds: number,
  last: number,
  size: number,
): Float64Array {
  const chances = new Float64Array(2 * size);
  let below = 0;
  for (let point = 0; point <= last; point++) {
    const upTo = point === last ? 1 : law.shareUpTo(lowSeconds + (point + 0.5) * stepSeconds);
    chances[2 * point] = upTo - below;
    below = upTo;
  }
  return chances;
}

function multiply(product: Float64Array, factor: Float64Array): void {
  for (let at = 0; at < product.length; at += 2) {
    const real = product[at] * factor[at] - product[at + 1] * factor[at + 1];
    product[at + 1] = product[at] * factor[at + 1] + product[at + 1] * factor[at];
    product[at] = real;
  }
}
