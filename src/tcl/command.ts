import { checkArgs, TclError, wrongArgs } from "./errors.js";
import type { Interp } from "./interp.js";
import { TclList } from "./values/list.js";
import { toText, type Value } from "./values/value.js";

/** Anything that a script can call. `args` leaves out the name and belongs to the callee. The result may be a `Jump`. */
export interface Command {
  invoke(args: Value[], name: Value): Value;
}

/** A command written in TypeScript. Returning nothing gives the empty string. */
export type CommandFunction = (args: Value[], interp: Interp) => Value | void;
export type CommandTable = Readonly<Record<string, CommandFunction>>;

export class NativeCommand implements Command {
  constructor(
    private readonly interp: Interp,
    readonly run: CommandFunction,
  ) {}

  invoke(args: Value[]): Value {
    const result = this.run(args, this.interp) ?? "";
    if (typeof result === "string") this.interp.charge(result.length);
    else if (result instanceof TclList) this.interp.charge(result.peek().length);
    return result;
  }
}

/** The usage line, the least and the most arguments, and the work. */
export function command(usage: string, min: number, max: number, run: CommandFunction): CommandFunction {
  return (args, interp) => {
    checkArgs(args, min, max, usage);
    return run(args, interp);
  };
}

function alternatives(names: readonly string[]): string {
  if (names.length <= 2) return names.join(" or ");
  return `${names.slice(0, -1).join(", ")}, or ${names.at(-1)}`;
}

function startingWith<Name extends string>(word: string, names: readonly Name[]): Name[] {
  if (names.includes(word as Name)) return [word as Name];
  return word === "" ? [] : names.filter((name) => name.startsWith(word));
}

/** The one name that `value` spells or shortens. */
export function choose<Name extends string>(value: Value, names: readonly Name[], kind = "option"): Name {
  const word = toText(value);
  const found = startingWith(word, names);
  if (found.length === 1) return found[0];
  const message = `${found.length > 1 ? "ambiguous" : "bad"} ${kind} "${word}": must be ${alternatives(names)}`;
  throw new TclError(message, { word, known: () => names });
}

export function chooseSubcommand(value: Value, names: readonly string[]): string {
  const word = toText(value);
  const found = startingWith(word, names);
  if (found.length === 1) return found[0];
  const message = `unknown or ambiguous subcommand "${word}": must be ${alternatives(names.toSorted())}`;
  throw new TclError(message, { word, known: () => names });
}

/** A command whose first argument picks one of a table. */
export function ensemble(name: string, table: CommandTable): CommandFunction {
  return (args, interp) => {
    if (args.length === 0) throw wrongArgs(`${name} subcommand ?arg ...?`);
    const word = toText(args[0]);
    return table[Object.hasOwn(table, word) ? word : chooseSubcommand(word, Object.keys(table))](args.slice(1), interp);
  };
}

/**
 * Removes the leading options from `args`, always leaving `operandCount` words, and returns them in order with their
 * values. `valued` names those that take one.
 */
export function takeOptions<Name extends string>(
  args: Value[],
  names: readonly Name[],
  operandCount: number,
  valued: readonly NoInfer<Name>[] = [],
): Map<Name, Value> {
  const options = new Map<Name, Value>();
  while (args.length > operandCount && toText(args[0]).startsWith("-")) {
    const name = choose(args.shift()!, names);
    if (name === "--") break;
    const takesValue = valued.includes(name);
    if (takesValue && args.length <= operandCount) throw new TclError(`"${name}" option must be followed by a value`);
    options.delete(name);
    options.set(name, takesValue ? args.shift()! : 1);
  }
  return options;
}
