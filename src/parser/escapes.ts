const ESCAPE = /\\(?:\n[ \t]*|x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4}|U[\da-fA-F]{1,8}|[0-3][0-7]{0,2}|[4-7][0-7]?|[^])/g;
const CONTROLS: Readonly<Record<string, string>> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const MAX_CODE_POINT = 0x10ffff;

function decodeEscape(escape: string): string {
  const mark = escape[1];
  if (mark === "\n") return " ";
  if (mark >= "0" && mark <= "7") return String.fromCharCode(parseInt(escape.slice(1), 8));
  if (escape.length === 2) return CONTROLS[mark] ?? mark;
  const code = parseInt(escape.slice(2), 16);
  return code > MAX_CODE_POINT ? "\ufffd" : String.fromCodePoint(code);
}

/** Backslash substitution. */
export function unescape(text: string): string {
  return text.includes("\\") ? text.replace(ESCAPE, decodeEscape) : text;
}

/** The one substitution made between braces: a continued line becomes a space. */
export function joinContinuedLines(text: string): string {
  if (!text.includes("\\\n")) return text;
  return text.replace(/\\(?:\n[ \t]*|\\)/g, (escape) => (escape[1] === "\n" ? " " : escape));
}

/** The offset of the brace that closes the one at `open`, or -1. */
export function findClosingBrace(text: string, open: number): number {
  let depth = 0;
  for (let at = open; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x5c) at++;
    else if (code === 0x7b) depth++;
    else if (code === 0x7d && --depth === 0) return at;
  }
  return -1;
}

export function isSpace(code: number): boolean {
  return code === 0x20 || (code >= 0x09 && code <= 0x0d);
}
