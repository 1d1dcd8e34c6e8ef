import { command, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { checkElementCount } from "../limits.js";
import { asIndex, toBounds, toIndex } from "../values/index-text.js";
import { asList, concat, joinTexts, list, TclList, toList } from "../values/list.js";
import { toInt } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";
import { update } from "./variables.js";

const LONG_TEXT = 64;
const REMEMBERED_LISTS = 4;

/** A string cannot keep its parsed form, so the last few long ones are kept here, for loops that index into them. */
class RecentLists {
  private readonly recent: { text: string; items: readonly Value[] }[] = [];

  get(text: string): readonly Value[] {
    let entry = this.recent.find((each) => each.text === text);
    if (entry === undefined) {
      entry = { text, items: toList(text) };
      if (this.recent.unshift(entry) > REMEMBERED_LISTS) this.recent.pop();
    }
    return entry.items;
  }
}

/** The elements, valid until the script runs on. */
function peekList(value: Value, interp: Interp): readonly Value[] {
  if (value instanceof TclList) return value.peek();
  return typeof value === "string" && value.length > LONG_TEXT ? interp.state(RecentLists).get(value) : toList(value);
}

/** A single argument may be a whole list of indices. */
function pathOf(indices: readonly Value[]): readonly Value[] {
  return indices.length === 1 && asIndex(indices[0], 0) === undefined ? toList(indices[0]) : indices;
}

function lindex(args: Value[], interp: Interp): Value {
  let value = args[0];
  for (const index of pathOf(args.slice(1))) {
    const items = peekList(value, interp);
    value = items[toIndex(index, items.length - 1)] ?? "";
  }
  return value;
}

function withElement(container: Value, path: readonly Value[], element: Value): Value {
  if (path.length === 0) return element;
  const target = asList(container);
  const items = target.peek();
  const index = toIndex(path[0], items.length - 1);
  if (index < 0 || index > items.length) throw new TclError("list index out of range");
  const replacement = withElement(items[index] ?? "", path.slice(1), element);
  return target.with(index, replacement);
}

function spliced(items: readonly Value[], start: number, end: number, insertions: readonly Value[]): Value {
  checkElementCount(items.length + insertions.length);
  return list(items.slice(0, start).concat(insertions, items.slice(end)));
}

function lrepeat([countWord, ...items]: Value[]): Value {
  const count = toInt(countWord);
  if (count < 0) throw new TclError(`bad count "${count}": must be integer >= 0`);
  checkElementCount(count * items.length);
  return list(Array.from({ length: count * items.length }, (_, index) => items[index % items.length]));
}

function split([subject, separatorsWord = " \t\n\r"]: Value[]): Value {
  const text = toText(subject);
  const separators = toText(separatorsWord);
  if (separators === "") {
    checkElementCount(text.length);
    return list(Array.from(text));
  }
  const items: string[] = [];
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    if (!separators.includes(text[at])) continue;
    checkElementCount(items.push(text.slice(start, at)));
    start = at + 1;
  }
  if (text !== "") items.push(text.slice(start));
  return list(items);
}

export const LIST_COMMANDS: CommandTable = {
  list,
  concat,
  llength: command("llength list", 1, 1, (args, interp) => peekList(args[0], interp).length),
  lindex: command("lindex list ?index ...?", 1, Infinity, lindex),
  lappend: command("lappend varName ?value ...?", 1, Infinity, (args, interp) =>
    update(interp, args[0], (value) => asList(value ?? "").appended(args.slice(1))),
  ),
  lset: command("lset listVar ?index? ?index ...? value", 2, Infinity, (args, { frame }) => {
    const name = toText(args[0]);
    return frame.set(name, withElement(frame.get(name), pathOf(args.slice(1, -1)), args.at(-1)!));
  }),
  lrange: command("lrange list first last", 3, 3, ([value, first, last], interp) => {
    const items = peekList(value, interp);
    return list(items.slice(...toBounds(first, last, items.length)));
  }),
  linsert: command("linsert list index ?element ...?", 2, Infinity, ([value, index, ...insertions], interp) => {
    const items = peekList(value, interp);
    const at = Math.max(toIndex(index, items.length), 0);
    return spliced(items, at, at, insertions);
  }),
  lreplace: command("lreplace list first last ?element ...?", 3, Infinity, ([value, first, last, ...rest], interp) => {
    const items = peekList(value, interp);
    return spliced(items, ...toBounds(first, last, items.length), rest);
  }),
  lassign: command("lassign list ?varName ...?", 1, Infinity, ([value, ...names], { frame }) => {
    const items = toList(value);
    names.forEach((name, index) => frame.set(toText(name), items[index] ?? ""));
    return list(items.slice(names.length));
  }),
  lrepeat: command("lrepeat count ?value ...?", 1, Infinity, lrepeat),
  lreverse: command("lreverse list", 1, 1, (args) => list(toList(args[0]).toReversed())),
  join: command("join list ?joinString?", 1, 2, ([value, separator = " "]) =>
    joinTexts(toList(value), toText(separator)),
  ),
  split: command("split string ?splitChars?", 1, 2, split),
};
