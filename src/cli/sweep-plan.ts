import { UsageError } from "../run/errors.js";
import { LARGEST_SEED } from "../run/seeds.js";
import { parseClassDefault } from "../run/values.js";
import { gatherInputs } from "../sweep/inputs.js";
import { type Parameter, type Plan, runCount } from "../sweep/plan.js";
import { isReservedColumn } from "../sweep/tables.js";
import { MOST_RUNS, parseValues } from "../sweep/values.js";
import {
  addEngineOptions,
  createCommand,
  optionParser,
  parseScriptCommand,
  type RunFlags,
  settingsFrom,
  timeOption,
} from "./command-line.js";
import { readScriptBytes } from "./script-input.js";
import { addPoolOptions, countOption, type PoolFlags } from "./sweep-options.js";

const DEFAULT_TIMEOUT_SECONDS = 1800;

const HELP = `
VALUES is a list of values and ranges, with commas between:
  10,20,40   1:5   0:1:0.25   10ms:50ms:lin5   10:1000:x10   10:1000:log7

Example:
  fluidns sweep --arg flows=10,20,40 --arg 100 --set 'Queue/RED linterm_=10,20' \\
    --seeds 3 --out results dumbbell.tcl`;

export interface SweepFlags extends PoolFlags, Omit<RunFlags, "set"> {
  readonly timeout: number;
  readonly seeds: number;
  readonly out: string;
  readonly retryFailed?: boolean;
}

/** Reads the words of `fluidns sweep`. */
export function parseSweep(words: readonly string[]): { plan: Plan; flags: SweepFlags } {
  const parameters: Parameter[] = [];
  const included: string[] = [];
  const add = (parameter: Parameter): void => {
    const isTaken = isReservedColumn(parameter.name) || parameters.some(({ name }) => name === parameter.name);
    if (isTaken) throw new UsageError(`expected another name: there is already a column "${parameter.name}"`);
    parameters.push(parameter);
  };
  const addArgument = (text: string): void => {
    const position = parameters.filter(({ target }) => !target).length + 1;
    const [, name = `arg${position}`, values] = /^(?:([A-Za-z_]\w*)=)?(.*)$/s.exec(text) ?? [];
    add({ name, values: parseValues(values) });
  };
  const addClassDefault = (text: string): void => {
    const { value, ...target } = parseClassDefault(text);
    add({ name: `${target.className} ${target.variable}`, values: parseValues(value), target });
  };
  const command = createCommand("fluidns sweep")
    .description("Runs a script at every combination of the values. Run it again to resume.")
    .option("--arg <[NAME=]VALUES>", "the script's next argument; may be repeated", optionParser(addArgument))
    .option("--set <'CLASS VAR=VALUES'>", "a class default; may be repeated", optionParser(addClassDefault))
    .option("--seeds <N>", "repeat each point with this many seeds", countOption(MOST_RUNS), 1)
    .option("--seed <N>", "the first of them", countOption(LARGEST_SEED - MOST_RUNS), 1)
    .option("--out <DIR>", "where the results go", "sweep-results")
    .option(
      "--include <PATH>",
      "a file or folder that the script needs but does not name",
      (path) => void included.push(path),
    )
    .option("--timeout <TIME>", "the limit on each run's real time", timeOption, DEFAULT_TIMEOUT_SECONDS)
    .option("--until <TIME>", "end each run at this simulated time", timeOption)
    .option("--retry-failed", "when resuming, do the failed runs again")
    .option("--safe", "let the script run no programs, and reach no files outside its run's folder")
    .option("--quiet", "print no progress and no warnings")
    .addHelpText("after", HELP);
  const { path, args: fixedArgs } = parseScriptCommand(addEngineOptions(addPoolOptions(command)), words);
  // Anything after the script is recorded as its argument, and a password must not be.
  if (fixedArgs.some((word) => /^--redis\b|\brediss?:\/\//.test(word)))
    throw new UsageError("--redis must come before the script");

  const flags = command.opts<SweepFlags>();
  const { engine, untilSeconds, isSafe } = settingsFrom({ ...flags, set: undefined });
  const grid = { parameters, seedCount: flags.seeds };
  if (runCount(grid) > MOST_RUNS) throw new UsageError(`that is ${runCount(grid)} runs, and the limit is ${MOST_RUNS}`);
  const named = [...parameters.flatMap(({ values }) => values), ...fixedArgs];
  const inputs = gatherInputs({ path, bytes: readScriptBytes(path), words: named, included });
  const settings = { engine, untilSeconds, isSafe, timeoutSeconds: flags.timeout };
  return { plan: { inputs, ...grid, fixedArgs, firstSeed: flags.seed ?? 1, settings }, flags };
}
