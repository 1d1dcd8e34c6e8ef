// How a model's file declares its ns-2 class. `run/` hands the declarations to `ns/`, which makes the classes.
import { SimulationError } from "./errors.js";
import type { QueueDeclaration } from "./queue.js";
import type { ControlDeclaration } from "./tcp-settings.js";

/** How a variable reads a script's text. A `traced` one is a real that prints with six digits. */
export type Kind = "int" | "real" | "traced" | "bool" | "bandwidth" | "time";

/** A class variable keeps its text, so give `"1.5Mb"` or `"0.10"` as ns-2 prints it. */
export type Default = string | number | boolean;

export interface DeclaredVariable {
  readonly kind: Kind;
  /** Absent if ns-2 has no class variable of this name. The object then starts at 0. */
  readonly initial?: Default;
  /** `inert`: it changes nothing in ns-2 either. `unmodelled`: it does there, so setting it warns. */
  readonly effect: "modelled" | "inert" | "unmodelled";
}

/** A later declaration with the name of an earlier class adds to that class. */
export interface ClassDeclaration {
  readonly name: string;
  readonly superclass?: string;
  /** Inherited. A subclass may declare one again, say with another default or effect. */
  readonly variables?: Readonly<Record<string, DeclaredVariable>>;
  /** More class variables: other defaults for inherited variables, or ones that no object is bound to. */
  readonly defaults?: Readonly<Record<string, Default>>;
}

/** All that the models declare, a list for each family. */
export interface Declarations {
  readonly queues: readonly QueueDeclaration[];
  readonly controls: readonly ControlDeclaration[];
}

/** An object's variables by their ns-2 names. A record never changes, and objects with equal values share it. */
export interface Values {
  /** 0 for a name that the class does not have. */
  number(name: string): number;
  flag(name: string): boolean;
  with(name: string, value: number): this;
  /** Calls `translate` once for this record, so equal values give the engine one object. Pass a lasting function. */
  derive<T>(translate: (values: this) => T): T;
}

function ofKind(kind: Kind): (initial?: Default) => DeclaredVariable {
  return (initial) => ({ kind, initial, effect: "modelled" });
}

export const int = ofKind("int");
export const real = ofKind("real");
export const traced = ofKind("traced");
export const bool = ofKind("bool");
export const bandwidth = ofKind("bandwidth");
export const time = ofKind("time");

export function inert<Variable extends DeclaredVariable>(variable: Variable): Variable {
  return { ...variable, effect: "inert" };
}

export function unmodelled<Variable extends DeclaredVariable>(variable: Variable): Variable {
  return { ...variable, effect: "unmodelled" };
}

/** `owner` begins the error, as in "a queue". */
export function positive(values: Values, name: string, owner = "a queue"): number {
  const value = values.number(name);
  if (!(value > 0)) throw new SimulationError(`${owner}'s ${name} must be above 0, but is ${value}`);
  return value;
}
