/** Tcl's operators: integers are exact at any size, and one double makes the result a double. */
import { TclError } from "../errors.js";
import { toList } from "../values/list.js";
import {
  asNumeric,
  checkIntegerBits,
  isInteger,
  looksLikeBadOctal,
  magnitudeOf,
  narrow,
  parseBooleanWord,
  type Integer,
  type Numeric,
} from "../values/numbers.js";
import { double, toText, type Value } from "../values/value.js";

type BinaryOperator = (left: Value, right: Value) => Value;

const { isSafeInteger } = Number;

function domainError(): TclError {
  const message = "domain error: argument not in valid range";
  return new TclError(message, { code: `ARITH DOMAIN {${message}}` });
}

export function checkedDouble(x: number): Numeric {
  if (Number.isNaN(x)) throw domainError();
  return double(x);
}

function badOperand(description: string, operator: string, value: Value): TclError {
  const text = toText(value);
  return new TclError(`can't use ${description} as operand of "${operator}"`, {
    code: `ARITH DOMAIN {${description}}`,
    hint: text === "" ? undefined : `the operand is "${text.slice(0, 60)}"`,
  });
}

function numericOperand(value: Value, operator: string): Numeric {
  const numeric = asNumeric(value);
  if (Number.isNaN(numeric)) throw badOperand("non-numeric floating-point value", operator, value);
  if (numeric !== undefined) return numeric;
  const text = toText(value);
  if (text === "") throw badOperand("empty string", operator, value);
  throw badOperand(looksLikeBadOctal(text) ? "invalid octal number" : "non-numeric string", operator, value);
}

function integerOperand(value: Value, operator: string): Integer {
  const numeric = numericOperand(value, operator);
  if (!isInteger(numeric)) throw badOperand("floating-point value", operator, value);
  return numeric;
}

function mixed(
  operator: string,
  exact: (a: bigint, b: bigint) => bigint,
  approximate: (a: number, b: number) => number,
): BinaryOperator {
  return (left, right) => {
    const a = numericOperand(left, operator);
    const b = numericOperand(right, operator);
    if (isInteger(a) && isInteger(b)) return narrow(exact(BigInt(a), BigInt(b)));
    return checkedDouble(approximate(magnitudeOf(a), magnitudeOf(b)));
  };
}

function integral(operator: string, exact: (a: bigint, b: bigint) => bigint): BinaryOperator {
  return (left, right) =>
    narrow(exact(BigInt(integerOperand(left, operator)), BigInt(integerOperand(right, operator))));
}

function bitLength(x: bigint): number {
  return (x < 0n ? -x : x).toString(16).length * 4;
}

function floorRemainder(a: bigint, b: bigint): bigint {
  if (b === 0n) throw new TclError("divide by zero", { code: "ARITH DIVZERO {divide by zero}" });
  return ((a % b) + b) % b;
}

function exactProduct(a: bigint, b: bigint): bigint {
  checkIntegerBits(bitLength(a) + bitLength(b));
  return a * b;
}

function refuseZeroToNegative(base: Integer, exponent: Integer): void {
  if (Number(base) === 0 && exponent < 0) throw new TclError("exponentiation of zero by negative power");
}

function exactPower(base: bigint, exponent: bigint): bigint {
  refuseZeroToNegative(base, exponent);
  if (base >= -1n && base <= 1n) return exponent === 0n ? 1n : base ** (2n - (exponent & 1n));
  if (exponent < 0n) return 0n;
  checkIntegerBits(Math.min(Math.log2(Math.abs(Number(base))), bitLength(base)) * Number(exponent));
  return base ** exponent;
}

/** C's `pow`, which differs from JavaScript's for a base of ±1. */
export function realPower(base: number, exponent: number): number {
  return Math.abs(base) === 1 && !Number.isFinite(exponent) ? 1 : base ** exponent;
}

function shiftCount(count: bigint): bigint {
  if (count < 0n) throw new TclError("negative shift argument");
  return count;
}

function shiftLeft(a: bigint, count: bigint): bigint {
  if (shiftCount(count) === 0n || a === 0n) return a;
  checkIntegerBits(bitLength(a) + Number(count));
  return a << count;
}

const slowSum = mixed(
  "+",
  (a, b) => a + b,
  (a, b) => a + b,
);
const slowDifference = mixed(
  "-",
  (a, b) => a - b,
  (a, b) => a - b,
);
const slowProduct = mixed("*", exactProduct, (a, b) => a * b);
const slowQuotient = mixed(
  "/",
  (a, b) => (a - floorRemainder(a, b)) / b,
  (a, b) => a / b,
);
const slowRemainder = integral("%", floorRemainder);

