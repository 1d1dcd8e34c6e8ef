/** Branches and loops. */
import { scanList } from "../values/list-text.js";
import { Site } from "../../parser/source.js";
import { command, takeOptions, type CommandFunction, type CommandTable } from "../command.js";
import { TclError, wrongArgs } from "../errors.js";
import type { Code, Frame } from "../frame.js";
import type { Interp } from "../interp.js";
import { BREAK, CONTINUE, Jump } from "../jump.js";
import { regexFor } from "../regex/regex.js";
import { globMatches } from "../values/glob.js";
import { list, toList } from "../values/list.js";
import { Literal } from "../values/literal.js";
import { toBool } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";

interface Branch {
  readonly test: Value | undefined;
  readonly body: Value;
}

export function parseIf(args: readonly Value[]): Branch[] {
  const branches: Branch[] = [];
  let at = 0;
  const take = (complaint: string): Value => {
    if (at < args.length) return args[at++];
    throw new TclError(`wrong # args: no ${complaint} "${at === 0 ? "if" : toText(args[at - 1])}" argument`);
  };
  const skip = (keyword: string): boolean => at < args.length && toText(args[at]) === keyword && ++at > 0;
  do {
    const test = take("expression after");
    skip("then");
    branches.push({ test, body: take("script following") });
  } while (skip("elseif"));
  if (skip("else") || at < args.length) branches.push({ test: undefined, body: take("script following") });
  if (at < args.length) throw new TclError('wrong # args: extra words after "else" clause in "if" command');
  return branches;
}

export function runIf(branches: readonly Branch[], { compiler }: Interp, frame: Frame): Value {
  for (let index = 0; index < branches.length; index++) {
    const { test, body } = branches[index];
    if (test === undefined || toBool(compiler.expression(test)(frame))) return compiler.script(body)(frame);
  }
  return "";
}

/** Runs a loop's body once. The result is its value, or a jump, whether that was returned or thrown. */
export function iterate(body: Code, interp: Interp): Value {
  const site = interp.currentSite;
  let result: Value;
  interp.step();
  try {
    result = body(interp.frame);
  } catch (thrown) {
    if (!(thrown instanceof Jump)) throw thrown;
    result = thrown;
  }
  interp.currentSite = site;
  return result;
}

/** What the loop returns if this result of its body ends it. */
export function loopExit(result: Value): Value | undefined {
  if (!(result instanceof Jump) || result.visibleCode === CONTINUE) return undefined;
  return result.visibleCode === BREAK ? "" : result;
}

function loop(interp: Interp, test: Value, body: Value, next?: Value): Value {
  const { compiler, frame } = interp;
  const holds = compiler.expression(test);
  const bodyCode = compiler.script(body);
  const nextCode = next === undefined ? undefined : compiler.script(next);
  while (toBool(holds(frame))) {
    const exit = loopExit(iterate(bodyCode, interp)) ?? (nextCode && loopExit(iterate(nextCode, interp)));
    if (exit !== undefined) return exit;
  }
  return "";
}

function each(name: "foreach" | "lmap"): CommandFunction {
  return (args, interp) => {
    if (args.length < 3 || args.length % 2 === 0) throw wrongArgs(`${name} varList list ?varList list ...? command`);
    const body = interp.compiler.script(args.pop()!);
    const groups: { names: string[]; items: readonly Value[] }[] = [];
    let rounds = 0;
    for (let at = 0; at < args.length; at += 2) {
      const group = { names: toList(args[at]).map(toText), items: toList(args[at + 1]) };
      if (group.names.length === 0) throw new TclError(`${name} varlist is empty`);
      rounds = Math.max(rounds, Math.ceil(group.items.length / group.names.length));
      groups.push(group);
    }
    const results: Value[] = [];
    for (let round = 0; round < rounds; round++) {
      for (const { names, items } of groups) {
        for (let at = 0; at < names.length; at++) interp.frame.set(names[at], items[round * names.length + at] ?? "");
      }
      const result = iterate(body, interp);
      const exit = loopExit(result);
      if (exit instanceof Jump) return exit;
      if (exit !== undefined) break;
      if (name === "lmap" && !(result instanceof Jump)) results.push(result);
    }
    return name === "lmap" ? list(results) : "";
  };
}

