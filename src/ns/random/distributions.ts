import type { RandomStream } from "../../network/random-stream.js";
import type { Settings } from "../tables/settings.js";

/** Marsaglia's polar method. It makes two values at a time; as in ns-2, all streams of a run share the spare one. */
export class NormalPairs {
  private spare: number | undefined;

  draw(random: RandomStream, mean: number, deviation: number): number {
    if (deviation === 0) return mean;
    const spare = this.spare;
    this.spare = undefined;
    if (spare !== undefined) return spare * deviation + mean;
    for (;;) {
      const first = 2 * random.uniform() - 1;
      const second = 2 * random.uniform() - 1;
      const radius = first * first + second * second;
      if (radius >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(radius)) / radius);
      this.spare = second * scale;
      return first * scale * deviation + mean;
    }
  }
}

export interface Distribution {
  /** The variables and their defaults. All are reals. */
  readonly parameters: Readonly<Record<string, string>>;
  /** ns-2 draws this one from the default generator, whatever `use-rng` says. */
  readonly ignoresOwnGenerator?: boolean;
  draw(settings: Settings, random: RandomStream, normals: NormalPairs): number;
  /** Without these two, the answers come from a large sample. */
  mean?(settings: Settings): number;
  shareBelow?(settings: Settings, threshold: number): number;
}

function exponential(random: RandomStream, mean: number): number {
  return -mean * Math.log(random.uniform());
}

/** Marsaglia and Tsang (2000), with a scale of 1. */
function gamma(random: RandomStream, normals: NormalPairs, shape: number): number {
  if (!(shape > 0)) return 0;
  if (shape < 1) return random.uniform() ** (1 / shape) * gamma(random, normals, shape + 1);
  const offset = shape - 1 / 3;
  for (;;) {
    const normal = normals.draw(random, 0, 1);
    const cube = (1 + normal / (3 * Math.sqrt(offset))) ** 3;
    if (cube <= 0) continue;
    if (Math.log(random.uniform()) < normal ** 2 / 2 + offset * (1 - cube + Math.log(cube))) return offset * cube;
  }
}

const average = (settings: Settings): number => settings.number("avg_");

/** The share of a hyperexponential's draws that come from its branch with the smaller mean. */
const COMMON_SHARE = 0.95;
const MAX_ERLANG_STAGES = 1e7;

export const DISTRIBUTIONS: Readonly<Record<string, Distribution>> = {
  Uniform: {
    parameters: { min_: "0.0", max_: "1.0" },
    draw: (s, random) => s.number("min_") + (s.number("max_") - s.number("min_")) * random.uniform(),
    mean: (s) => (s.number("min_") + s.number("max_")) / 2,
    shareBelow(s, threshold) {
      const low = Math.min(s.number("min_"), s.number("max_"));
      const width = Math.abs(s.number("max_") - s.number("min_"));
      return threshold <= low ? 0 : Math.min(1, (threshold - low) / width);
    },
  },
  Constant: {
    parameters: { val_: "1.0" },
    draw: (s) => s.number("val_"),
  },
  Exponential: {
    parameters: { avg_: "1.0" },
    draw: (s, random) => exponential(random, average(s)),
    mean: average,
    shareBelow: (s, threshold) => (threshold <= 0 ? 0 : -Math.expm1(-threshold / average(s))),
  },
  Pareto: {
    parameters: { avg_: "1.0", shape_: "1.5" },
    draw(s, random) {
      const shape = s.number("shape_");
      return ((average(s) * (shape - 1)) / shape) * (1 / random.uniform() ** (1 / shape));
    },
    mean: average,
  },
  ParetoII: {
    parameters: { avg_: "10.0", shape_: "1.2" },
    draw(s, random) {
      const shape = s.number("shape_");
      return average(s) * (shape - 1) * (1 / random.uniform() ** (1 / shape) - 1);
    },
    mean: average,
  },
  Normal: {
    parameters: { avg_: "0.0", std_: "1.0" },
    draw: (s, random, normals) => normals.draw(random, average(s), s.number("std_")),
    mean: average,
  },
  LogNormal: {
    parameters: { avg_: "1.0", std_: "1.0" },
    draw: (s, random, normals) => Math.exp(normals.draw(random, average(s), s.number("std_"))),
    mean: (s) => Math.exp(average(s) + s.number("std_") ** 2 / 2),
  },
  Weibull: {
    parameters: { shape_: "1.0", scale_: "1.0" },
    // ns-2 swaps the two parameters.
    draw: (s, random) => s.number("shape_") * exponential(random, 1) ** (1 / s.number("scale_")),
  },
  Erlang: {
    parameters: { k_: "1.0", lambda_: "1.0" },
    draw(s, random) {
      const stages = Math.min(s.number("k_"), MAX_ERLANG_STAGES);
      let sum = 0;
      for (let stage = 0; stage < stages; stage++) sum += exponential(random, s.number("lambda_"));
      return sum;
    },
    mean: (s) => Math.ceil(s.number("k_")) * s.number("lambda_"),
  },
  Gamma: {
    parameters: { alpha_: "1.0", beta_: "1.0" },
    draw: (s, random, normals) => s.number("beta_") * gamma(random, normals, s.number("alpha_")),
    mean: (s) => s.number("alpha_") * s.number("beta_"),
  },
  HyperExponential: {
    parameters: { avg_: "1.0", cov_: "4.0" },
    ignoresOwnGenerator: true,
    draw(s, random) {
      const spread = Math.sqrt((s.number("cov_") ** 2 - 1) / (2 * COMMON_SHARE * (1 - COMMON_SHARE)));
      const factor = random.uniform() < COMMON_SHARE ? 1 - (1 - COMMON_SHARE) * spread : 1 + COMMON_SHARE * spread;
      return exponential(random, average(s) * factor);
    },
    mean: average,
  },
};

export interface CdfRow {
  readonly value: number;
  readonly share: number;
}

const LINEAR_ROUNDED_UP = 2;

/** A distribution given by a table of its distribution function. */
export function empirical(rows: readonly CdfRow[]): Distribution {
  return {
    parameters: {},
    draw(s, random) {
      if (rows.length === 0) return 0;
      const share = s.number("minCDF_") + (s.number("maxCDF_") - s.number("minCDF_")) * random.uniform();
      const index = firstRowReaching(rows, share);
      const upper = rows[index];
      if (index === 0 || !s.flag("interpolation_") || share >= upper.share) return upper.value;
      const lower = rows[index - 1];
      const value = lower.value + ((share - lower.share) * (upper.value - lower.value)) / (upper.share - lower.share);
      return s.number("interpolation_") === LINEAR_ROUNDED_UP ? Math.ceil(value) : value;
    },
  };
}

function firstRowReaching(rows: readonly CdfRow[], share: number): number {
  let low = 0;
  let high = rows.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle].share < share) low = middle + 1;
    else high = middle;
  }
  return low;
}
