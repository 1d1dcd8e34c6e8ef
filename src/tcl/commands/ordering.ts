/** `lsort` and `lsearch`, which compare elements in the same ways. */
import { command, takeOptions, type CommandTable } from "../command.js";
import { TclError, wrongArgs } from "../errors.js";
import { compareNumbers, compareTexts } from "../expr/arithmetic.js";
import type { Interp } from "../interp.js";
import { toIndex } from "../values/index-text.js";
import { list, toList } from "../values/list.js";
import { toDouble, toInt, toInteger } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";
import { matcher } from "./arrays.js";

type Options = ReadonlyMap<string, Value>;

interface Order {
  /** What is compared of an element, worked out once. */
  keyOf(this: void, value: Value): Value;
  compare(this: void, a: Value, b: Value): number;
}

const SORT_USAGE = "lsort ?-option value ...? list";
const SEARCH_USAGE = "lsearch ?-option value ...? list pattern";
const SORT_OPTIONS =
  "-ascii -command -decreasing -dictionary -increasing -index -indices -integer -nocase -real -stride -unique";
const SEARCH_OPTIONS =
  "-all -ascii -bisect -decreasing -dictionary -exact -glob -increasing -index -inline -integer -nocase -not -real " +
  "-regexp -sorted -start -subindices";

/** Case only breaks ties, and runs of digits compare as numbers. */
function compareAsDictionary(a: string, b: string): number {
  const [left, right] = [a, b].map((text) => text.match(/\d+|[^]/g) ?? []);
  let tieBreak = 0;
  for (let at = 0; at < left.length && at < right.length; at++) {
    const [x, y] = [left[at], right[at]];
    if (x === y) continue;
    const areNumbers = /\d/.test(x) && /\d/.test(y);
    const order = areNumbers ? compareNumbers(BigInt(x), BigInt(y)) : compareTexts(x.toLowerCase(), y.toLowerCase());
    if (order !== 0) return order;
    tieBreak ||= areNumbers ? x.length - y.length : compareTexts(x, y);
  }
  return left.length - right.length || tieBreak;
}

/** Of options that exclude one another, the last one counts. */
function lastOf(options: Options, names: readonly string[]): string | undefined {
  return [...options.keys()].findLast((name) => names.includes(name));
}

function increasingOrder(options: Options, interp: Interp): Order {
  switch (lastOf(options, ["-ascii", "-command", "-dictionary", "-integer", "-real"])) {
    case "-integer":
      return { keyOf: toInteger, compare: compareNumbers as Order["compare"] };
    case "-real":
      return { keyOf: toDouble, compare: compareNumbers as Order["compare"] };
    case "-dictionary":
      return { keyOf: toText, compare: compareAsDictionary as Order["compare"] };
    case "-command": {
      const [name = "", ...prefix] = toList(options.get("-command")!);
      return { keyOf: (value) => value, compare: (a, b) => toInt(interp.invoke(name, [...prefix, a, b])) };
    }
    default: {
      const keyOf = options.has("-nocase") ? (value: Value) => toText(value).toLowerCase() : toText;
      return { keyOf, compare: compareTexts as Order["compare"] };
    }
  }
}

function orderOf(options: Options, interp: Interp): Order {
  const { keyOf, compare } = increasingOrder(options, interp);
  const sign = lastOf(options, ["-increasing", "-decreasing"]) === "-decreasing" ? -1 : 1;
  return {
    keyOf,
    compare(a, b) {
      interp.step();
      return sign * compare(a, b);
    },
  };
}

function subElement(element: Value, path: readonly Value[]): Value {
  return path.reduce((value, index) => {
    const items = toList(value);
    const at = toIndex(index, items.length - 1);
    if (at < 0 || at >= items.length) throw new TclError(`element ${at} missing from sublist "${toText(value)}"`);
    return items[at];
  }, element);
}

function lsort(args: Value[], interp: Interp): Value {
  const options = takeOptions(args, SORT_OPTIONS.split(" "), 1, ["-command", "-index", "-stride"]);
  if (args.length !== 1) throw wrongArgs(SORT_USAGE);
  const items = toList(args[0]);
  const stride = toInt(options.get("-stride") ?? 1);
  if (options.has("-stride") && stride < 2) throw new TclError("stride length must be at least 2");
  if (items.length % stride !== 0) throw new TclError("list size must be a multiple of the stride length");
  const path = toList(options.get("-index") ?? (stride > 1 ? 0 : ""));
  const { keyOf, compare } = orderOf(options, interp);
  const keys = Array.from({ length: items.length / stride }, (_, group) =>
    keyOf(subElement(stride > 1 ? list(items.slice(group * stride, (group + 1) * stride)) : items[group], path)),
  );
  const groups = keys.map((_, group) => group).sort((a, b) => compare(keys[a], keys[b]));
  const sorted: Value[] = [];
  groups.forEach((group, at) => {
    if (options.has("-unique") && at + 1 < groups.length && compare(keys[group], keys[groups[at + 1]]) === 0) return;
    for (let index = group * stride; index < (group + 1) * stride; index++) {
      sorted.push(options.has("-indices") ? index : items[index]);
    }
  });
  return list(sorted);
}

function searchTest(options: Options, pattern: Value, interp: Interp): (element: Value) => boolean {
  const mode = lastOf(options, ["-bisect", "-exact", "-glob", "-regexp", "-sorted"]) ?? "-glob";
  if (mode === "-glob" || mode === "-regexp") {
    const matches = matcher(interp, mode, toText(pattern), options.has("-nocase"));
    return (element) => matches(toText(element));
  }
  const { keyOf, compare } = orderOf(options, interp);
  const key = keyOf(pattern);
  if (options.has("-bisect")) return (element) => compare(keyOf(element), key) <= 0;
  return (element) => compare(keyOf(element), key) === 0;
}

function lsearch(args: Value[], interp: Interp): Value {
  const options = takeOptions(args, SEARCH_OPTIONS.split(" "), 2, ["-index", "-start"]);
  if (args.length !== 2) throw wrongArgs(SEARCH_USAGE);
  const items = toList(args[0]);
  const path = toList(options.get("-index") ?? "");
  const test = searchTest(options, args[1], interp);
  const wanted = !options.has("-not");
  const stopsAtFirst = !options.has("-all") && !options.has("-bisect");
  const found: number[] = [];
  for (let at = Math.max(toIndex(options.get("-start") ?? 0, items.length - 1), 0); at < items.length; at++) {
    if (test(subElement(items[at], path)) === wanted && found.push(at) && stopsAtFirst) break;
  }
  const shownPath = options.has("-subindices") ? path : [];
  const report = (at: number): Value => {
    if (options.has("-inline")) return subElement(items[at], shownPath);
    return shownPath.length > 0 ? list([at, ...shownPath]) : at;
  };
  if (options.has("-all")) return list(found.map(report));
  if (found.length > 0) return report(found.at(-1)!);
  return options.has("-inline") ? "" : -1;
}

export const ORDERING_COMMANDS: CommandTable = {
  lsort: command(SORT_USAGE, 1, Infinity, lsort),
  lsearch: command(SEARCH_USAGE, 2, Infinity, lsearch),
};
