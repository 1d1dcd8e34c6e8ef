import { formatG } from "../../tcl/values/float-text.js";
import type { Value } from "../../tcl/values/value.js";
import { readBandwidth, readBool, readInt, readReal, readTime } from "./units.js";

/** How a variable reads a script's text. A `traced` one is a real that prints with six digits. */
export type Kind = "int" | "real" | "traced" | "bool" | "bandwidth" | "time";

/** `inert`: it changes nothing in ns-2 either. `unmodelled`: it does there, so setting it warns. */
type Effect = "modelled" | "inert" | "unmodelled";

/** A class variable keeps its text, so give `"1.5Mb"` or `"0.10"` as ns-2 prints it. */
export type Default = string | number | boolean;

/** One row of a class's table. Without `get` and `set` the value lives in the object's `Settings`. */
export interface Variable<P = unknown> {
  readonly kind: Kind;
  /** Absent if ns-2 has no class variable of this name. The object then starts at 0. */
  readonly initial?: Default;
  readonly effect: Effect;
  /** It counts up from whatever the script last wrote. */
  readonly isCounter?: boolean;
  /** Another name for a variable of the same object. */
  readonly aliasOf?: string;
  get?(object: P): number;
  /** `text` is what the script wrote, for the few variables that parse it in their own way. */
  set?(object: P, value: number, text: Value): void;
}

function ofKind(kind: Kind): (initial?: Default) => Variable {
  return (initial) => ({ kind, initial, effect: "modelled" });
}

export const int = ofKind("int");
export const real = ofKind("real");
export const traced = ofKind("traced");
export const bool = ofKind("bool");
export const bandwidth = ofKind("bandwidth");
export const time = ofKind("time");

export function inert<P>(variable: Variable<P>): Variable<P> {
  return { ...variable, effect: "inert" };
}

export function unmodelled<P>(variable: Variable<P>): Variable<P> {
  return { ...variable, effect: "unmodelled" };
}

/** Kept by the object or the engine. Without `set`, a write changes nothing and warns. */
export function live<P>(variable: Variable, get: (object: P) => number, set?: Variable<P>["set"]): Variable<P> {
  return { ...variable, get, set };
}

/** A total that only grows. The script may reset it, which the engine never sees. */
export function counter<P>(variable: Variable, total: (object: P) => number): Variable<P> {
  return { ...variable, get: total, isCounter: true };
}

export function alias(name: string, initial?: Default): Variable {
  return { kind: "real", initial, effect: "modelled", aliasOf: name };
}

export const READERS: Readonly<Record<Kind, (value: Value) => number>> = {
  int: readInt,
  real: readReal,
  traced: readReal,
  bool: readBool,
  bandwidth: readBandwidth,
  time: readTime,
};

/** A double as ns-2's C++ side hands it to a script: 17 digits, and no `.0` on a whole number. */
export function realValue(x: number): Value {
  return Math.abs(x) < Number.MAX_SAFE_INTEGER ? x + 0 : formatG(x, 17);
}

export function shownAs(kind: Kind, x: number): Value {
  if (kind === "int" || kind === "bool") return Math.round(x) + 0;
  return kind === "traced" ? formatG(x) : realValue(x);
}
