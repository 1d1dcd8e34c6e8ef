import { Command, InvalidArgumentError, Option } from "commander";
import { FLUID_ENGINES, FLUID_MODELS, type EngineOptions } from "../engines/options.js";
import { EXIT_CODES, UsageError, UserError } from "../run/errors.js";
import type { ClassDefault, RunSettings } from "../run/request.js";
import {
  parseClassDefault,
  parsePacketChoice,
  parseSeconds,
  parseSeed,
  parseTolerance,
  SOLVERS,
} from "../run/values.js";
import { printError, printOutput } from "./terminal.js";

/** A command whose options end at its first argument, and whose faults are thrown as `UserError`. */
export function createCommand(name: string): Command {
  return new Command(name)
    .passThroughOptions()
    .configureOutput({ writeOut: printOutput, writeErr: printError, outputError: () => {} })
    .exitOverride(({ exitCode, message }) => {
      if (exitCode === 0) throw new UserError("", 0);
      throw new UserError(`${message.replace(/^error: /, "")}\nSee ${name} --help.`, EXIT_CODES.usage);
    });
}

/** Lets a parser that throws `UsageError` read an option, so that the message names the option. */
export function optionParser<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof UsageError
        ? new InvalidArgumentError(`${error.message.replace("expected", "Expected")}.`)
        : error;
    }
  };
}

export const timeOption = optionParser(parseSeconds);

/** What `addEngineOptions` and `addRunOptions` leave in `command.opts()`. */
export interface RunFlags extends Partial<Pick<EngineOptions, "engine" | "model" | "solver" | "tolerance">> {
  readonly step?: number;
  readonly bounds?: boolean;
  readonly packet?: EngineOptions["packets"];
  readonly seed?: number;
  readonly set?: readonly ClassDefault[];
  readonly until?: number;
  readonly timeout?: number;
  readonly safe?: boolean;
  readonly quiet?: boolean;
  readonly realtime?: boolean;
  readonly interval?: number;
}

/** The options that choose how traffic is computed. */
export function addEngineOptions(command: Command): Command {
  return command
    .option(
      "--packet <FLOWS>",
      "simulate these as real packets: choose (by cost, the default), all, none, auto, fid=1,3 or 10%",
      optionParser(parsePacketChoice),
    )
    .addOption(new Option("--engine <NAME>", "how the fluid is advanced").choices(FLUID_ENGINES))
    .addOption(new Option("--model <NAME>", "the equations of TCP").choices(FLUID_MODELS))
    .addOption(new Option("--solver <NAME>", "the integrator").choices(SOLVERS))
    .option("--tolerance <ERROR>", "the relative error allowed in a step", optionParser(parseTolerance))
    .option("--step <TIME>", "the step of --solver rk4 and --engine stepped", timeOption)
    .option("--bounds", "with --engine stepped, add bounds on queues and departures");
}

/** The engine's options, and those that apply to any single run of a script. */
export function addRunOptions(command: Command): Command {
  const parseSet = optionParser(parseClassDefault);
  return addEngineOptions(command)
    .option("--seed <N>", "seed everything random that the script does not seed itself", optionParser(parseSeed))
    .option(
      "--set <'CLASS VAR=VALUE'>",
      "override a class default; may be repeated",
      (text, earlier: ClassDefault[] | undefined) => [...(earlier ?? []), parseSet(text)],
    )
    .option("--until <TIME>", "end at this simulated time", timeOption)
    .option("--timeout <TIME>", "give up after this much real time", timeOption)
    .option("--safe", "let the script run no programs, and reach no files outside its folder")
    .option("--quiet", "print no warnings");
}

export function settingsFrom(flags: RunFlags): RunSettings {
  const { engine, model, solver, tolerance, step, bounds, packet } = flags;
  if (bounds && engine !== "stepped") throw new UsageError("--bounds needs --engine stepped");
  if (step !== undefined && engine !== "stepped" && solver !== "rk4") {
    throw new UsageError("--step needs --solver rk4 or --engine stepped");
  }
  return {
    engine: { engine, model, solver, tolerance, stepSeconds: step, wantsBounds: bounds, packets: packet },
    seed: flags.seed,
    classDefaults: flags.set,
    untilSeconds: flags.until,
    timeoutSeconds: flags.timeout,
    intervalSeconds: flags.interval,
    isSafe: flags.safe,
    isQuiet: flags.quiet,
    isRealtime: flags.realtime,
  };
}

/** Parses `[options] SCRIPT [ARGS]`. `options` are the words before the script. */
export function parseScriptCommand(
  command: Command,
  words: readonly string[],
): { path: string; args: string[]; options: string[] } {
  command
    .usage("[options] SCRIPT [ARGS]")
    .argument("<SCRIPT>", "an ns-2 script, or - for standard input")
    .argument("[ARGS...]", "the script's own arguments")
    .parse(words, { from: "user" });
  const [path, ...args] = command.args;
  return { path, args, options: words.slice(0, words.length - command.args.length) };
}
