/** Procedures, and commands that run a script or an expression. */
import { Source } from "../../parser/source.js";
import { ParseError, type Word } from "../../parser/syntax.js";
import { command, takeOptions, type CommandTable } from "../command.js";
import { valueOf } from "../compile/operand.js";
import { ExitSignal, TclError, wrongArgs } from "../errors.js";
import type { Frame } from "../frame.js";
import type { Interp } from "../interp.js";
import { readScript } from "../io/script-file.js";
import { BREAK, CONTINUE, Jump, leaveProcedure, OK } from "../jump.js";
import { splitQualified } from "../namespace.js";
import { Procedure } from "../procedure.js";
import { concat, joinTexts, list, toList } from "../values/list.js";
import { toInt } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";

/** The frame that `#2` or `1` names. */
export function frameAt(interp: Interp, level: string): Frame {
  const wanted = level.startsWith("#") ? Number(level.slice(1) || NaN) : interp.frame.level - Number(level || NaN);
  let frame: Frame | undefined = interp.frame;
  while (frame && frame.level !== wanted) frame = frame.caller;
  if (!frame) throw new TclError(`bad level "${level}"`);
  return frame;
}

export function asScript(words: readonly Value[]): Value {
  return words.length === 1 ? words[0] : concat(words);
}

function defineProcedure([nameWord, parameters, body]: Value[], interp: Interp): void {
  const name = toText(nameWord);
  const [home, tail] = interp.frame.namespace.locate(name);
  if (!home) throw new TclError(`can't create procedure "${name}": unknown namespace`);
  interp.setCommand(home, tail, new Procedure(interp, home, parameters, body));
}

function rename(args: Value[], interp: Interp): void {
  const [from, to] = args.map(toText);
  const { namespace } = interp.frame;
  const found = namespace.locateCommand(from);
  if (!found) throw new TclError(`can't ${to ? "rename" : "delete"} "${from}": command doesn't exist`, { word: from });
  const [oldHome, oldName] = found;
  if (to === "") return interp.setCommand(oldHome, oldName, undefined);
  const [qualifier, tail] = splitQualified(to);
  const home = qualifier === undefined ? namespace : namespace.make(qualifier || "::");
  if (home.commands.has(tail)) throw new TclError(`can't rename to "${to}": command already exists`);
  const moved = oldHome.commands.get(oldName)!;
  if (moved instanceof Procedure) moved.namespace = home;
  oldHome.commands.set(oldName, undefined);
  home.commands.set(tail, moved);
  interp.commandVersion++;
}

class Lambdas {
  private readonly made = new WeakMap<object, Procedure>();

  constructor(private readonly interp: Interp) {}

  get(lambda: Value): Procedure {
    if (typeof lambda !== "object") return this.make(lambda);
    if (!this.made.has(lambda)) this.made.set(lambda, this.make(lambda));
    return this.made.get(lambda)!;
  }

  private make(lambda: Value): Procedure {
    const fields = toList(lambda);
    if (fields.length < 2 || fields.length > 3) {
      throw new TclError(`can't interpret "${toText(lambda)}" as a lambda expression`);
    }
    const home = this.interp.root.find(toText(fields[2] ?? "::"));
    if (!home) throw new TclError(`namespace "${toText(fields[2])}" not found`);
    return new Procedure(this.interp, home, fields[0], fields[1]);
  }
}

function parseTemplate(args: Value[], interp: Interp): readonly Word[] {
  const options = takeOptions(args, ["-nobackslashes", "-nocommands", "-novariables"], 1);
  if (args.length !== 1) throw wrongArgs("subst ?-nobackslashes? ?-nocommands? ?-novariables? string");
  try {
    const word = interp.compiler.parser.template(toText(args[0]), {
      backslashes: !options.has("-nobackslashes"),
      commands: !options.has("-nocommands"),
      variables: !options.has("-novariables"),
    });
    return typeof word !== "string" && word.kind === "concatenation" ? word.parts : [word];
  } catch (error) {
    throw error instanceof ParseError ? new TclError(error.message) : error;
  }
}

function subst(args: Value[], interp: Interp): Value {
  const values: Value[] = [];
  for (const part of parseTemplate(args, interp)) {
    try {
      values.push(valueOf(interp.compiler.word(part), interp.frame));
    } catch (thrown) {
      if (!(thrown instanceof Jump)) throw thrown;
      if (thrown.visibleCode === BREAK) break;
      if (thrown.visibleCode !== CONTINUE) values.push(thrown.value);
    }
  }
  return joinTexts(values, "");
}

function source(args: Value[], interp: Interp): Value {
  const path = toText(args.at(-1)!);
  const { currentSite, depth } = interp;
  interp.hooks.sourcing?.();
  interp.channels.flushAll();
  const file = new Source(path, readScript(interp.host, path));
  interp.descend();
  try {
    const result = interp.runSource(file);
    return result instanceof Jump && result.level > 0 ? leaveProcedure(result) : result;
  } catch (thrown) {
    throw interp.traced(thrown, `file ${path}`, currentSite);
  } finally {
    interp.depth = depth;
  }
}

function uplevel(args: Value[], interp: Interp): Value {
  const hasLevel = args.length > 1 && /^[#\d]/.test(toText(args[0]));
  const frame = frameAt(interp, hasLevel ? toText(args.shift()!) : "1");
  return interp.run(asScript(args), frame);
}

/** The call is made from the caller's frame, but it still counts towards the limit on nesting. */
function tailcall(words: Value[], interp: Interp): Value {
  const { frame } = interp;
  if (!frame.isProcedure) throw new TclError("tailcall can only be called from a proc, lambda or method");
  const found = frame.namespace.locateCommand(toText(words[0]));
  const call = list([found?.[0].qualify(found[1]) ?? words[0], ...words.slice(1)]);
  const result = interp.run(call, frame.caller);
  return result instanceof Jump ? result : new Jump(OK, result, 1);
}

export const EVALUATION_COMMANDS: CommandTable = {
  proc: command("proc name args body", 3, 3, defineProcedure),
  rename: command("rename oldName newName", 2, 2, rename),
  apply: command("apply lambdaExpr ?arg ...?", 1, Infinity, ([lambda, ...args], interp) =>
    interp.state(Lambdas).get(lambda).invoke(args, "apply lambdaExpr"),
  ),
  eval: command("eval arg ?arg ...?", 1, Infinity, (args, interp) => interp.run(asScript(args))),
  uplevel: command("uplevel ?level? command ?arg ...?", 1, Infinity, uplevel),
  expr: command("expr arg ?arg ...?", 1, Infinity, (args, interp) =>
    interp.compiler.expression(asScript(args))(interp.frame),
  ),
  tailcall: command("tailcall command ?arg ...?", 1, Infinity, tailcall),
  subst,
  source: command("source fileName", 1, 1, source),
  unknown([name = ""], interp) {
    throw interp.unknownCommand(toText(name));
  },
  exit: command("exit ?returnCode?", 0, 1, ([code = 0]) => {
    throw new ExitSignal(toInt(code) & 0xff);
  }),
};
