import { TclError } from "../errors.js";
import { HostError } from "../host.js";
import { list } from "../values/list.js";

/** Runs a call to the host, and turns its failure into Tcl's "`what`: reason". */
export function attempt<T>(what: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    throw new TclError(`${what}: ${error.message}`, { code: list(["POSIX", error.code, error.message]) });
  }
}

/** The result of a call to the host, or undefined if it fails. */
export function unlessFailing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof HostError) return undefined;
    throw error;
  }
}
