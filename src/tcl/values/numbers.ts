import { TclError } from "../errors.js";
import { MAX_INTEGER_BITS, tooLarge } from "../limits.js";
import { Double, double, toText, type Value } from "./value.js";

/** A `number` here is an integer exactly when it is a safe one; a `bigint` is never small enough to be a `number`. */
export type Numeric = number | bigint | Double;
export type Integer = number | bigint;

const SHORT_INTEGER = /^-?[1-9]\d{0,14}$/;
const INTEGER = /^[\t-\r ]*([+-]?)(0[xX][\da-fA-F]+|0[bB][01]+|0[oO]?[0-7]+|0|[1-9]\d*)[\t-\r ]*$/;
const REAL = /^[\t-\r ]*[+-]?(?:(?:\d+\.\d*|\.\d+)(?:[eE][+-]?\d+)?|\d+[eE][+-]?\d+)[\t-\r ]*$/;
const NON_FINITE = /^[\t-\r ]*([+-]?)(?:(inf|infinity)|nan)[\t-\r ]*$/i;
const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function narrow(big: bigint): Integer {
  return big <= MAX_SAFE && big >= -MAX_SAFE ? Number(big) : big;
}

export function checkIntegerBits(bits: number): void {
  if (bits > MAX_INTEGER_BITS) throw tooLarge("integer", MAX_INTEGER_BITS, "bits");
}

export function parseNumber(text: string): Numeric | undefined {
  if (SHORT_INTEGER.test(text)) return Number(text);
  if (REAL.test(text)) return double(Number(text));
  const integer = INTEGER.exec(text);
  if (integer) {
    checkIntegerBits(text.length);
    const magnitude = BigInt(integer[2].replace(/^0(?=\d)/, "0o"));
    return narrow(integer[1] === "-" ? -magnitude : magnitude);
  }
  const special = NON_FINITE.exec(text);
  if (!special) return undefined;
  return special[2] ? Number(`${special[1]}Infinity`) : NaN;
}

/** The value as a number, or undefined if it is none. */
export function asNumeric(value: Value): Numeric | undefined {
  if (typeof value === "number") return value;
  if (typeof value === "string") return parseNumber(value);
  return typeof value === "bigint" || value instanceof Double ? value : parseNumber(value.toText());
}

export function isInteger(numeric: Numeric | undefined): numeric is Integer {
  return typeof numeric === "bigint" || Number.isSafeInteger(numeric);
}

export function magnitudeOf(numeric: Numeric): number {
  return typeof numeric === "object" ? numeric.value : Number(numeric);
}

export function looksLikeBadOctal(text: string): boolean {
  return /^\s*[+-]?0[oO]?\d+\s*$/.test(text);
}

function expected(kind: string, value: Value, mentionsOctal: boolean): TclError {
  const text = toText(value);
  const remark = mentionsOctal && looksLikeBadOctal(text) ? " (looks like invalid octal number)" : "";
  return new TclError(`expected ${kind} but got "${text}"${remark}`, { word: text, code: "TCL VALUE NUMBER" });
}

/** An integer of any size. */
export function toInteger(value: Value): Integer {
  const numeric = asNumeric(value);
  if (!isInteger(numeric)) throw expected("integer", value, false);
  return numeric;
}

export function toInt(value: Value): number {
  const integer = toInteger(value);
  if (typeof integer === "bigint") throw new TclError("integer value too large to represent");
  return integer;
}

export function toDouble(value: Value): number {
  const numeric = asNumeric(value);
  if (numeric === undefined) throw expected("floating-point number", value, true);
  const magnitude = magnitudeOf(numeric);
  if (Number.isNaN(magnitude)) throw new TclError("floating point value is Not a Number");
  return magnitude;
}

/** `true`, `yes`, `on` and their opposites, which may be shortened. */
export function parseBooleanWord(text: string): boolean | undefined {
  if (/^(?:t|tr|tru|true|y|ye|yes|on)$/i.test(text)) return true;
  return /^(?:f|fa|fal|fals|false|n|no|of|off)$/i.test(text) ? false : undefined;
}

export function toBool(value: Value): boolean {
  if (value === 1) return true;
  if (value === 0) return false;
  const truth = asNumeric(value) === undefined ? parseBooleanWord(toText(value)) : toDouble(value) !== 0;
  if (truth === undefined) throw expected("boolean value", value, true);
  return truth;
}
