/** The ways of drawing that PackMime uses. Others would do as well, but would not give ns-2's numbers. */
import type { RandomStream } from "../../network/random-stream.js";

const LOG_ROOT_TWO_PI = Math.log(2 * Math.PI) / 2;

/** Stirling's series, once the argument has been raised to where it is exact. */
export function logGamma(x: number): number {
  if (x < 30) return logGamma(x + 1) - Math.log(x);
  return (x - 0.5) * Math.log(x) - x + LOG_ROOT_TWO_PI + 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5);
}

/** Marsaglia (2004), "Evaluating the normal distribution". */
export function normalShareBelow(x: number): number {
  let sum = 0;
  for (let term = x, odd = 3; sum + term !== sum; term *= (x * x) / odd, odd += 2) sum += term;
  return 0.5 + sum * Math.exp((-x * x) / 2 - LOG_ROOT_TWO_PI);
}

export function weibullAbove(share: number, shape: number, scale: number): number {
  return (-Math.log(share)) ** (1 / shape) * scale;
}

/** The ratio of uniforms (Kinderman and Monahan, 1977). */
export function normal(random: RandomStream): number {
  for (;;) {
    const u = random.uniform();
    const x = (Math.sqrt(8 / Math.E) * (random.uniform() - 0.5)) / u;
    if ((x * x) / 4 <= -Math.log(u)) return x;
  }
}

/** Ahrens and Dieter (1972), algorithm SA. */
function exponential(random: RandomStream): number {
  let [u, halvings] = [2 * random.uniform(), 0];
  for (; u <= 1; u *= 2) halvings++;
  if (u - 1 <= Math.LN2) return halvings * Math.LN2 + u - 1;
  let least = random.uniform();
  for (let k = 2, term = Math.LN2, bound = term; u - 1 > bound; bound += term *= Math.LN2 / k++)
    least = Math.min(least, random.uniform());
  return (halvings + least) * Math.LN2;
}

/** With a mean of 1. Ahrens and Dieter (1982), algorithm GD, with its constants for shapes from 1 to 3.686. */
export function unitGamma(random: RandomStream, shape: number): number {
  const square = shape - 0.5;
  const root = Math.sqrt(square);
  const offset = LOG_ROOT_TWO_PI - logGamma(shape) + square * (Math.log(square) - 1);
  const logQuotient = (t: number): number => offset - root * t + (t * t) / 4 + 2 * square * Math.log1p(t / (2 * root));
  let t = normal(random);
  let isAccepted = t >= 0;
  if (!isAccepted) {
    const u = random.uniform();
    isAccepted = (Math.sqrt(32) - 12 * root) * u <= t ** 3 || Math.log(1 - u) <= logQuotient(t);
  }
  while (!isAccepted) {
    const [distance, side] = [exponential(random), 2 * random.uniform() - 1];
    t = 0.463 + root + 0.178 * square + 1.235 * Math.sign(side) * distance;
    const hat = (0.195 / root - 0.079 + 0.16 * root) * Math.abs(side);
    isAccepted = t >= -0.7187448 && hat <= Math.expm1(logQuotient(t)) * Math.exp(distance - (t * t) / 2);
  }
  return (root + t / 2) ** 2 / shape;
}

/**
 * Shares from 0 to 1 with long-range dependence: a fractional ARIMA(0, d, 1) series by Hosking's method (1984), cut off
 * after `memory` terms, and mixed with white noise that has `noiseShare` of the variance.
 */
export function dependentShares(random: RandomStream, d: number, memory: number, noiseShare: number): () => number {
  const fullVariance = Math.exp(logGamma(1 - 2 * d) - 2 * logGamma(1 - d));
  const weights = new Float64Array(memory);
  // Each value is kept twice, so that the last `memory` always lie in a row.
  const past = new Float64Array(2 * memory);
  let [variance, steps] = [fullVariance, 0];
  const step = (): number => {
    const slot = steps % memory;
    let mean = 0;
    for (let lag = Math.min(steps++, memory - 1); lag > 0; lag--) mean += weights[lag] * past[slot + memory - lag];
    past[slot] = past[slot + memory] = mean + normal(random) * Math.sqrt(variance);
    return past[slot] + past[slot + memory - 1];
  };
  normal(random);
  for (step(); steps <= memory; step()) {
    if (steps === memory) continue;
    const partial = (weights[steps] = d / (steps - d));
    for (let low = 1, high = steps - 1; low <= high; low++, high--) {
      const early = weights[low];
      weights[low] -= partial * weights[high];
      if (low < high) weights[high] -= partial * early;
    }
    variance *= 1 - partial ** 2;
  }
  const scale = Math.sqrt(((1 - noiseShare) * (1 - d)) / (2 * fullVariance));
  return () => normalShareBelow(step() * scale + normal(random) * Math.sqrt(noiseShare));
}
