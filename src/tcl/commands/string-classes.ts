/** `string is`. */
import { choose, takeOptions } from "../command.js";
import { TclError, wrongArgs } from "../errors.js";
import type { Interp } from "../interp.js";
import { regexFor } from "../regex/regex.js";
import { splitList } from "../values/list-text.js";
import { isInteger, parseBooleanWord, parseNumber } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";

const CLASSES = (
  "alnum alpha ascii control boolean digit double entier false graph integer list lower print punct space true upper " +
  "wideinteger wordchar xdigit"
).split(" ");
const POSIX_NAMES: Readonly<Record<string, string>> = { control: "cntrl", wordchar: "word" };
const MAX_NUMBER_LENGTH = 400;

function isIntegerBelow(text: string, bound: number): boolean {
  const numeric = parseNumber(text);
  return isInteger(numeric) && numeric < bound && numeric > -bound;
}

function truthOf(text: string): boolean | undefined {
  return text === "0" || text === "1" ? text === "1" : parseBooleanWord(text);
}

function isList(text: string): boolean {
  try {
    return Boolean(splitList(text));
  } catch (error) {
    if (error instanceof TclError) return false;
    throw error;
  }
}

const WHOLE_TEXT_TESTS: Readonly<Record<string, (text: string) => boolean>> = {
  boolean: (text) => truthOf(text) !== undefined,
  true: (text) => truthOf(text) === true,
  false: (text) => truthOf(text) === false,
  double: (text) => parseNumber(text) !== undefined,
  entier: (text) => isIntegerBelow(text, Infinity),
  integer: (text) => isIntegerBelow(text, 2 ** 32),
  wideinteger: (text) => isIntegerBelow(text, 2 ** 64),
  list: isList,
};

/** Where the text stops belonging to the class, or -1 if all of it does. */
function failureIndex(name: string, text: string, interp: Interp): number {
  const test = WHOLE_TEXT_TESTS[name];
  if (test === undefined) return regexFor(interp, `[^[:${POSIX_NAMES[name] ?? name}:]]`).exec(text)?.start ?? -1;
  if (test(text)) return -1;
  let length = Math.min(text.length - 1, MAX_NUMBER_LENGTH);
  while (length > 0 && !test(text.slice(0, length))) length--;
  return length;
}

export function stringIs([classWord, ...args]: Value[], interp: Interp): number {
  const name = choose(classWord, CLASSES, "class");
  const options = takeOptions(args, ["-strict", "-failindex"], 1, ["-failindex"]);
  if (args.length !== 1) throw wrongArgs(`string is ${name} ?-strict? ?-failindex var? str`);
  const text = toText(args[0]);
  const refusesEmpty = options.has("-strict") && name !== "list";
  const failure = text === "" ? (refusesEmpty ? 0 : -1) : failureIndex(name, text, interp);
  if (failure >= 0 && options.has("-failindex")) interp.frame.set(toText(options.get("-failindex")!), failure);
  return Number(failure < 0);
}
