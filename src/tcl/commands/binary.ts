/** Bytes, held as strings of the characters 0 to 255: `binary` and `encoding`. */
import { decodeLeniently } from "../../parser/decode.js";
import { choose, command, ensemble, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { ENCODINGS } from "../io/channel.js";
import { checkStringLength } from "../limits.js";
import { list, toList } from "../values/list.js";
import { narrow, toDouble, toInteger } from "../values/numbers.js";
import { double, toText, type Value } from "../values/value.js";

const FIELD = /(\S)(u?)(\*|\d*)/g;
const WIDTHS: Readonly<Record<string, number>> = {
  c: 1,
  s: 2,
  S: 2,
  t: 2,
  i: 4,
  I: 4,
  n: 4,
  w: 8,
  W: 8,
  m: 8,
  f: 4,
  r: 4,
  R: 4,
  d: 8,
  q: 8,
  Q: 8,
};
const REALS = "frRdqQ";
/** Bits in each digit of the fields that spell bytes out. */
const DIGIT_BITS: Readonly<Record<string, number>> = { b: 1, B: 1, h: 4, H: 4 };

function bytesOf(value: Value): Buffer {
  return Buffer.from(toText(value), "latin1");
}

/** Capital letters stand for big-endian numbers, and for digits from the high end of each byte. */
function isBigEnd(type: string): boolean {
  return type < "a";
}

function packNumber(type: string, value: Value): string {
  const bytes = Buffer.alloc(8);
  if (!REALS.includes(type)) bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(toInteger(value))));
  else if (WIDTHS[type] === 4) bytes.writeFloatLE(toDouble(value));
  else bytes.writeDoubleLE(toDouble(value));
  const packed = bytes.subarray(0, WIDTHS[type]);
  return (isBigEnd(type) ? packed.reverse() : packed).toString("latin1");
}

function unpackNumber(type: string, isUnsigned: boolean, packed: string): Value {
  const bytes = Buffer.concat([isBigEnd(type) ? bytesOf(packed).reverse() : bytesOf(packed)], 8);
  if (REALS.includes(type)) return double(WIDTHS[type] === 4 ? bytes.readFloatLE() : bytes.readDoubleLE());
  return narrow(isUnsigned ? bytes.readBigUInt64LE() : BigInt.asIntN(WIDTHS[type] * 8, bytes.readBigUInt64LE()));
}

function inDigitOrder(type: string, digits: string): string {
  return isBigEnd(type) ? digits : Array.from(digits).reverse().join("");
}

function packField(type: string, count: string, value: Value): string {
  if (WIDTHS[type]) {
    const items = count === "" ? [value] : toList(value);
    if (items.length < Number(count)) throw new TclError("number of elements in list does not match count");
    return items
      .slice(0, /\d/.test(count) ? Number(count) : undefined)
      .map((item) => packNumber(type, item))
      .join("");
  }
  const text = toText(value);
  const length = count === "*" ? text.length : Number(count || 1);
  if (!DIGIT_BITS[type]) return text.slice(0, length).padEnd(length, type === "a" ? "\0" : " ");
  const perByte = 8 / DIGIT_BITS[type];
  return text
    .slice(0, length)
    .padEnd(length, "0")
    .replace(new RegExp(`[^]{1,${perByte}}`, "g"), (digits) =>
      String.fromCharCode(parseInt(inDigitOrder(type, digits.padEnd(perByte, "0")), 2 ** DIGIT_BITS[type])),
    );
}

function fieldsOf(template: Value): [type: string, isUnsigned: boolean, count: string][] {
  return Array.from(toText(template).matchAll(FIELD), ([, type, flag, count]) => {
    if (!WIDTHS[type] && !"aAbBhHxX@".includes(type)) throw new TclError(`bad field specifier "${type}"`);
    checkStringLength(Number(count) || 0);
    return [type, flag === "u", count];
  });
}

/** Where `x`, `X` or `@` moves the cursor. */
function moved(type: string, count: string, at: number, end: number): number {
  if (count === "*") return type === "X" ? 0 : end;
  return type === "@" ? Number(count) : Math.max(at + Number(count || 1) * (type === "x" ? 1 : -1), 0);
}

