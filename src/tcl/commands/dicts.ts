import { choose, command, ensemble, type CommandFunction, type CommandTable } from "../command.js";
import { TclError, wrongArgs } from "../errors.js";
import { add } from "../expr/arithmetic.js";
import type { Interp } from "../interp.js";
import { Jump } from "../jump.js";
import { dictOf, TclDict, toDict } from "../values/dict.js";
import { globMatches, matching } from "../values/glob.js";
import { asList, list, toList } from "../values/list.js";
import { toBool, toInteger } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";
import { iterate, loopExit } from "./control.js";
import { appended, update } from "./variables.js";

function lookUp(dict: Value, path: readonly Value[]): Value {
  return path.reduce((level, keyWord) => {
    const key = toText(keyWord);
    const entries = toDict(level).peek();
    if (entries.has(key)) return entries.get(key)!;
    throw new TclError(`key "${key}" not known in dictionary`, { code: list(["TCL", "LOOKUP", "DICT", key]) });
  }, dict);
}

function exists([dict, ...path]: Value[]): number {
  try {
    const parent = toDict(lookUp(dict, path.slice(0, -1)));
    return Number(parent.peek().has(toText(path.at(-1)!)));
  } catch (error) {
    if (error instanceof TclError) return 0;
    throw error;
  }
}

/** The dictionary with `change` applied to the one that `path` leads to. */
function changed(value: Value | undefined, path: readonly Value[], change: (inner: TclDict) => TclDict): TclDict {
  const dict = toDict(value ?? "");
  if (path.length === 0) return change(dict);
  const key = toText(path[0]);
  return dict.with(key, changed(dict.peek().get(key), path.slice(1), change));
}

function updating(
  usage: string,
  max: number,
  change: (value: Value | undefined, args: Value[]) => Value,
): CommandFunction {
  return command(`dict ${usage}`, 2, max, ([name, keyWord, ...args], interp) =>
    update(interp, name, (value) => {
      const [dict, key] = [toDict(value ?? ""), toText(keyWord)];
      return dict.with(key, change(dict.peek().get(key), args));
    }),
  );
}

/** Runs a body for each entry, and tells `collect` each result. Returns a jump that must go further. */
function forEach(
  [names, dict, body]: readonly Value[],
  interp: Interp,
  collect?: (result: Value, key: string, value: Value, keyName: string) => void,
): Jump | undefined {
  const variables = toList(names).map(toText);
  if (variables.length !== 2) throw new TclError("must have exactly two variable names");
  const code = interp.compiler.script(body);
  for (const [key, value] of toDict(dict).share()) {
    interp.frame.set(variables[0], key);
    interp.frame.set(variables[1], value);
    const result = iterate(code, interp);
    const exit = loopExit(result);
    if (exit !== undefined) return exit instanceof Jump ? exit : undefined;
    if (!(result instanceof Jump)) collect?.(result, key, value, variables[0]);
  }
  return undefined;
}

function map(args: Value[], interp: Interp): Value {
  const pairs: Value[] = [];
  return (
    forEach(args, interp, (result, _key, _value, name) => pairs.push(interp.frame.get(name), result)) ?? dictOf(pairs)
  );
}

function filter([dict, kindWord, ...args]: Value[], interp: Interp): Value {
  const kind = choose(kindWord, ["key", "script", "value"], "filterType");
  if (kind !== "script") {
    const isKept = (entry: Value[]): boolean =>
      args.some((pattern) => globMatches(toText(pattern), toText(entry[kind === "key" ? 0 : 1])));
    return new TclDict(new Map([...toDict(dict).peek()].filter(isKept)));
  }
  if (args.length !== 2) throw wrongArgs("dict filter dictionary script {keyVarName valueVarName} filterScript");
  const pairs: Value[] = [];
  const keep = (result: Value, key: string, value: Value): void => {
    if (toBool(result)) pairs.push(key, value);
  };
  return forEach([args[0], dict, args[1]], interp, keep) ?? dictOf(pairs);
}

