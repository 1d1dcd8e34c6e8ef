/** The operators and functions of `expr`, as the commands of `tcl::mathop` and `tcl::mathfunc`. */
import { type CommandFunction, NativeCommand } from "../command.js";
import { checkArgs } from "../errors.js";
import { BINARY_OPERATORS, UNARY_OPERATORS } from "../expr/arithmetic.js";
import { callMathFunction, MATH_FUNCTIONS } from "../expr/functions.js";
import type { Interp } from "../interp.js";
import { double, type Value } from "../values/value.js";

const IDENTITIES: Readonly<Record<string, number | undefined>> = { "+": 0, "*": 1, "**": 1, "&": -1, "|": 0, "^": 0 };
const CHAINED = new Set(["<", "<=", ">", ">=", "==", "eq"]);
const OPERANDS: Readonly<Record<string, string | undefined>> = {
  "~": "integer",
  "!": "boolean",
  "%": "integer integer",
  "<<": "integer shift",
  ">>": "integer shift",
  "!=": "value value",
  ne: "value value",
  in: "value list",
  ni: "value list",
};

function operate(name: string, args: Value[]): Value {
  const apply = BINARY_OPERATORS[name];
  const [identity, operands] = [IDENTITIES[name], OPERANDS[name]];
  if (operands !== undefined) {
    const count = operands.split(" ").length;
    checkArgs(args, count, count, `tcl::mathop::${name} ${operands}`);
    return count === 1 ? UNARY_OPERATORS[name](args[0]) : apply(args[0], args[1]);
  }
  if (CHAINED.has(name)) return Number(args.every((arg, at) => at === 0 || apply(args[at - 1], arg) === 1));
  if (name === "**") return args.reduceRight((exponent, base) => apply(base, exponent), 1);
  if (identity !== undefined) return args.reduce(apply, identity);
  checkArgs(args, 1, Infinity, `tcl::mathop::${name} value ?value ...?`);
  if (args.length > 1) return args.reduce(apply);
  return name === "-" ? UNARY_OPERATORS[name](args[0]) : apply(double(1), args[0]);
}

export function defineMathCommands(interp: Interp): void {
  const [operators, functions] = [interp.root.make("tcl::mathop"), interp.root.make("tcl::mathfunc")];
  const native = (run: CommandFunction): NativeCommand => new NativeCommand(interp, run);
  operators.exports = ["*"];
  for (const name of [...Object.keys(BINARY_OPERATORS), "~", "!"])
    operators.commands.set(
      name,
      native((args) => operate(name, args)),
    );
  for (const [name, math] of MATH_FUNCTIONS)
    functions.commands.set(
      name,
      native((args) => callMathFunction(name, math, args, interp)),
    );
}
