import type { Site } from "../parser/source.js";
import { toText, type Value } from "./values/value.js";

interface ErrorDetails {
  /** The word at fault. The caret points at it when the failing command holds it. */
  readonly word?: string;
  /** The names that `word` could have been; the nearest is suggested. Called only if the error is shown. */
  readonly known?: () => Iterable<string>;
  /** Advice shown beside the caret. It is not part of the message that `catch` sees. */
  readonly hint?: string;
  /** Tcl's `errorCode`. */
  readonly code?: Value;
  /** A fatal error passes through `catch` and `try`. */
  readonly fatal?: boolean;
}

/** One step of the way from an error back to the top level. */
export interface Caller {
  /** What was running, such as `proc finish`. */
  readonly inside: string;
  /** Where it was called or scheduled. */
  readonly site: Site | undefined;
}

/** An error that a script can catch. The interpreter adds the place as the error travels up. */
export class TclError extends Error {
  site: Site | undefined;
  readonly callers: Caller[] = [];
  /** The start of `errorInfo`, when the script gave one. */
  info: string | undefined;

  constructor(
    message: string,
    public details: ErrorDetails = {},
  ) {
    super(message);
  }

  /** An error made by `error`, `throw` or `return`. */
  static raised(message: Value, info: Value | undefined, code: Value | undefined): TclError {
    const error = new TclError(toText(message), { code });
    error.info = toText(info ?? "") || undefined;
    return error;
  }

  /** Makes the error pass through `catch`, as an error in an `at` callback does in ns-2. */
  makeFatal(): this {
    this.details = { ...this.details, fatal: true };
    return this;
  }
}

/** Thrown by `exit`. No script can catch it. */
export class ExitSignal extends Error {
  constructor(readonly code: number) {
    super(`exit ${code}`);
  }
}

/** Thrown when the reader of standard output has gone, as `head` does. The run should end without a word. */
export class ClosedPipeSignal extends Error {}

export function wrongArgs(usage: string): TclError {
  return new TclError(`wrong # args: should be "${usage}"`, { code: "TCL WRONGARGS" });
}

/** Throws Tcl's usual complaint unless there are `min` to `max` arguments. */
export function checkArgs(args: readonly unknown[], min: number, max: number, usage: string): void {
  if (args.length < min || args.length > max) throw wrongArgs(usage);
}