/** The result of an operation on two plain numbers, or undefined if it needs big integers or is no number. */
function plainResult(a: number, b: number, result: number): Value | undefined {
  if (isSafeInteger(a) && isSafeInteger(b)) return isSafeInteger(result) ? result + 0 : undefined;
  return Number.isNaN(result) ? undefined : double(result);
}

export function add(a: Value, b: Value): Value {
  return (typeof a === "number" && typeof b === "number" ? plainResult(a, b, a + b) : undefined) ?? slowSum(a, b);
}

function subtract(a: Value, b: Value): Value {
  return (
    (typeof a === "number" && typeof b === "number" ? plainResult(a, b, a - b) : undefined) ?? slowDifference(a, b)
  );
}

function multiply(a: Value, b: Value): Value {
  return (typeof a === "number" && typeof b === "number" ? plainResult(a, b, a * b) : undefined) ?? slowProduct(a, b);
}

function isSmall(value: Value): value is number {
  return typeof value === "number" && (value | 0) === value;
}

function divide(a: Value, b: Value): Value {
  return isSmall(a) && isSmall(b) && b !== 0 ? Math.floor(a / b) + 0 : slowQuotient(a, b);
}

function remainder(a: Value, b: Value): Value {
  // Below 2^52 the quotient never rounds to the next whole number, and `%` on such doubles is far slower.
  const isExact = isSafeInteger(a) && Math.abs(a as number) < 2 ** 52 && isSmall(b) && b !== 0;
  return isExact ? (a as number) - Math.floor((a as number) / b) * b + 0 : slowRemainder(a, b);
}

export function compareTexts(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

export function compareNumbers(left: Numeric, right: Numeric): number {
  const a = typeof left === "object" ? left.value : left;
  const b = typeof right === "object" ? right.value : right;
  if (a < b) return -1;
  return a >= b ? Number(a > b) : NaN;
}

/** As numbers if both are, and otherwise as strings. NaN if they have no order. */
function compare(left: Value, right: Value): number {
  const a = asNumeric(left);
  const b = a === undefined ? undefined : asNumeric(right);
  return a === undefined || b === undefined ? compareTexts(toText(left), toText(right)) : compareNumbers(a, b);
}

function isMember(element: Value, elements: Value): boolean {
  const text = toText(element);
  return toList(elements).some((each) => toText(each) === text);
}

export const BINARY_OPERATORS: Readonly<Record<string, BinaryOperator>> = {
  "+": add,
  "-": subtract,
  "*": multiply,
  "/": divide,
  "%": remainder,
  "**": mixed("**", exactPower, (a, b) => {
    refuseZeroToNegative(a, b);
    return realPower(a, b);
  }),
  "<<": integral("<<", shiftLeft),
  ">>": integral(">>", (a, b) => a >> shiftCount(b)),
  "&": integral("&", (a, b) => a & b),
  "|": integral("|", (a, b) => a | b),
  "^": integral("^", (a, b) => a ^ b),
  "<": (a, b) => (compare(a, b) < 0 ? 1 : 0),
  ">": (a, b) => (compare(a, b) > 0 ? 1 : 0),
  "<=": (a, b) => (compare(a, b) <= 0 ? 1 : 0),
  ">=": (a, b) => (compare(a, b) >= 0 ? 1 : 0),
  "==": (a, b) => (compare(a, b) === 0 ? 1 : 0),
  "!=": (a, b) => (compare(a, b) === 0 ? 0 : 1),
  eq: (a, b) => (toText(a) === toText(b) ? 1 : 0),
  ne: (a, b) => (toText(a) === toText(b) ? 0 : 1),
  in: (a, b) => Number(isMember(a, b)),
  ni: (a, b) => Number(!isMember(a, b)),
};

export function negate(numeric: Numeric): Numeric {
  if (typeof numeric === "bigint") return -numeric;
  return isSafeInteger(numeric) ? 0 - (numeric as number) : double(-magnitudeOf(numeric));
}

function not(value: Value): Value {
  const truth = typeof value === "number" ? undefined : parseBooleanWord(toText(value));
  return (truth ?? magnitudeOf(numericOperand(value, "!")) !== 0) ? 0 : 1;
}

export const UNARY_OPERATORS: Readonly<Record<string, (operand: Value) => Value>> = {
  "-": (a) => negate(numericOperand(a, "-")),
  "+": (a) => numericOperand(a, "+"),
  "~": (a) => narrow(~BigInt(integerOperand(a, "~"))),
  "!": not,
};
