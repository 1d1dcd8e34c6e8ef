import { formatDouble } from "./float-text.js";

/**
 * Every Tcl value is a string, but is kept in the form in which it was made.
 * A `number` is an integer when `Number.isSafeInteger` says so, and a double otherwise.
 */
export type Value = string | number | bigint | Shaped;

/** A value with a parsed form: a list, a dictionary, a whole double, a braced word or an object. */
export interface Shaped {
  toText(): string;
}

/** A double that a plain `number` cannot stand for: it is whole, or its text is already fixed. */
export class Double implements Shaped {
  constructor(
    readonly value: number,
    private text?: string,
  ) {}

  toText(): string {
    return (this.text ??= formatDouble(this.value));
  }
}

export function toText(value: Value): string {
  if (typeof value === "string") return value;
  if (typeof value === "object") return value.toText();
  return typeof value === "bigint" || Number.isSafeInteger(value) ? String(value) : formatDouble(value);
}

/** A double as `expr` would give it: 2 prints as `2.0`. */
export function double(x: number): number | Double {
  return Number.isSafeInteger(x) ? new Double(x) : x;
}