/** Lends entries to variables while a body runs, and then writes them back. */
function lend(
  interp: Interp,
  name: Value,
  path: Value[],
  loans: [key: string, variable: string][],
  body: Value,
): Value {
  const { frame } = interp;
  const entries = toDict(lookUp(frame.get(toText(name)), path)).peek();
  for (const [key, variable] of loans) {
    if (entries.has(key)) frame.set(variable, entries.get(key)!);
    else frame.lookUp(variable)?.unset(variable);
  }
  const giveBack = (dict: TclDict, [key, variable]: [string, string]): TclDict => dict.with(key, frame.find(variable));
  try {
    return interp.run(body);
  } finally {
    if (frame.find(toText(name)) !== undefined) {
      update(interp, name, (value) => changed(value, path, (inner) => loans.reduce(giveBack, inner)));
    }
  }
}

function withEntries([name, ...path]: Value[], interp: Interp): Value {
  const body = path.pop()!;
  const keys = [
    ...toDict(lookUp(interp.frame.get(toText(name)), path))
      .peek()
      .keys(),
  ];
  return lend(
    interp,
    name,
    path,
    keys.map((key) => [key, key]),
    body,
  );
}

const UPDATE_USAGE = "dict update dictVarName key varName ?key varName ...? script";

function updateEntries([name, ...words]: Value[], interp: Interp): Value {
  const body = words.pop()!;
  if (words.length % 2 === 1) throw wrongArgs(UPDATE_USAGE);
  const loans = [...dictOf(words).peek()].map(([key, variable]): [string, string] => [key, toText(variable)]);
  return lend(interp, name, [], loans, body);
}

function merged(dict: Value, pairs: Value[], usage: string): TclDict {
  if (pairs.length % 2 === 1) throw wrongArgs(usage);
  return new TclDict(new Map([...toDict(dict).peek(), ...dictOf(pairs).peek()]));
}

export const DICT_COMMANDS: CommandTable = {
  dict: ensemble("dict", {
    append: updating("append dictVarName key ?value ...?", Infinity, appended),
    create: (args) => merged("", args, "dict create ?key value ...?"),
    exists: command("dict exists dictionary key ?key ...?", 2, Infinity, exists),
    filter: command("dict filter dictionary filterType ?arg ...?", 2, Infinity, filter),
    for: command("dict for {keyVarName valueVarName} dictionary script", 3, 3, (args, interp) => forEach(args, interp)),
    get: command("dict get dictionary ?key ...?", 1, Infinity, ([dict, ...path]) => lookUp(toDict(dict), path)),
    incr: updating("incr dictVarName key ?increment?", 3, (value, [amount = 1]) =>
      add(toInteger(value ?? 0), toInteger(amount)),
    ),
    keys: command("dict keys dictionary ?pattern?", 1, 2, ([dict, pattern]) =>
      list(matching(toDict(dict).peek().keys(), pattern)),
    ),
    lappend: updating("lappend dictVarName key ?value ...?", Infinity, (value, items) =>
      asList(value ?? "").appended(items),
    ),
    map: command("dict map {keyVarName valueVarName} dictionary script", 3, 3, map),
    merge: (args) => new TclDict(new Map(args.flatMap((dict) => [...toDict(dict).peek()]))),
    remove: command("dict remove dictionary ?key ...?", 1, Infinity, ([dict, ...keys]) =>
      toDict(dict).without(keys.map(toText)),
    ),
    replace: ([dict, ...pairs]) =>
      merged(dict, dict === undefined ? [""] : pairs, "dict replace dictionary ?key value ...?"),
    set: command("dict set dictVarName key ?key ...? value", 3, Infinity, ([name, ...path], interp) => {
      const [key, value] = path.splice(-2);
      return update(interp, name, (dict) => changed(dict, path, (inner) => inner.with(toText(key), value)));
    }),
    size: command("dict size dictionary", 1, 1, ([dict]) => toDict(dict).peek().size),
    unset: command("dict unset dictVarName key ?key ...?", 2, Infinity, ([name, ...path], interp) => {
      const key = toText(path.pop()!);
      return update(interp, name, (dict = "") => {
        const remaining = toDict(lookUp(dict, path)).without([key]);
        return changed(dict, path, () => remaining);
      });
    }),
    update: command(UPDATE_USAGE, 4, Infinity, updateEntries),
    values: command("dict values dictionary ?pattern?", 1, 2, ([dict, pattern]) =>
      list(matching(Array.from(toDict(dict).peek().values(), toText), pattern)),
    ),
    with: command("dict with dictVarName ?key ...? script", 2, Infinity, withEntries),
  }),
};
