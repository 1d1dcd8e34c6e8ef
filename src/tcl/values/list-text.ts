/** Lists as text: Tcl's rules for splitting and quoting. */
import { findClosingBrace, isSpace, unescape } from "../../parser/escapes.js";
import { TclError } from "../errors.js";
import { checkElementCount } from "../limits.js";

const BACKSLASH = 0x5c;
const QUOTE = 0x22;

function malformed(message: string): TclError {
  return new TclError(message, { code: "TCL VALUE LIST" });
}

function endOfBareElement(text: string, at: number): number {
  for (; at < text.length && !isSpace(text.charCodeAt(at)); at++) {
    if (text.charCodeAt(at) !== BACKSLASH) continue;
    if (text[++at] === "\n") while (text[at + 1] === " " || text[at + 1] === "\t") at++;
  }
  return Math.min(at, text.length);
}

function findClosingQuote(text: string, open: number): number {
  for (let at = open + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) return at;
    if (code === BACKSLASH) at++;
  }
  return -1;
}

/** Calls `found` with each element and, for one in braces, the offset of its text. */
export function scanList(text: string, found: (element: string, bracedAt: number | undefined) => void): void {
  for (let at = 0; ;) {
    while (isSpace(text.charCodeAt(at))) at++;
    if (at >= text.length) return;
    const isBraced = text[at] === "{";
    if (!isBraced && text[at] !== '"') {
      const end = endOfBareElement(text, at);
      found(unescape(text.slice(at, end)), undefined);
      at = end;
      continue;
    }
    const kind = isBraced ? "brace" : "quote";
    const close = isBraced ? findClosingBrace(text, at) : findClosingQuote(text, at);
    if (close < 0) throw malformed(`unmatched open ${kind} in list`);
    if (close + 1 < text.length && !isSpace(text.charCodeAt(close + 1))) {
      const rest = /^\S*/.exec(text.slice(close + 1, close + 21))![0];
      throw malformed(`list element in ${kind}s followed by "${rest}" instead of space`);
    }
    const inside = text.slice(at + 1, close);
    found(isBraced ? inside : unescape(inside), isBraced ? at + 1 : undefined);
    at = close + 1;
  }
}

export function splitList(text: string): string[] {
  const elements: string[] = [];
  scanList(text, (element) => checkElementCount(elements.push(element)));
  return elements;
}

const SPECIAL = /[\t-\r "$;[\\\]{}]/;
const SPECIAL_BUT_BRACES = /[\t-\r "$;[\\\]]/g;
const WANTS_BRACES = /^[{"]|[\t-\r $;[\\]/;
const LETTER_OF: Readonly<Record<string, string>> = { "\f": "f", "\n": "n", "\r": "r", "\t": "t", "\v": "v" };

function survivesInBraces(element: string): boolean {
  let depth = 0;
  for (let at = 0; at < element.length; at++) {
    const char = element[at];
    if (char === "{") depth++;
    else if (char === "}" && --depth < 0) return false;
    else if (char === "\\" && (++at === element.length || element[at] === "\n")) return false;
  }
  return depth === 0;
}

function backslashed(char: string): string {
  return `\\${LETTER_OF[char] ?? char}`;
}

/** A leading `#` is quoted in the first element only, where it would start a comment. */
export function quoteElement(element: string, isFirst: boolean): string {
  if (element === "") return "{}";
  const startsComment = isFirst && element[0] === "#";
  if (!startsComment && !SPECIAL.test(element)) return element;
  if (!survivesInBraces(element)) {
    return (startsComment ? "\\" : "") + element.replace(new RegExp(SPECIAL, "g"), backslashed);
  }
  if (startsComment || WANTS_BRACES.test(element)) return `{${element}}`;
  return element.replace(SPECIAL_BUT_BRACES, backslashed);
}
