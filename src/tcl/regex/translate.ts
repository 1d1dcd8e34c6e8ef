/** Tcl's advanced regular expressions, rewritten for JavaScript's engine. */
import { TclError } from "../errors.js";

export interface RegexOptions {
  readonly ignoresCase?: boolean;
  readonly isExpanded?: boolean;
  /** `.` and `[^x]` stop at a newline. */
  readonly stopsAtLines?: boolean;
  /** `^` and `$` match at a newline. */
  readonly anchorsAtLines?: boolean;
}

const WORD = "\\p{L}\\p{Nd}_";

/** What stands between brackets for each POSIX class. */
const CHARACTER_CLASSES: Readonly<Record<string, string>> = {
  alnum: "\\p{L}\\p{Nd}",
  alpha: "\\p{L}",
  ascii: "\\0-\\x7f",
  blank: " \\t",
  cntrl: "\\p{Cc}\\p{Cf}",
  digit: "\\p{Nd}",
  graph: "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}",
  lower: "\\p{Ll}",
  print: "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Zs}",
  punct: "\\p{P}",
  space: "\\s",
  upper: "\\p{Lu}",
  word: WORD,
  xdigit: "\\da-fA-F",
};

const WORD_START = `(?<![${WORD}])(?=[${WORD}])`;
const WORD_END = `(?<=[${WORD}])(?![${WORD}])`;
const ESCAPES_IN_SETS: Readonly<Record<string, string>> = {
  a: "\\x07",
  b: "\\x08",
  B: "\\\\",
  e: "\\x1b",
  w: WORD,
  ...Object.fromEntries(Array.from("dfnrstv", (letter) => [letter, `\\${letter}`])),
};
const ESCAPES: Readonly<Record<string, string>> = {
  ...ESCAPES_IN_SETS,
  w: `[${WORD}]`,
  W: `[^${WORD}]`,
  D: "\\D",
  S: "\\S",
  A: "(?<![^])",
  Z: "(?![^])",
  m: WORD_START,
  M: WORD_END,
  y: `(?:${WORD_START}|${WORD_END})`,
  Y: `(?!${WORD_START}|${WORD_END})`,
};

const ESCAPE = String.raw`\\(?:x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4}|0[0-7]{0,2}|[^]?)`;
const SET_ITEM = String.raw`\[:\w+:\]|${ESCAPE}|[^\]\\]`;
const TOKEN = String.raw`\[\[:[<>]:\]\]|\[\^?\]?(?:${SET_ITEM})*\]?|${ESCAPE}|\(\?[:=!]|\(\?#[^)]*\)|\{\d+(?:,\d*)?\}|[^]`;

export function badPattern(reason: string): TclError {
  return new TclError(`couldn't compile regular expression pattern: ${reason}`);
}

function literal(char: string): string {
  return /^\w$/.test(char) ? char : `\\u{${char.codePointAt(0)!.toString(16)}}`;
}

function translateEscape(escape: string, table: Readonly<Record<string, string>>): string {
  const mark = escape.slice(1, 2);
  if (mark === "0") return literal(String.fromCharCode(parseInt(escape.slice(1), 8)));
  if (/^\\[xu]./.test(escape)) return `\\u{${escape.slice(2)}}`;
  if (/[1-9]/.test(mark)) return `(?:${escape})`;
  if (/[^a-zA-Z]/.test(mark)) return literal(escape.slice(1));
  if (!Object.hasOwn(table, mark)) throw badPattern("invalid escape \\ sequence");
  return table[mark];
}

function translateSet(set: string, stopsAtLines: boolean): string {
  if (set === "[[:<:]]" || set === "[[:>:]]") return set[3] === "<" ? WORD_START : WORD_END;
  const isNegated = set[1] === "^";
  const items = set.slice(isNegated ? 2 : 1).match(new RegExp(`${SET_ITEM}|\\]`, "gu")) ?? [];
  if (items.pop() !== "]" || items.length === 0) throw badPattern("brackets [] not balanced");
  const members = items.map((item, index) => {
    if (item[0] === "\\") return translateEscape(item, ESCAPES_IN_SETS);
    if (!item.startsWith("[:")) return item === "-" && index > 0 && index < items.length - 1 ? item : literal(item);
    if (!Object.hasOwn(CHARACTER_CLASSES, item.slice(2, -2))) throw badPattern("invalid character class");
    return CHARACTER_CLASSES[item.slice(2, -2)];
  });
  return `[${isNegated ? "^" : ""}${members.join("")}${isNegated && stopsAtLines ? "\\n" : ""}]`;
}

function translateToken(token: string, { stopsAtLines = false, anchorsAtLines }: RegexOptions): string {
  if (token[0] === "[") return translateSet(token, stopsAtLines);
  if (token[0] === "\\") return translateEscape(token, ESCAPES);
  if (token === ".") return stopsAtLines ? "[^\\n]" : "[^]";
  if (token === "^") return anchorsAtLines ? "(?<![^\\n])" : token;
  if (token === "$") return anchorsAtLines ? "(?![^\\n])" : token;
  if (token.startsWith("(?#")) return "";
  return /^(?:[()*+?|]|\{\d)/.test(token) ? token : literal(token);
}

function withEmbeddedOptions(letters: string, options: RegexOptions): RegexOptions {
  return {
    ignoresCase: letters.includes("i") || (options.ignoresCase && !letters.includes("c")),
    isExpanded: letters.includes("x") || options.isExpanded,
    stopsAtLines: /[nmp]/.test(letters) || options.stopsAtLines,
    anchorsAtLines: /[nmw]/.test(letters) || options.anchorsAtLines,
  };
}

export function translate(pattern: string, given: RegexOptions): [source: string, flags: string] {
  const [prefix, letters = ""] = /^(?:\*\*\*[:=])?(?:\(\?([a-z]+)\))?/.exec(pattern)!;
  const options = withEmbeddedOptions(letters, given);
  const flags = options.ignoresCase ? "iu" : "u";
  if (prefix.startsWith("***=")) return [Array.from(pattern.slice(4), literal).join(""), flags];
  const body = pattern.slice(prefix.length);
  if (letters.includes("q")) return [Array.from(body, literal).join(""), flags];
  const tokens = new RegExp(options.isExpanded ? `#.*|${TOKEN}` : TOKEN, "gu");
  const source = body.replace(tokens, (token) =>
    options.isExpanded && /^[\s#]/.test(token) ? "" : translateToken(token, options),
  );
  return [source, flags];
}
