import { TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { asNumeric, isInteger, magnitudeOf, narrow, toBool, toDouble, toInteger } from "../values/numbers.js";
import type { Integer, Numeric } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";
import { checkedDouble, compareNumbers, negate, realPower } from "./arithmetic.js";

interface MathFunction {
  /** Undefined if it takes any number of arguments from one up. */
  readonly arity: number | undefined;
  apply(args: readonly Value[], interp: Interp): Value;
}

const MODULUS = 2 ** 31 - 1;
const MULTIPLIER = 16807;
/** What Tcl mixes into a seed that the generator would never leave. */
const SEED_MASK = 123459876;

/** The minimal standard generator (Park and Miller 1988), which gives Tcl's own numbers for a seed. */
class Random {
  private state: number | undefined;

  constructor(private readonly interp: Interp) {}

  seed(seed: Integer): this {
    const state = Number(BigInt.asUintN(31, BigInt(seed)));
    this.state = state === 0 || state === MODULUS ? state ^ SEED_MASK : state;
    return this;
  }

  next(): number {
    const { hooks, host } = this.interp;
    if (this.state === undefined) this.seed(Math.floor(hooks.randomSeed?.() ?? host.wallClockMs() * 1000));
    this.state = (this.state! * MULTIPLIER) % MODULUS;
    return this.state * (1 / MODULUS);
  }
}

function toNumeric(value: Value): Numeric {
  const numeric = asNumeric(value);
  if (numeric === undefined) throw new TclError(`expected number but got "${toText(value)}"`);
  if (Number.isNaN(numeric)) toDouble(numeric);
  return numeric;
}

function whole(value: Value, rounding: (x: number) => number): Integer {
  const numeric = toNumeric(value);
  if (isInteger(numeric)) return numeric;
  const rounded = rounding(magnitudeOf(numeric));
  if (!Number.isFinite(rounded)) throw new TclError("integer value too large to represent");
  return Number.isSafeInteger(rounded) ? rounded + 0 : BigInt(rounded);
}

function machineWord(value: Value): Integer {
  const integer = whole(value, Math.trunc);
  return typeof integer === "bigint" ? narrow(BigInt.asIntN(64, integer)) : integer;
}

function absolute(value: Value): Numeric {
  const numeric = toNumeric(value);
  return isInteger(numeric) ? (numeric < 0 ? negate(numeric) : numeric) : checkedDouble(Math.abs(magnitudeOf(numeric)));
}

function integerRoot(value: Value): Integer {
  if (toDouble(value) < 0) throw new TclError("square root of negative argument");
  const square = BigInt(whole(value, Math.trunc));
  let root = 1n << BigInt(square.toString(16).length * 2);
  while (root * root > square) root = (root + square / root) >> 1n;
  return narrow(root);
}

function unary(apply: (value: Value, interp: Interp) => Value): MathFunction {
  return { arity: 1, apply: (args, interp) => apply(args[0], interp) };
}

function real(apply: (x: number) => number): MathFunction {
  return unary((value) => checkedDouble(apply(toDouble(value))));
}

function realPair(apply: (x: number, y: number) => number): MathFunction {
  return { arity: 2, apply: ([x, y]) => checkedDouble(apply(toDouble(x), toDouble(y))) };
}

function extreme(sign: number): MathFunction {
  const checked = (value: Value): Numeric => asNumeric(value) ?? toDouble(value);
  return {
    arity: undefined,
    apply: (args) => args.map(checked).reduce((best, next) => (compareNumbers(next, best) * sign > 0 ? next : best)),
  };
}

const SAME_IN_JAVASCRIPT = "acos asin atan ceil cos cosh exp floor log log10 sin sinh sqrt tan tanh".split(" ");

export const MATH_FUNCTIONS: ReadonlyMap<string, MathFunction> = new Map([
  ...SAME_IN_JAVASCRIPT.map((name) => [name, real(Math[name as "sin"])] as const),
  ["atan2", realPair(Math.atan2)],
  ["hypot", realPair(Math.hypot)],
  ["fmod", realPair((x, y) => x % y)],
  ["pow", realPair(realPower)],
  ["double", real((x) => x)],
  ["abs", unary(absolute)],
  ["bool", unary((value) => Number(toBool(value)))],
  ["int", unary(machineWord)],
  ["wide", unary(machineWord)],
  ["entier", unary((value) => whole(value, Math.trunc))],
  ["round", unary((value) => whole(value, (x) => Math.sign(x) * Math.round(Math.abs(x))))],
  ["isqrt", unary(integerRoot)],
  ["min", extreme(-1)],
  ["max", extreme(1)],
  ["rand", { arity: 0, apply: (_, interp) => interp.state(Random).next() }],
  ["srand", unary((seed, interp) => interp.state(Random).seed(toInteger(seed)).next())],
]);

export function callMathFunction(name: string, math: MathFunction, args: readonly Value[], interp: Interp): Value {
  if (args.length < (math.arity ?? 1)) throw new TclError(`not enough arguments for math function "${name}"`);
  if (args.length > (math.arity ?? Infinity)) throw new TclError(`too many arguments for math function "${name}"`);
  return math.apply(args, interp);
}
