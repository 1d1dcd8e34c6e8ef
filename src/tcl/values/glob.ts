import { toText, type Value } from "./value.js";

/** Where the set that opens at `at` ends, if it holds `char`; otherwise -1. */
function matchSet(pattern: string, at: number, char: string): number {
  for (at++; at < pattern.length && pattern[at] !== "]"; at++) {
    const first = pattern[at];
    const last = pattern[at + 1] === "-" && at + 2 < pattern.length ? pattern[(at += 2)] : first;
    if ((first <= char && char <= last) || (last <= char && char <= first)) {
      return pattern.indexOf("]", at + 1) + 1 || pattern.length;
    }
  }
  return -1;
}

function matchOne(pattern: string, at: number, char: string): number {
  const mark = pattern[at];
  if (mark === "[") return matchSet(pattern, at, char);
  if (mark === "\\") return pattern[at + 1] === char ? at + 2 : -1;
  return mark === "?" || mark === char ? at + 1 : -1;
}

/** Tcl's `string match`. Only the last star is ever retried, so no pattern takes exponential time. */
export function globMatches(pattern: string, text: string, ignoresCase = false): boolean {
  if (ignoresCase) return globMatches(pattern.toLowerCase(), text.toLowerCase());
  let at = 0;
  let afterStar = -1;
  let retryFrom = 0;
  for (let index = 0; index < text.length;) {
    if (pattern[at] === "*") {
      afterStar = ++at;
      retryFrom = index;
    } else if ((at = matchOne(pattern, at, text[index++])) < 0) {
      if (afterStar < 0) return false;
      at = afterStar;
      index = ++retryFrom;
    }
  }
  while (pattern[at] === "*") at++;
  return at === pattern.length;
}

/** The names that match, or all of them if there is no pattern. */
export function matching(names: Iterable<string>, pattern: Value | undefined): string[] {
  const text = toText(pattern ?? "*");
  return [...names].filter((name) => globMatches(text, name));
}
