import { describeFault, EXIT_CODES } from "../run/errors.js";
import type { Task } from "../sweep/execute.js";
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

/** A mistyped option is quoted back, and it may hold a URL. */
function withoutPasswords(message: string): string {
  return message.replace(/(rediss?:\/*)[^\n]*@/gi, "$1***@");
}

function fail(error: unknown): never {
  const { message, exitCode } = describeFault(error);
  if (message) printError(`fluidns: ${withoutPasswords(message)}\n`);
  process.exit(exitCode);
}

if (require.main === module) {
  process.on("uncaughtException", fail);
  main(process.argv.slice(2)).then((exitCode) => process.exit(exitCode), fail);
} else {
  // The threads of a sweep load this same file, and call what it exports.
  Object.assign(module, { exports: async (task: Task) => (await import("../sweep/execute.js")).executeTask(task) });
}
