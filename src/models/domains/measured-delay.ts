import type { DelaySamples } from "../../network/domains.js";
import { countUpTo } from "../sorted.js";
import type { DelayLaw } from "./delay-law.js";

/**
 * The empirical distribution, with straight lines between neighbouring samples (Scheidegger et al., figure 2). Sample
 * k of n stands at the share (k + 1/2) / n, which keeps the samples' mean.
 */
export class MeasuredDelay implements DelayLaw {
  constructor(private readonly samples: DelaySamples) {}

  get mean(): number {
    return this.samples.reduce((sum, seconds) => sum + seconds, 0) / this.samples.length;
  }

  get variance(): number {
    const { samples, mean } = this;
    const last = samples.length - 1;
    let sum = ((samples[0] - mean) ** 2 + (samples[last] - mean) ** 2) / 2;
    for (let index = 0; index < last; index++) {
      const [low, high] = [samples[index] - mean, samples[index + 1] - mean];
      sum += (low * low + low * high + high * high) / 3;
    }
    return sum / samples.length;
  }

  shareUpTo(seconds: number): number {
    const { samples } = this;
    const count = countUpTo(samples, seconds);
    if (count === 0 || count === samples.length) return count / samples.length;
    return (count - 0.5 + (seconds - samples[count - 1]) / (samples[count] - samples[count - 1])) / samples.length;
  }

  quantile(share: number): number {
    const { samples } = this;
    const last = samples.length - 1;
    const position = Math.min(Math.max(share * samples.length - 0.5, 0), last);
    const below = Math.floor(position);
    return samples[below] + (position - below) * (samples[Math.min(below + 1, last)] - samples[below]);
  }
}
