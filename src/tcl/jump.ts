import { TclError } from "./errors.js";
import type { Shaped, Value } from "./values/value.js";

export const OK = 0;
export const ERROR = 1;
export const RETURN = 2;
export const BREAK = 3;
export const CONTINUE = 4;

/**
 * A `return`, `break` or `continue` on its way out. Commands hand it up as their result, which is far cheaper than
 * an exception; it is thrown only out of a command substitution.
 */
export class Jump implements Shaped {
  constructor(
    readonly code: number,
    readonly value: Value = "",
    /** Procedures still to leave before `code` takes effect. */
    readonly level = 0,
    readonly options?: ReadonlyMap<string, Value>,
  ) {}

  /** What `catch` reports. */
  get visibleCode(): number {
    return this.level > 0 ? RETURN : this.code;
  }

  toText(): string {
    throw this;
  }
}

/** Carries out a jump whose level has run down. */
export function complete(code: number, value: Value, options?: ReadonlyMap<string, Value>): Value {
  if (code === OK) return value;
  if (code === RETURN) return new Jump(OK, value, 1);
  if (code !== ERROR) return new Jump(code, value);
  throw TclError.raised(value, options?.get("-errorinfo"), options?.get("-errorcode"));
}

function strayJump(code: number): TclError {
  if (code !== BREAK && code !== CONTINUE) return new TclError(`command returned bad code: ${code}`);
  return new TclError(`invoked "${code === BREAK ? "break" : "continue"}" outside of a loop`);
}

/** What a jump becomes at the end of a procedure or a file. */
export function leaveProcedure(jump: Jump): Value {
  if (jump.level === 0) {
    if (jump.code === BREAK || jump.code === CONTINUE) throw strayJump(jump.code);
    return jump;
  }
  if (jump.level === 1) return complete(jump.code, jump.value, jump.options);
  return new Jump(jump.code, jump.value, jump.level - 1, jump.options);
}

/** The result as TypeScript callers get it: never a jump. */
export function settle(result: Value): Value {
  if (!(result instanceof Jump)) return result;
  const value = result.level > 0 ? complete(result.code, result.value, result.options) : result;
  if (!(value instanceof Jump)) return value;
  if (value.level > 0) return value.value;
  throw strayJump(value.code);
}
