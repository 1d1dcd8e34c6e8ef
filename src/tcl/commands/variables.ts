/** Commands that read, write and link variables. */
import { command, type CommandTable } from "../command.js";
import { wrongArgs } from "../errors.js";
import { add } from "../expr/arithmetic.js";
import type { Interp } from "../interp.js";
import { checkStringLength } from "../limits.js";
import { splitQualified } from "../namespace.js";
import { toInteger } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";
import { splitName, Variable } from "../variable.js";
import { frameAt } from "./evaluation.js";

export function increment(variable: Variable, name: string, key: string | undefined, amount: Value): Value {
  return variable.write(name, key, add(toInteger(variable.find(name, key) ?? 0), toInteger(amount)));
}

/** Replaces a variable's value, which `change` gets as undefined if there is none. */
export function update(interp: Interp, fullName: Value, change: (value: Value | undefined) => Value): Value {
  const [name, key] = splitName(toText(fullName));
  const variable = interp.frame.variable(name);
  return variable.write(name, key, change(variable.find(name, key)));
}

export function appended(value: Value | undefined, additions: readonly Value[]): string {
  let text = toText(value ?? "");
  for (const addition of additions) checkStringLength((text += toText(addition)).length);
  return text;
}

function unset(args: Value[], { frame }: Interp): void {
  const names = args.map(toText);
  const complains = names[0] !== "-nocomplain";
  if (!complains) names.shift();
  if (names[0] === "--") names.shift();
  for (const fullName of names) {
    const [name, key] = splitName(fullName);
    const variable = frame.lookUp(name) ?? new Variable();
    if (!variable.unset(name, key) && complains) throw variable.absence("unset", name, key);
  }
}

function upvar(args: Value[], interp: Interp): void {
  const names = args.map(toText);
  const other = frameAt(interp, names.length % 2 === 1 ? names.shift()! : "1");
  if (names.length === 0) throw wrongArgs("upvar ?level? otherVar localVar ?otherVar localVar ...?");
  for (let at = 0; at < names.length; at += 2) {
    interp.frame.link(names[at + 1], other.target(names[at]));
  }
}

function global(args: Value[], { frame, globals }: Interp): void {
  if (!frame.isProcedure) return;
  for (const arg of args) {
    const name = toText(arg);
    frame.link(splitQualified(name)[1], globals.variable(name));
  }
}

function declareVariables(args: Value[], { frame }: Interp): void {
  for (let at = 0; at < args.length; at += 2) {
    const name = toText(args[at]);
    const variable = frame.namespace.makeVariable(name);
    if (at + 1 < args.length) variable.write(name, undefined, args[at + 1]);
    if (frame.isProcedure) frame.link(splitQualified(name)[1], variable);
  }
}

export const VARIABLE_COMMANDS: CommandTable = {
  set: command("set varName ?newValue?", 1, 2, (args, { frame }) =>
    args.length === 1 ? frame.get(toText(args[0])) : frame.set(toText(args[0]), args[1]),
  ),
  incr: command("incr varName ?increment?", 1, 2, ([fullName, amount = 1], { frame }) => {
    const [name, key] = splitName(toText(fullName));
    return increment(frame.variable(name), name, key, amount);
  }),
  append: command("append varName ?value ...?", 1, Infinity, (args, interp) => {
    if (args.length === 1) return interp.frame.get(toText(args[0]));
    return update(interp, args[0], (value) => appended(value, args.slice(1)));
  }),
  unset,
  upvar: command("upvar ?level? otherVar localVar ?otherVar localVar ...?", 2, Infinity, upvar),
  global,
  variable: declareVariables,
};
