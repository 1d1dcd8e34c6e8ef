import type { Value } from "../values/value.js";
import type { TclClass } from "./class.js";
import type { TclObject } from "./object.js";

/** A method written in TypeScript. Returning nothing gives the empty string. */
export type NativeMethod<P> = (payload: P, args: Value[], self: TclObject<P>) => Value | void;

/** A variable that lives in the payload. `set`, `instvar` and `upvar` all reach it through these two. */
export interface BoundVariable<P> {
  get(payload: P, self: TclObject<P>): Value;
  set(payload: P, value: Value, self: TclObject<P>): void;
}

/**
 * A built-in class. Its tables are read on first use and never copied per object, so a class that a script does not
 * use costs next to nothing. Subclasses, built-in or scripted, inherit everything but `defaults`.
 */
export interface NativeClass<P = unknown> {
  readonly name: string;
  /** The name of a class defined earlier. The default is `SplitObject`, the root of all built-in classes. */
  readonly superclass?: string;
  /** Makes the payload when `init` reaches `SplitObject`. Only the nearest class's `create` runs. */
  create?(self: TclObject<P>, args: Value[]): P;
  /** Runs after `create`, base classes first. A script's `instproc init` on this same class replaces it. */
  init?(payload: P, args: Value[], self: TclObject<P>): void;
  /** Runs on `delete`, subclasses first. */
  destroy?(payload: P, self: TclObject<P>): void;
  readonly methods?: Readonly<Record<string, NativeMethod<P>>>;
  /** Methods of the class object itself, such as `Simulator instance`. */
  readonly classMethods?: Readonly<Record<string, (args: Value[], self: TclClass) => Value | void>>;
  readonly bound?: Readonly<Record<string, BoundVariable<P>>>;
  /** Told when a script's `$object set` writes a variable that is not bound. Only the nearest class's runs. */
  unboundSet?(payload: P, name: string, self: TclObject<P>): void;
  /** The class variables that it starts with. */
  readonly defaults?: Readonly<Record<string, Value>>;
}
