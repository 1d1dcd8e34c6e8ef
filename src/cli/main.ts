import { describeFault, EXIT_CODES } from "../run/errors.js";
import { SUBCOMMANDS } from "./commands/index.js";
import { shortHelp } from "./help.js";
import { runCommand } from "./run-command.js";
import { printError } from "./terminal.js";

async function main(words: readonly string[]): Promise<number> {
  const [first, ...rest] = words;
  if (first === undefined) {
    printError(shortHelp());
    return EXIT_CODES.usage;
  }
  const subcommand = SUBCOMMANDS.find(({ name }) => name === first);
  if (subcommand) return (await subcommand.load()).main(rest);
  // A run without options is spared loading their parser.
  if (!first.startsWith("-")) return runCommand({ path: first, args: rest, options: [], settings: {}, outputs: {} });
  return runCommand((await import("./options.js")).parseInvocation(words));
}

function fail(error: unknown): never {
  const { message, exitCode } = describeFault(error);
  if (message) printError(`fluidns: ${message}\n`);
  process.exit(exitCode);
}

process.on("uncaughtException", fail);
main(process.argv.slice(2)).then((exitCode) => process.exit(exitCode), fail);
