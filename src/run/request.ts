import type { EngineOptions } from "../engines/options.js";

export type ScriptSource =
  | { readonly path: string }
  /** `name` stands for the file in messages and in `argv0`. */
  | { readonly name: string; readonly text: string };

/** A class variable set before the script starts, as by `Queue/RED set thresh_ 10`. */
export interface ClassDefault {
  readonly className: string;
  readonly variable: string;
  readonly value: string;
}

/** How to run, whatever is run. Plain data, so it can be sent to another thread or machine. */
export interface RunSettings {
  readonly engine?: Partial<Omit<EngineOptions, "seed" | "realtime" | "forecast">>;
  readonly seed?: number;
  /** These also win over the script's own settings of the same class variables. */
  readonly classDefaults?: readonly ClassDefault[];
  readonly isRealtime?: boolean;
  readonly isQuiet?: boolean;
  /** The script may run no programs, and reach only the files below its own folder. */
  readonly isSafe?: boolean;
  /** In simulated time. */
  readonly untilSeconds?: number;
  /** In wall-clock time. */
  readonly timeoutSeconds?: number;
  /** What goes into `RunOutcome.results`: nothing if absent, each flow's and link's totals, or time series too. */
  readonly record?: "totals" | "series";
  /** Between samples of the series. If absent, it is chosen to keep them to a handy size. */
  readonly intervalSeconds?: number;
}

export interface RunRequest extends RunSettings {
  readonly script: ScriptSource;
  readonly args?: readonly string[];
  /** The command's options as they were typed, for the record in the results. */
  readonly flags?: readonly string[];
}

export function scriptName(script: ScriptSource): string {
  return "path" in script ? script.path : script.name;
}
