import { FLUID_ENGINES, FLUID_MODELS } from "../engines/options.js";
import type { RunSettings } from "../run/request.js";
import {
  parseChoice,
  parseClassDefault,
  parsePacketChoice,
  parseSeconds,
  parseSeed,
  parseTolerance,
  SOLVERS,
} from "../run/values.js";

/** The command's options of the same names. */
export interface SimulationOptions {
  readonly seed?: number;
  /** Class defaults, such as `{ "Queue/RED thresh_": 10 }`. */
  readonly set?: Readonly<Record<string, string | number | boolean>>;
  readonly untilSeconds?: number;
  readonly timeoutSeconds?: number;
  readonly safe?: boolean;
  readonly packet?: "choose" | "all" | "auto" | "none" | `fid=${string}` | `${number}%`;
  readonly engine?: "adaptive" | "stepped" | "events";
  readonly model?: "default" | "fsim" | "mgt";
  readonly solver?: "dopri5" | "rk4" | "odex";
  readonly tolerance?: number;
  readonly stepSeconds?: number;
  readonly intervalSeconds?: number;
  /** False leaves out the time series, which is quicker for a large network. */
  readonly series?: boolean;
}

/** Checks the options as the command does, and throws a `RangeError` that names a wrong one. */
export function settingsOf(options: SimulationOptions): RunSettings {
  function checked<T>(
    name: keyof SimulationOptions,
    parse: (text: string) => T,
    value: unknown = options[name],
  ): T | undefined {
    if (value === undefined) return undefined;
    const text = typeof value === "string" ? value : JSON.stringify(value);
    try {
      return parse(text);
    } catch (error) {
      throw new RangeError(`${name}: ${(error as Error).message}, but got ${text}`);
    }
  }
  return {
    engine: {
      engine: checked("engine", (text) => parseChoice(text, FLUID_ENGINES)),
      model: checked("model", (text) => parseChoice(text, FLUID_MODELS)),
      solver: checked("solver", (text) => parseChoice(text, SOLVERS)),
      tolerance: checked("tolerance", parseTolerance),
      stepSeconds: checked("stepSeconds", parseSeconds),
      packets: checked("packet", parsePacketChoice),
    },
    seed: checked("seed", parseSeed),
    classDefaults: Object.entries(options.set ?? {}).flatMap(
      ([name, value]) => checked("set", parseClassDefault, `${name}=${value}`) ?? [],
    ),
    untilSeconds: checked("untilSeconds", parseSeconds),
    timeoutSeconds: checked("timeoutSeconds", parseSeconds),
    intervalSeconds: checked("intervalSeconds", parseSeconds),
    isSafe: options.safe,
    record: options.series === false ? "totals" : "series",
  };
}
