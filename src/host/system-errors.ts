import { HostError } from "../tcl/host.js";

/** Where Tcl's words differ from Node's. */
const TCL_WORDING: Readonly<Record<string, string>> = {
  EEXIST: "file already exists",
  EFBIG: "file too large",
  ELOOP: "too many levels of symbolic links",
  ENAMETOOLONG: "file name too long",
  EPERM: "not owner",
  EPIPE: "broken pipe",
  ERR_INVALID_ARG_VALUE: "invalid argument",
  ERR_FS_CP_EEXIST: "file already exists",
  E2BIG: "argument list too long",
};

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function asHostError(error: unknown): unknown {
  const code = codeOf(error);
  if (typeof code !== "string" || error instanceof HostError) return error;
  const { message } = error as Error;
  return new HostError(code, TCL_WORDING[code] ?? /^\w+: ([^,]+)/.exec(message)?.[1] ?? message);
}

/** Runs a call to the operating system, and reports its failure as a `HostError`. */
export function system<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw asHostError(error);
  }
}
