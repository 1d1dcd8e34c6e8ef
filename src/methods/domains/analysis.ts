import { MeasuredDelay } from "../../models/domains/measured-delay.js";
import type { DomainPath, MultiDomainModel } from "../../network/domains.js";
import { quantilesOfSum } from "./convolution.js";
import { loadOf, ModelState } from "./model-state.js";

export const PERCENTILES = [5, 50, 95, 99];

interface PathFigures {
  readonly name: string;
  readonly offeredBitsPerSecond: number;
  readonly lossRatio: number;
  /** Of the packets that arrive. */
  readonly meanSeconds: number;
  /** The delay's standard deviation. */
  readonly jitterSeconds: number;
  /** By percentile. */
  readonly percentileSeconds: Readonly<Record<string, number>>;
}

export interface Inspection {
  readonly seconds: number;
  readonly paths: readonly PathFigures[];
  readonly links: readonly { readonly name: string; readonly load: number; readonly lossRatio: number }[];
}

function figuresOf(state: ModelState, path: DomainPath): PathFigures {
  const laws = [...path.crossings.map((samples) => new MeasuredDelay(samples)), ...state.linkDelays(path)];
  const quantiles = quantilesOfSum(
    laws,
    PERCENTILES.map((percent) => percent / 100),
  );
  return {
    name: path.name,
    offeredBitsPerSecond: state.offeredBitsPerSecond(path),
    lossRatio: state.lossRatio(path),
    meanSeconds: laws.reduce((sum, law) => sum + law.mean, 0),
    jitterSeconds: Math.sqrt(laws.reduce((sum, law) => sum + law.variance, 0)),
    percentileSeconds: Object.fromEntries(PERCENTILES.map((percent, index) => [percent, quantiles[index]])),
  };
}

/** Each path's loss and delay at the given times, in rising order. */
export function analyse(model: MultiDomainModel, times: readonly number[], seed: number): Inspection[] {
  const state = new ModelState(model, seed);
  return times
    .toSorted((a, b) => a - b)
    .map((seconds) => {
      state.inspect(seconds);
      return {
        seconds,
        paths: model.paths.map((path) => figuresOf(state, path)),
        links: state.links.map((link) => ({ name: link.link.name, load: loadOf(link), lossRatio: link.lossRatio })),
      };
    });
}