/** The patterns and bodies of a `switch`. In a braced word they keep their places and their compiled code. */
function armsOf(word: Value): readonly Value[] {
  if (!(word instanceof Literal) || word.site === undefined) return toList(word);
  if (word.placedItems) return word.placedItems;
  const { source, start, text } = word.site;
  const items = [...toList(word)];
  const offsets: [number, number][] = [];
  scanList(text, (element, at = -1) => {
    if (element !== " " || at >= 0) offsets.push([at, at + element.length]);
  });
  if (offsets.length === items.length) {
    offsets.forEach(([from, to], index) => {
      if (from >= 0) items[index] = new Literal(toText(items[index]), new Site(source, start + from, start + to));
    });
  }
  return (word.placedItems = items);
}

const SWITCH_OPTIONS = ["-exact", "-glob", "-indexvar", "-matchvar", "-nocase", "-regexp", "--"] as const;

function switchCommand(args: Value[], interp: Interp): Value {
  const options = takeOptions(args, SWITCH_OPTIONS, 2, ["-indexvar", "-matchvar"]);
  if (args.length < 2) throw wrongArgs("switch ?-option ...? string ?pattern body ...? ?default body?");
  const subject = toText(args[0]);
  const arms = args.length === 2 ? armsOf(args[1]) : args.slice(1);
  if (arms.length % 2 === 1) throw new TclError("extra switch pattern with no body");
  if (toText(arms.at(-1) ?? "") === "-") throw new TclError(`no body specified for pattern "${toText(arms.at(-2)!)}"`);
  const ignoresCase = options.has("-nocase");
  const matches = (pattern: string): boolean => {
    if (options.has("-glob")) return globMatches(pattern, subject, ignoresCase);
    if (!options.has("-regexp"))
      return ignoresCase ? pattern.toLowerCase() === subject.toLowerCase() : pattern === subject;
    const match = regexFor(interp, pattern, { ignoresCase }).exec(subject);
    if (options.has("-matchvar")) interp.frame.set(toText(options.get("-matchvar")!), list(match?.texts() ?? []));
    if (options.has("-indexvar")) interp.frame.set(toText(options.get("-indexvar")!), list(match?.ranges() ?? []));
    return match !== undefined;
  };
  for (let at = 0; at < arms.length; at += 2) {
    const pattern = toText(arms[at]);
    if (!(pattern === "default" && at === arms.length - 2) && !matches(pattern)) continue;
    while (toText(arms[at + 1]) === "-") at += 2;
    return interp.compiler.script(arms[at + 1])(interp.frame);
  }
  return "";
}

/** The forerunner of `switch`. Each arm has a list of patterns, and `default` may stand anywhere. */
function caseCommand([subject, ...words]: Value[], interp: Interp): Value {
  if (toText(words[0]) === "in") words.shift();
  const arms = words.length === 1 ? armsOf(words[0]) : words;
  if (arms.length % 2 === 1) throw new TclError("extra case pattern with no body");
  const bodyFor = (test: (patterns: Value) => boolean): Value | undefined =>
    arms.find((_, at) => at % 2 === 1 && test(arms[at - 1]));
  const body =
    bodyFor((patterns) => toList(patterns).some((pattern) => globMatches(toText(pattern), toText(subject)))) ??
    bodyFor((patterns) => toText(patterns) === "default");
  return interp.compiler.script(body ?? "")(interp.frame);
}

export const CONTROL_COMMANDS: CommandTable = {
  if: (args, interp) => runIf(parseIf(args), interp, interp.frame),
  while: command("while test command", 2, 2, ([test, body], interp) => loop(interp, test, body)),
  for: command("for start test next command", 4, 4, ([start, test, next, body], interp) => {
    const started = iterate(interp.compiler.script(start), interp);
    return started instanceof Jump ? started : loop(interp, test, body, next);
  }),
  foreach: each("foreach"),
  lmap: each("lmap"),
  switch: switchCommand,
  case: command("case string ?in? ?pattern body ...? ?default body?", 2, Infinity, caseCommand),
  break: command("break", 0, 0, () => new Jump(BREAK)),
  continue: command("continue", 0, 0, () => new Jump(CONTINUE)),
};
