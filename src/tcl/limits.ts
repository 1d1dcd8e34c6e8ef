import { TclError } from "./errors.js";

/** Calls and evaluations inside one another. Tcl's own default. */
export const MAX_CALL_DEPTH = 1000;
/** Characters in one string. */
export const MAX_STRING_LENGTH = 2 ** 28;
/** Elements in one list, and entries in one array or dictionary. */
const MAX_ELEMENTS = 10_000_000;
/** Bits in one integer. */
export const MAX_INTEGER_BITS = 2 ** 20;

export function tooLarge(what: string, limit: number, unit: string): TclError {
  return new TclError(`${what} too large: the limit is ${limit} ${unit}`, { code: "TCL MEMORY" });
}

export function checkStringLength(length: number): void {
  if (length > MAX_STRING_LENGTH) throw tooLarge("string", MAX_STRING_LENGTH, "characters");
}

export function checkElementCount(count: number, what = "list"): void {
  if (count > MAX_ELEMENTS) throw tooLarge(what, MAX_ELEMENTS, "elements");
}

export function tooDeep(): TclError {
  return new TclError("too many nested evaluations (infinite loop?)", {
    code: "TCL LIMIT STACK",
    hint: `calls may nest ${MAX_CALL_DEPTH} deep, or as far as Node's stack allows; node --stack-size=4000 gives it more`,
  });
}

/** The engine's own limits, in our words. Any other `RangeError` is a fault of ours and stays as it is. */
export function asLimitError(error: RangeError): Error {
  if (error.message.includes("call stack")) return tooDeep();
  if (error.message.includes("string length")) return tooLarge("string", MAX_STRING_LENGTH, "characters");
  return error.message.includes("BigInt size") ? tooLarge("integer", MAX_INTEGER_BITS, "bits") : error;
}
