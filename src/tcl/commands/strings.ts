import { choose, command, ensemble, takeOptions, type CommandFunction, type CommandTable } from "../command.js";
import { TclError, wrongArgs } from "../errors.js";
import { compareTexts } from "../expr/arithmetic.js";
import type { Interp } from "../interp.js";
import { checkStringLength } from "../limits.js";
import { globMatches } from "../values/glob.js";
import { toBounds, toIndex } from "../values/index-text.js";
import { joinTexts, toList } from "../values/list.js";
import { toInt } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";
import { stringIs } from "./string-classes.js";

const WORD_CHARACTER = /[\p{L}\p{Nd}_]/u;

function comparing(name: string, result: (order: number) => number): CommandFunction {
  const usage = `string ${name} ?-nocase? ?-length int? string1 string2`;
  return command(usage, 2, 5, (args) => {
    const options = takeOptions(args, ["-nocase", "-length"], 2, ["-length"]);
    if (args.length !== 2) throw wrongArgs(usage);
    const length = toInt(options.get("-length") ?? -1);
    const [a, b] = args.map((arg) => {
      const text = length < 0 ? toText(arg) : toText(arg).slice(0, length);
      return options.has("-nocase") ? text.toLowerCase() : text;
    });
    return result(compareTexts(a, b));
  });
}

/** Removes the one option that comes before the last two arguments. */
function takeNoCase(args: Value[]): boolean {
  return args.length === 3 && Boolean(choose(args.shift()!, ["-nocase"]));
}

function map(args: Value[], interp: Interp): string {
  const ignoresCase = takeNoCase(args);
  const fold = (text: string): string => (ignoresCase ? text.toLowerCase() : text);
  const pairs = toList(args[0]).map((item, index) => (index % 2 === 0 ? fold(toText(item)) : toText(item)));
  if (pairs.length % 2 === 1) throw new TclError("char map list unbalanced");
  const text = toText(args[1]);
  const folded = fold(text);
  let result = "";
  let copied = 0;
  for (let at = 0; at < text.length;) {
    let key = 0;
    while (key < pairs.length && (pairs[key] === "" || !folded.startsWith(pairs[key], at))) key += 2;
    interp.step();
    if (key === pairs.length) at++;
    else {
      checkStringLength((result += text.slice(copied, at) + pairs[key + 1]).length);
      copied = at += pairs[key].length;
    }
  }
  return result + text.slice(copied);
}

function trimming(name: string, trimsStart: boolean, trimsEnd: boolean): CommandFunction {
  return command(`string ${name} string ?chars?`, 1, 2, (args) => {
    const [text, chars] = args.map(toText);
    const isTrimmed = (char: string): boolean => chars?.includes(char) ?? (char === "\0" || char.trim() === "");
    let start = 0;
    let end = text.length;
    if (trimsStart) while (start < end && isTrimmed(text[start])) start++;
    if (trimsEnd) while (end > start && isTrimmed(text[end - 1])) end--;
    return text.slice(start, end);
  });
}

function recasing(name: string, convert: (text: string) => string): CommandFunction {
  return command(`string ${name} string ?first? ?last?`, 1, 3, ([value, first, last = first]) => {
    const text = toText(value);
    const [start, end] = toBounds(first ?? 0, last ?? "end", text.length);
    return text.slice(0, start) + convert(text.slice(start, end)) + text.slice(end);
  });
}

function wordEdge(name: string, direction: 1 | -1): CommandFunction {
  return command(`string ${name} string index`, 2, 2, ([value, index]) => {
    const text = toText(value);
    if (text === "") return 0;
    const from = Math.min(Math.max(toIndex(index, text.length - 1), 0), text.length - 1);
    let at = from;
    while (WORD_CHARACTER.test(text.charAt(at))) at += direction;
    if (at === from) return direction > 0 ? from + 1 : from;
    return direction > 0 ? at : at + 1;
  });
}

const SUBCOMMANDS: CommandTable = {
  bytelength: command("string bytelength string", 1, 1, ([text]) => Buffer.byteLength(toText(text))),
  cat: (args) => joinTexts(args, ""),
  compare: comparing("compare", (order) => order),
  equal: comparing("equal", (order) => Number(order === 0)),
  first: command("string first needleString haystackString ?startIndex?", 2, 3, ([needle, haystack, start = 0]) => {
    const text = toText(haystack);
    return toText(needle) === "" ? -1 : text.indexOf(toText(needle), toIndex(start, text.length - 1));
  }),
  index: command("string index string charIndex", 2, 2, ([value, index]) => {
    const text = toText(value);
    return text.charAt(toIndex(index, text.length - 1));
  }),
  is: command("string is class ?-strict? ?-failindex var? str", 2, 5, stringIs),
  last: command("string last needleString haystackString ?startIndex?", 2, 3, ([needle, haystack, last = "end"]) => {
    const text = toText(haystack);
    return toText(needle) === "" ? -1 : text.slice(...toBounds(0, last, text.length)).lastIndexOf(toText(needle));
  }),
  length: command("string length string", 1, 1, ([text]) => toText(text).length),
  map: command("string map ?-nocase? charMap string", 2, 3, map),
  match: command("string match ?-nocase? pattern string", 2, 3, (args) => {
    const ignoresCase = takeNoCase(args);
    return Number(globMatches(toText(args[0]), toText(args[1]), ignoresCase));
  }),
  range: command("string range string first last", 3, 3, ([value, first, last]) => {
    const text = toText(value);
    return text.slice(...toBounds(first, last, text.length));
  }),
  repeat: command("string repeat string count", 2, 2, ([value, countWord]) => {
    const count = Math.max(toInt(countWord), 0);
    checkStringLength(toText(value).length * count);
    return toText(value).repeat(count);
  }),
  replace: command("string replace string first last ?string?", 3, 4, ([value, first, last, replacement = ""]) => {
    const text = toText(value);
    const [start, end] = toBounds(first, last, text.length);
    return start === end ? text : text.slice(0, start) + toText(replacement) + text.slice(end);
  }),
  reverse: command("string reverse string", 1, 1, ([text]) =>
    Buffer.from(toText(text), "utf16le").reverse().swap16().toString("utf16le"),
  ),
  tolower: recasing("tolower", (text) => text.toLowerCase()),
  totitle: recasing("totitle", (text) => text.charAt(0).toUpperCase() + text.slice(1).toLowerCase()),
  toupper: recasing("toupper", (text) => text.toUpperCase()),
  trim: trimming("trim", true, true),
  trimleft: trimming("trimleft", true, false),
  trimright: trimming("trimright", false, true),
  wordend: wordEdge("wordend", 1),
  wordstart: wordEdge("wordstart", -1),
};

export const STRING_COMMANDS: CommandTable = { string: ensemble("string", SUBCOMMANDS) };
