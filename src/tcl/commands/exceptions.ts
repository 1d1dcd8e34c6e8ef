/** Raising and catching errors, and `return`, which can pose as one. */
import { choose, command, type CommandTable } from "../command.js";
import { TclError, wrongArgs } from "../errors.js";
import type { Interp } from "../interp.js";
import { complete, ERROR, Jump, OK, RETURN } from "../jump.js";
import { TclDict, toDict } from "../values/dict.js";
import { toList } from "../values/list.js";
import { asNumeric, isInteger, toInt } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";

/** How a script ended. */
type Outcome = Value | TclError;

const CODE_NAMES = ["ok", "error", "return", "break", "continue"];
const SHOWN_COMMAND_LENGTH = 150;

function toCode(value: Value): number {
  const code = CODE_NAMES.indexOf(toText(value));
  if (code >= 0 || isInteger(asNumeric(value))) return code >= 0 ? code : toInt(value);
  throw new TclError(
    `bad completion code "${toText(value)}": must be ok, error, return, break, continue, or an integer`,
  );
}

function returnCommand(args: Value[]): Value {
  const value = args.length % 2 === 1 ? args.pop()! : "";
  const options = new Map<string, Value>();
  for (let at = 0; at < args.length; at += 2) {
    const name = toText(args[at]);
    if (name !== "-options") options.set(name, args[at + 1]);
    else for (const [key, option] of toDict(args[at + 1]).peek()) options.set(key, option);
  }
  const code = toCode(options.get("-code") ?? OK);
  const level = toInt(options.get("-level") ?? 1);
  if (level < 0) throw new TclError(`bad -level value: expected non-negative integer but got "${level}"`);
  options.delete("-code");
  options.delete("-level");
  if (code === RETURN) return new Jump(OK, value, level + 1, options);
  return level === 0 ? complete(code, value, options) : new Jump(code, value, level, options);
}

function errorInfo({ info, message, site, callers }: TclError): string {
  const quote = (text = ""): string =>
    `"${text.length > SHOWN_COMMAND_LENGTH ? `${text.slice(0, SHOWN_COMMAND_LENGTH)}...` : text}"`;
  const start = info ?? `${message}\n    while executing\n${quote(site?.text)}`;
  return (
    start + callers.map((each) => `\n    (${each.inside})\n    invoked from within\n${quote(each.site?.text)}`).join("")
  );
}

function attempt(script: Value, interp: Interp): Outcome {
  const site = interp.currentSite;
  let outcome: Outcome;
  try {
    outcome = interp.run(script);
  } catch (thrown) {
    const error = interp.placed(thrown);
    if (!(error instanceof Jump) && !(error instanceof TclError && !error.details.fatal)) throw error;
    outcome = error;
  }
  interp.currentSite = site;
  if (outcome instanceof TclError) {
    interp.setVariable("errorInfo", errorInfo(outcome));
    interp.setVariable("errorCode", outcome.details.code ?? "NONE");
  }
  return outcome;
}

function codeOf(outcome: Outcome): number {
  if (outcome instanceof TclError) return ERROR;
  return outcome instanceof Jump ? outcome.visibleCode : OK;
}

function resultOf(outcome: Outcome): Value {
  if (outcome instanceof TclError) return outcome.message;
  return outcome instanceof Jump ? outcome.value : outcome;
}

function optionsOf(outcome: Outcome): Value {
  const jump = outcome instanceof Jump ? outcome : undefined;
  const options = new Map(jump?.options);
  options.set("-code", jump?.code ?? codeOf(outcome)).set("-level", jump?.level ?? 0);
  if (outcome instanceof TclError) {
    options.set("-errorcode", outcome.details.code ?? "NONE").set("-errorinfo", errorInfo(outcome));
    options.set("-errorline", outcome.site?.place.line ?? 1);
  }
  return new TclDict(options);
}

function store(outcome: Outcome, [resultName, optionsName]: readonly Value[], { frame }: Interp): void {
  if (resultName !== undefined) frame.set(toText(resultName), resultOf(outcome));
  if (optionsName !== undefined) frame.set(toText(optionsName), optionsOf(outcome));
}

interface Handler {
  accepts(outcome: Outcome): boolean;
  readonly variables: Value;
  readonly script: Value;
}

function hasCodePrefix(outcome: Outcome, prefix: Value): boolean {
  if (!(outcome instanceof TclError)) return false;
  const code = toList(outcome.details.code ?? "NONE").map(toText);
  return toList(prefix).every((word, index) => toText(word) === code[index]);
}

function parseHandlers(words: Value[]): [handlers: Handler[], cleanUp: Value | undefined] {
  const handlers: Handler[] = [];
  while (words.length > 0) {
    const kind = choose(words[0], ["finally", "on", "trap"], "handler type");
    if (kind === "finally" && words.length === 2) return [handlers, words[1]];
    if (kind === "finally" || words.length < 4) throw wrongArgs("try body ?handler ...? ?finally script?");
    const [, condition, variables, script] = words.splice(0, 4);
    const code = kind === "on" ? toCode(condition) : undefined;
    const accepts = (outcome: Outcome): boolean =>
      code === undefined ? hasCodePrefix(outcome, condition) : codeOf(outcome) === code;
    handlers.push({ accepts, variables, script });
  }
  return [handlers, undefined];
}

function tryCommand([body, ...words]: Value[], interp: Interp): Value {
  const [handlers, cleanUp] = parseHandlers(words);
  let outcome = attempt(body, interp);
  const chosen = handlers.findIndex((handler) => handler.accepts(outcome));
  const handler = chosen < 0 ? undefined : handlers.slice(chosen).find(({ script }) => toText(script) !== "-");
  if (handler) {
    store(outcome, toList(handler.variables), interp);
    outcome = attempt(handler.script, interp);
  }
  const last = cleanUp === undefined ? "" : interp.run(cleanUp);
  if (last instanceof Jump) return last;
  if (outcome instanceof TclError) throw outcome;
  return outcome;
}

export const EXCEPTION_COMMANDS: CommandTable = {
  return: returnCommand,
  try: command("try body ?handler ...? ?finally script?", 1, Infinity, tryCommand),
  catch: command("catch script ?resultVarName? ?optionVarName?", 1, 3, (args, interp) => {
    const outcome = attempt(args[0], interp);
    store(outcome, args.slice(1), interp);
    return codeOf(outcome);
  }),
  error: command("error message ?errorInfo? ?errorCode?", 1, 3, ([message, info, code]) => {
    throw TclError.raised(message, info, code);
  }),
  throw: command("throw type message", 2, 2, ([code, message]) => {
    throw TclError.raised(message, undefined, code);
  }),
};
