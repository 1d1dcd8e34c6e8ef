import { UsageError, UserError } from "../run/errors.js";
import { VERSION } from "../run/version.js";
import {
  addRunOptions,
  createCommand,
  parseScriptCommand,
  type RunFlags,
  settingsFrom,
  timeOption,
} from "./command-line.js";
import { shortHelp } from "./help.js";
import type { Invocation, OutputFlags } from "./run-command.js";
import { printOutput } from "./terminal.js";

function finishWith(text: string): never {
  printOutput(text);
  throw new UserError("", 0);
}

/** Reads the words of `fluidns [options] SCRIPT [ARGS]`. */
export function parseInvocation(words: readonly string[]): Invocation {
  const command = createCommand("fluidns")
    .option("--summary", "print each flow's and busy link's figures; the default on a terminal")
    .option("--no-summary", "do not")
    .option("--json <FILE>", "write the figures and time series as JSON")
    .option("--csv <DIR>", "write them as CSV files")
    .option("--report <FILE>", "write an HTML page that works offline")
    .option("--interval <TIME>", "the time between samples of the series", timeOption)
    .option("--stats", "print the solver's counts");
  addRunOptions(command)
    .option("--realtime", "pace the run by the wall clock")
    .version(`fluidns ${VERSION}`, "-v, --version", "print the version")
    .helpOption("--help-all", "print this")
    .option("-h, --help", "print the short help, with examples")
    .on("option:help", () => finishWith(shortHelp()));
  const { path, args, options } = parseScriptCommand(command, words);
  const flags = command.opts<RunFlags & OutputFlags>();
  if (flags.interval !== undefined && (flags.json ?? flags.csv ?? flags.report) === undefined) {
    throw new UsageError("--interval needs --json, --csv or --report");
  }
  return { path, args, options, settings: settingsFrom(flags), outputs: flags };
}
