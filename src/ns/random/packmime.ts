/** The random variables of PackMime's HTTP model (Cao, Cleveland, Gao, Jeffay, Smith and Weigle, INFOCOM 2004). */
import type { RandomStream } from "../../network/random-stream.js";
import { TclError } from "../../tcl/index.js";
import { type NsClass, nsClass } from "../tables/ns-class.js";
import { readReal } from "../tables/units.js";
import { real } from "../tables/variables.js";
import * as sizes from "./http-sizes.js";
import { rngOf } from "./rng.js";
import { RandomVariableObject } from "./variables.js";
import { dependentShares, logGamma, normal, unitGamma, weibullAbove } from "./variates.js";

const REQUEST_MEMORY = 5000;

export type Draw = () => number;

interface Model {
  /** By name, in the order in which `new` takes them, with their defaults. */
  readonly parameters?: Readonly<Record<string, number>>;
  start(random: RandomStream, ...values: number[]): Draw;
}

function along([inputs, outputs]: sizes.Curve, x: number): number {
  let at = 0;
  while (at < inputs.length - 2 && x >= inputs[at + 1]) at++;
  return outputs[at] + ((outputs[at + 1] - outputs[at]) / (inputs[at + 1] - inputs[at])) * (x - inputs[at]);
}

function tailBytes(curve: sizes.Curve, share: number): number {
  return 2 ** along(curve, Math.log2(1 - share));
}

/** The model's shapes and shares near 1 as more connections begin each second. */
function atRate(perSecond: number, intercept: number, slope: number): number {
  if (!(perSecond > 0)) throw new TclError(`PackMime needs a rate above 0, but has ${perSecond}`);
  return 1 / (1 + 2 ** -(intercept + slope * Math.log2(perSecond)));
}

function connectionGaps(random: RandomStream, perSecond: number): Draw {
  const shape = atRate(perSecond, 0.352, 0.388);
  const scale = 1 / (perSecond * Math.exp(logGamma(1 + 1 / shape)));
  const share = dependentShares(random, 0.33, 1000, atRate(perSecond, 0.333, 0.414));
  return () => weibullAbove(1 - share(), shape, scale);
}

function requestSizes(random: RandomStream, perSecond: number): Draw {
  const nextShare = dependentShares(random, 0.31, REQUEST_MEMORY, atRate(perSecond, 0.123, 0.494));
  return () => {
    const twice = 2 * nextShare();
    return Math.trunc(
      twice > 1 ? tailBytes(sizes.LONG_REQUEST_LOG2_BYTES, twice - 1) : along(sizes.SHORT_REQUEST_BYTES, twice),
    );
  };
}

/** Runs of downloads alternate with runs of answers that a cached copy is still good. */
function responseSizes(random: RandomStream, perSecond: number): Draw {
  // ns-2 starts a series as for requests, and never uses it.
  for (let draw = 0; draw < REQUEST_MEMORY + 2; draw++) normal(random);
  let [isDownload, runLeft] = [false, 0];
  return () => {
    if (runLeft-- <= 0) {
      isDownload = !isDownload;
      const [intercept, slope, scale] = isDownload ? [1.293, 0.316, 3.11] : [0.718, 0.357, 0.775];
      runLeft = Math.ceil(weibullAbove(random.uniform(), atRate(perSecond, intercept, slope), scale)) - 1;
    }
    const share = random.uniform();
    return Math.trunc(isDownload ? tailBytes(sizes.DOWNLOAD_LOG2_BYTES, share) : along(sizes.CACHE_CHECK_BYTES, share));
  };
}

/** Log-normal to base 2, with a location and a spread that are themselves drawn, once. */
function logNormal(mean: number, meanVariance: number, spreadShape: number, variance: number): Model {
  return {
    start(random) {
      const location = mean + normal(random) * Math.sqrt(meanVariance);
      const deviation = Math.sqrt(unitGamma(random, spreadShape) * variance);
      return () => 2 ** (location + deviation * normal(random));
    },
  };
}

function chance(probability: number): Model {
  return { parameters: { probability_: probability }, start: (random, p) => () => Number(random.uniform() <= p) };
}

export const PACKMIME_MODELS = {
  FlowArrive: { parameters: { rate_: 0 }, start: connectionGaps },
  FileSize: {
    parameters: { rate_: 0, type_: 0 },
    start: (random, perSecond, isResponse) => (isResponse ? responseSizes : requestSizes)(random, perSecond),
  },
  ServerDelay: {
    parameters: { shape_: 0.63, scale_: 305 },
    start: (random, shape, scale) => () => 1 / Math.max(10, weibullAbove(random.uniform(), shape, scale)),
  },
  PersistRspSize: logNormal(10.62, 0.94, 3.22, 2.43),
  Persistent: chance(0.09),
  NumPages: {
    parameters: { probability_: 0.82, shape_: 1, scale_: 0.417 },
    start: (random, single, shape, scale) => () =>
      random.uniform() <= single ? 1 : 1 + weibullAbove(random.uniform(), shape, scale),
  },
  SingleObj: chance(0.69),
  ObjsPerPage: {
    parameters: { shape_: 1, scale_: 1.578 },
    start: (random, shape, scale) => () => 1 + weibullAbove(random.uniform(), shape, scale),
  },
  TimeBtwnPages: logNormal(3.22, 0.73, 1.85, 1.21),
  TimeBtwnObjs: logNormal(-4.15, 3.12, 2.35, 1.57),
} satisfies Record<string, Model>;

export function startModel(name: keyof typeof PACKMIME_MODELS, random: RandomStream, values: number[] = []): Draw {
  const model: Model = PACKMIME_MODELS[name];
  return model.start(random, ...Object.values(model.parameters ?? {}).map((initial, at) => values[at] ?? initial));
}

export const PACKMIME_VARIABLE_CLASSES: readonly NsClass[] = Object.entries<Model>(PACKMIME_MODELS).map(
  ([name, model]) => {
    const parameters = Object.entries(model.parameters ?? {});
    return nsClass<RandomVariableObject>({
      name: `RandomVariable/PackMimeHTTP${name}`,
      superclass: "RandomVariable",
      variables: Object.fromEntries(parameters.map(([key, initial]) => [key, real(initial)])),
      create(birth, args) {
        let draw: Draw | undefined;
        // The generator is looked up at each draw, as `use-rng` may come later.
        const random = { uniform: () => variable.generator.uniform(), integer: () => variable.generator.integer() };
        const start = (): Draw => model.start(random, ...parameters.map(([key]) => variable.settings.number(key)));
        const variable: RandomVariableObject = new RandomVariableObject(birth, {
          parameters: {},
          draw: () => (draw ??= start())(),
        });
        for (const [at, word] of args.entries()) {
          if (at < parameters.length) variable.settings = variable.settings.with(parameters[at][0], readReal(word));
          else variable.generator = rngOf(birth.context, word).generator;
        }
        if (name === "PersistRspSize") variable.generator = birth.context.generators.create();
        else if (parameters.length === 0) draw = start();
        return variable;
      },
    });
  },
);
