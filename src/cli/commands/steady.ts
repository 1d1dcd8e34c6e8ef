import { jsonPieces } from "../../report/json.js";
import { formatSteadyState } from "../../report/steady.js";
import { formatFigure } from "../../report/units.js";
import { UsageError, UserError } from "../../run/errors.js";
import { ResultFile } from "../../run/result-file.js";
import { runToSteadyState } from "../../run/steady-run.js";
import {
  addRunOptions,
  createCommand,
  parseScriptCommand,
  type RunFlags,
  settingsFrom,
  timeOption,
} from "../command-line.js";
import { scriptSource } from "../script-input.js";
import { emphasisFor, printError, printOutput, scriptStreams } from "../terminal.js";

const FORMAT_VERSION = 1;

export function main(words: readonly string[]): number {
  const command = createCommand("fluidns steady")
    .description("Runs a script up to a time, then solves for where the flows that are active then would settle.")
    .requiredOption("--at <TIME>", "the simulated time whose flows and network are taken", timeOption)
    .option("--json <FILE>", "write every flow's and link's figures as JSON")
    .option("--stats", "print the solver's counts");
  addRunOptions(command)
    .options.find((option) => option.long === "--until")
    ?.hideHelp();
  const { path, args } = parseScriptCommand(command, words);
  const flags = command.opts<RunFlags & { at: number; json?: string; stats?: boolean }>();
  if (flags.until !== undefined) throw new UsageError("steady ends at --at, and takes no --until");
  if (flags.packet?.kind === "all") throw new UsageError("steady solves for fluid, and takes no --packet all");
  if ((flags.model ?? "default") !== "default") throw new UsageError("steady knows only the default --model");
  const request = { ...settingsFrom(flags), script: scriptSource(path), args };
  const file = flags.json === undefined ? undefined : new ResultFile(flags.json);

  // Standard output is for the tables.
  const streams = scriptStreams();
  const { steady, solveSeconds, error, exitCode } = runToSteadyState(request, flags.at, {
    ...streams,
    stdout: streams.stderr,
  });
  if (error !== undefined) {
    printError(`${error}\n`);
    return exitCode;
  }
  if (!steady) throw new UserError(`the script ends before its simulation passes ${flags.at} s; give an earlier --at`);
  printOutput(formatSteadyState(steady, flags.at, emphasisFor("stdout")));
  file?.write(jsonPieces({ format: "fluidns-steady", version: FORMAT_VERSION, atSeconds: flags.at, ...steady }));
  if (flags.stats) {
    printError(
      `classes ${steady.flows.length}\niterations ${steady.iterations}\nsolve-seconds ${solveSeconds.toFixed(4)}\n`,
    );
  }
  if (steady.hasConverged) return 0;
  const imbalance = formatFigure(steady.imbalance, "percent");
  throw new UserError(
    `no convergence in ${steady.iterations} iterations: a queue is still ${imbalance} out of balance, so these are not settled figures`,
  );
}