function takeArgument(args: Value[]): Value {
  if (args.length === 0) throw new TclError("not enough arguments for all format specifiers");
  return args.shift()!;
}

function format([template, ...args]: Value[]): string {
  let bytes = "";
  let at = 0;
  for (const [type, , count] of fieldsOf(template)) {
    if ("X@".includes(type)) bytes = bytes.padEnd((at = moved(type, count, at, bytes.length)), "\0");
    else {
      const packed = type === "x" ? packField("a", count, "") : packField(type, count, takeArgument(args));
      bytes = bytes.slice(0, at) + packed + bytes.slice((at += packed.length));
      checkStringLength(bytes.length);
    }
  }
  return bytes;
}

function unpackField(
  type: string,
  isUnsigned: boolean,
  count: string,
  rest: string,
): [Value, length: number] | undefined {
  const bytesEach = WIDTHS[type] ?? (DIGIT_BITS[type] ?? 8) / 8;
  const items = count === "*" ? Math.floor(rest.length / bytesEach) : Number(count || 1);
  const length = Math.ceil(items * bytesEach);
  if (length > rest.length) return undefined;
  const packed = rest.slice(0, length);
  if (WIDTHS[type]) {
    const at = (index: number): string => packed.slice(index * bytesEach, (index + 1) * bytesEach);
    return [list(Array.from({ length: items }, (_, index) => unpackNumber(type, isUnsigned, at(index)))), length];
  }
  if (!DIGIT_BITS[type]) return [type === "A" ? packed.replaceAll("\0", " ").trimEnd() : packed, length];
  const digitsOf = (byte: number): string => byte.toString(2 ** DIGIT_BITS[type]).padStart(1 / bytesEach, "0");
  return [
    Array.from(bytesOf(packed), (byte) => inDigitOrder(type, digitsOf(byte)))
      .join("")
      .slice(0, items),
    length,
  ];
}

function scan([value, template, ...variables]: Value[], { frame }: Interp): number {
  const bytes = toText(value);
  let at = 0;
  let stored = 0;
  for (const [type, isUnsigned, count] of fieldsOf(template)) {
    if ("xX@".includes(type)) at = Math.min(moved(type, count, at, bytes.length), bytes.length);
    else {
      const name = toText(takeArgument(variables));
      const field = unpackField(type, isUnsigned, count, bytes.slice(at));
      if (field === undefined) break;
      frame.set(name, field[0]);
      at += field[1];
      stored++;
    }
  }
  return stored;
}

function isUtf8(args: Value[]): boolean {
  return args.length === 1 || choose(args[0], ENCODINGS, "encoding") === "utf-8";
}

const SPELLINGS = ["base64", "hex"] as const;

export const BINARY_COMMANDS: CommandTable = {
  binary: ensemble("binary", {
    decode: command("binary decode format data", 2, 2, ([kind, text]) =>
      Buffer.from(toText(text), choose(kind, SPELLINGS, "format")).toString("latin1"),
    ),
    encode: command("binary encode format data", 2, 2, ([kind, bytes]) =>
      bytesOf(bytes).toString(choose(kind, SPELLINGS, "format")),
    ),
    format: command("binary format formatString ?arg ...?", 1, Infinity, format),
    scan: command("binary scan value formatString ?varName ...?", 2, Infinity, scan),
  }),
  encoding: ensemble("encoding", {
    convertfrom: command("encoding convertfrom ?encoding? data", 1, 2, (args) =>
      isUtf8(args) ? decodeLeniently(bytesOf(args.at(-1)!)) : args[1],
    ),
    convertto: command("encoding convertto ?encoding? data", 1, 2, (args) =>
      Buffer.from(toText(args.at(-1)!), isUtf8(args) ? "utf8" : "latin1").toString("latin1"),
    ),
    names: command("encoding names", 0, 0, () => list(ENCODINGS)),
    system: command("encoding system", 0, 0, () => "utf-8"),
  }),
};
