/** Quicker code for the usual forms of the commonest commands. It runs only while the name means the built-in one. */
import type { Word } from "../../parser/syntax.js";
import type { CommandFunction } from "../command.js";
import { CONTROL_COMMANDS, parseIf, runIf } from "../commands/control.js";
import { EVALUATION_COMMANDS } from "../commands/evaluation.js";
import { EXCEPTION_COMMANDS } from "../commands/exceptions.js";
import { increment, VARIABLE_COMMANDS } from "../commands/variables.js";
import { TclError } from "../errors.js";
import { compileUnbraced } from "../expr/unbraced.js";
import type { Code, Frame } from "../frame.js";
import { Jump, OK } from "../jump.js";
import type { Value } from "../values/value.js";
import { splitName } from "../variable.js";
import { asCode, valueOf } from "./operand.js";
import { Slot } from "./slot.js";
import type { Unit } from "./unit.js";

interface Inliner {
  readonly replaces: CommandFunction;
  /** Returns nothing for a form that it leaves to the command. */
  compile(args: readonly Word[], unit: Unit): Code | undefined;
}

interface Target {
  readonly name: string;
  readonly keyOf: ((frame: Frame) => string) | undefined;
}

/** The variable that a word names, if all but its key is constant, as in `node($i)`. */
function targetOf(word: Word, unit: Unit): Target | undefined {
  if (typeof word === "string") {
    const [name, key] = splitName(word);
    return { name, keyOf: key === undefined ? undefined : () => key };
  }
  if (word.kind !== "concatenation") return undefined;
  const [first, last] = [word.parts[0], word.parts.at(-1)];
  if (typeof first !== "string" || typeof last !== "string" || !first.includes("(") || !last.endsWith(")")) {
    return undefined;
  }
  const open = first.indexOf("(");
  const parts = [first.slice(open + 1), ...word.parts.slice(1, -1), last.slice(0, -1)].filter((part) => part !== "");
  return { name: first.slice(0, open), keyOf: unit.text({ kind: "concatenation", parts }) };
}

function inlineSet(args: readonly Word[], unit: Unit): Code | undefined {
  const target = args.length === 2 ? targetOf(args[0], unit) : undefined;
  if (target === undefined) return undefined;
  const { name, keyOf } = target;
  const slot = new Slot(name);
  const operand = unit.word(args[1]);
  return (frame) => {
    const key = keyOf?.(frame);
    const value = valueOf(operand, frame);
    return slot.variable(frame).write(name, key, value);
  };
}

function inlineIncr(args: readonly Word[], unit: Unit): Code | undefined {
  const target = args.length === 1 || args.length === 2 ? targetOf(args[0], unit) : undefined;
  if (target === undefined) return undefined;
  const { name, keyOf } = target;
  const slot = new Slot(name);
  const operand = args.length === 2 ? unit.word(args[1]) : 1;
  return (frame) => {
    const key = keyOf?.(frame);
    const amount = valueOf(operand, frame);
    return increment(slot.variable(frame), name, key, amount);
  };
}

function isConstant(word: Word): boolean {
  return typeof word === "string" || word.kind === "braced";
}

function inlineExpr(args: readonly Word[], unit: Unit): Code | undefined {
  if (args.length !== 1 || !isConstant(args[0])) return compileUnbraced(args, unit);
  const expression = unit.word(args[0]) as Value;
  let code: Code | undefined;
  return (frame) => (code ??= unit.interp.compiler.expression(expression))(frame);
}

function inlineIf(args: readonly Word[], unit: Unit): Code | undefined {
  if (!args.every(isConstant)) return undefined;
  try {
    const branches = parseIf(args.map((word) => unit.word(word) as Value));
    return (frame) => runIf(branches, unit.interp, frame);
  } catch (error) {
    if (error instanceof TclError) return undefined;
    throw error;
  }
}

function inlineReturn(args: readonly Word[], unit: Unit): Code | undefined {
  if (args.length > 1) return undefined;
  const result = asCode(unit.word(args[0] ?? ""));
  return (frame) => new Jump(OK, result(frame), 1);
}

function inlineGlobal(args: readonly Word[], { interp }: Unit): Code | undefined {
  if (!args.every((word): word is string => typeof word === "string" && /^\w+$/.test(word))) return undefined;
  const [locals, globals] = [0, 1].map(() => args.map((name) => new Slot(name)));
  return (frame) => {
    if (!frame.isProcedure) return "";
    for (let at = 0; at < locals.length; at++) locals[at].link(frame, globals[at].variable(interp.globals));
    return "";
  };
}

export const INLINERS: ReadonlyMap<string, Inliner> = new Map([
  ["set", { replaces: VARIABLE_COMMANDS.set, compile: inlineSet }],
  ["global", { replaces: VARIABLE_COMMANDS.global, compile: inlineGlobal }],
  ["incr", { replaces: VARIABLE_COMMANDS.incr, compile: inlineIncr }],
  ["expr", { replaces: EVALUATION_COMMANDS.expr, compile: inlineExpr }],
  ["if", { replaces: CONTROL_COMMANDS.if, compile: inlineIf }],
  ["return", { replaces: EXCEPTION_COMMANDS.return, compile: inlineReturn }],
]);
