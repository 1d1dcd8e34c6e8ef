import type { Site } from "../parser/source.js";
import type { TclClass } from "./otcl/class.js";
import type { TclObject } from "./otcl/object.js";
import type { Procedure } from "./procedure.js";
import type { Value } from "./values/value.js";

/** Where the layers above can step in. They may be set at any time, on `Interp.hooks`. */
export interface InterpHooks {
  /** Takes our own one-line messages, such as that a viewer is missing. The default writes to standard error. */
  notice?: (message: string, site: Site | undefined) => void;
  /** The seed of `rand()`, asked for at its first use if the script has not called `srand`. */
  randomSeed?: () => number;
  /** Stands in for the wall clock in `clock seconds`, `clock clicks` and their kin, from which scripts take seeds. */
  scriptClockMs?: () => number;
  /** Stands in for `pid`, for the same reason. */
  scriptProcessId?: () => number;
  /** May define a command that is looked for and missing, or that is about to be declared as a class. */
  autoload?: (name: string, isDeclared: boolean) => void;
  /** Gives a built-in method, or with no class a command, the look of one written in Tcl. */
  describeBuiltIn?: (cls: TclClass | undefined, name: string, wantsBody: boolean) => Procedure | undefined;
  /** Runs before `info instances`. */
  listingInstances?: () => void;
  /** Runs after a script has defined a method. */
  methodDefined?: (name: string) => void;
  /** Runs when nothing handles a method. It may throw a better error, or return a result to accept the call. */
  unknownMethod?: (self: TclObject, method: string, args: Value[]) => Value | undefined;
  /** Runs before a class that is called with an unknown word creates an object of that name. */
  implicitCreate?: (cls: TclClass, name: string, args: Value[]) => void;
  /** Runs before each `source`. */
  sourcing?: () => void;
  /** Sees every write of a scalar class variable, and returns the value to keep. */
  classVariableSet?: (cls: TclClass, name: string, value: Value) => Value;
}

export interface InterpOptions {
  readonly argv0?: string;
  readonly argv?: readonly string[];
  readonly hooks?: InterpHooks;
}
