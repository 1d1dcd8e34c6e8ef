import { TclError } from "../errors.js";
import { asNumeric, isInteger, looksLikeBadOctal } from "./numbers.js";
import { toText, type Value } from "./value.js";

/** An index such as `3`, `end-1` or `2+1`, or undefined if the value is none. `last` is what `end` stands for. */
export function asIndex(value: Value, last: number): number | undefined {
  const numeric = asNumeric(value);
  if (isInteger(numeric)) return Number(numeric);
  const text = toText(value);
  if (text === "end") return last;
  const [, first, sign, second] = /^(end|[+-]?\w+)([+-])([+-]?\w+)$/.exec(text) ?? [];
  if (first === undefined) return undefined;
  const base = first === "end" ? last : asNumeric(first);
  const offset = asNumeric(second);
  return isInteger(base) && isInteger(offset) ? Number(base) + Number(offset) * (sign === "-" ? -1 : 1) : undefined;
}

export function toIndex(value: Value, last: number): number {
  const index = asIndex(value, last);
  if (index !== undefined) return index;
  const word = toText(value);
  const remark = looksLikeBadOctal(word) ? " (looks like invalid octal number)" : "";
  throw new TclError(`bad index "${word}": must be integer?[+-]integer? or end?[+-]integer?${remark}`, { word });
}

/** Tcl's inclusive `first` and `last` as the bounds of a slice, which may be empty. */
export function toBounds(first: Value, last: Value, length: number): [start: number, end: number] {
  const start = Math.min(Math.max(toIndex(first, length - 1), 0), length);
  return [start, Math.max(Math.min(toIndex(last, length - 1) + 1, length), start)];
}
