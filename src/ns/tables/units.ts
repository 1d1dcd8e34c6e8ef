import { toText, type Value } from "../../tcl/values/value.js";

// ns-2 reads numbers as C does: it takes what it understands from the front of a word and ignores the rest.
const REAL_PREFIX = /^\s*[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?/;
const HEX_PREFIX = /^\s*([-+]?)0[xX]([\da-fA-F]+)/;
const OCTAL_PREFIX = /^\s*([-+]?)(0[0-7]*)/;
const DECIMAL_PREFIX = /^\s*([-+]?)(\d+)/;
const QUANTITY = /^([-+.\de]*)(.*)$/s;

const BANDWIDTH_SCALES: Readonly<Record<string, number>> = { k: 1e3, m: 1e6, g: 1e9, t: 1e12, p: 1e15 };
const TIME_SCALES: Readonly<Record<string, number>> = { m: 1e-3, u: 1e-6, n: 1e-9, p: 1e-12 };

/** `200ms` is 200, and a word is 0. */
export function readReal(value: Value): number {
  if (typeof value === "number") return value;
  const text = toText(value);
  return HEX_PREFIX.test(text) ? readInt(text) : Number(REAL_PREFIX.exec(text)?.[0] ?? 0);
}

function integerPrefix(text: string, pattern: RegExp, radix: number): number | undefined {
  const match = pattern.exec(text);
  return match ? Number.parseInt(match[1] + match[2], radix) | 0 : undefined;
}

/** `10.7` is 10, `1e3` is 1, `010` is 8, and only 32 bits are kept. */
export function readInt(value: Value): number {
  if (Number.isSafeInteger(value)) return (value as number) | 0;
  const text = toText(value);
  return integerPrefix(text, HEX_PREFIX, 16) ?? integerPrefix(text, OCTAL_PREFIX, 8) ?? readDecimal(text);
}

function readDecimal(text: string): number {
  return integerPrefix(text, DECIMAL_PREFIX, 10) ?? 0;
}

/** `true` is 1, but `yes` and `on` are 0. */
export function readBool(value: Value): number {
  const text = toText(value);
  return /^\d/.test(text) ? readDecimal(text) : Number(/^t/i.test(text));
}

/** The number at the front of a bandwidth or a time, and the unit after it. */
export function splitQuantity(text: string): [digits: string, unit: string] {
  const [, digits, unit] = QUANTITY.exec(text) as RegExpExecArray;
  return [digits, unit];
}

/** In bits a second. A capital B after the scale means bytes. */
export function readBandwidth(value: Value): number {
  if (typeof value === "number") return value;
  const [digits, unit] = splitQuantity(toText(value));
  const scale = BANDWIDTH_SCALES[unit.charAt(0).toLowerCase()];
  return scale === undefined ? readReal(digits) : readReal(digits) * scale * (unit[1] === "B" ? 8 : 1);
}

/** In seconds. Only a lower-case letter scales it. */
export function readTime(value: Value): number {
  if (typeof value === "number") return value;
  const [digits, unit] = splitQuantity(toText(value));
  return readReal(digits) * (TIME_SCALES[unit.charAt(0)] ?? 1);
}

const STRICT_BANDWIDTH = /^(?:([kMG]?)([bB])(?:ps|\/s|\/sec)?)?$/;
const STRICT_TIME = /^(?:([munp]?)s(?:ec)?)?$/;

/** ns-2's second parser, behind `bw_parse`. Undefined for a unit that it does not know. */
export function readStrictBandwidth(value: Value): number | undefined {
  const [digits, unit] = splitQuantity(toText(value));
  const match = STRICT_BANDWIDTH.exec(unit);
  if (!match) return undefined;
  return readReal(digits) * (BANDWIDTH_SCALES[match[1]?.toLowerCase()] ?? 1) * (match[2] === "B" ? 8 : 1);
}

/** The same behind `time_parse` and CBR's `interval_`. */
export function readStrictTime(value: Value): number | undefined {
  return STRICT_TIME.test(splitQuantity(toText(value))[1]) ? readTime(value) : undefined;
}
