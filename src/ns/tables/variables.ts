import type { DeclaredVariable, Default, Kind } from "../../network/declarations.js";
import { formatG } from "../../tcl/values/float-text.js";
import type { Value } from "../../tcl/values/value.js";
import { readBandwidth, readBool, readInt, readReal, readTime } from "./units.js";

export * from "../../network/declarations.js";

/** One row of a class's table. Without `get` and `set` the value lives in the object's `Settings`. */
export interface Variable<P = unknown> extends DeclaredVariable {
  /** It counts up from whatever the script last wrote. */
  readonly isCounter?: boolean;
  /** Another name for a variable of the same object. */
  readonly aliasOf?: string;
  get?(object: P): number;
  /** `text` is what the script wrote, for the few variables that parse it in their own way. */
  set?(object: P, value: number, text: Value): void;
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
