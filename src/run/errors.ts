import { SimulationError } from "../network/errors.js";
import { ClosedPipeSignal } from "../tcl/errors.js";
import { HostError } from "../tcl/host.js";

export const EXIT_CODES = {
  failure: 1,
  usage: 2,
  internalError: 70,
  timeout: 124,
  interrupted: 130,
  closedPipe: 141,
} as const;

/** A fault outside the script, such as a result file that cannot be written. Its message is for the user. */
export class UserError extends Error {
  constructor(
    message: string,
    readonly exitCode: number = EXIT_CODES.failure,
  ) {
    super(message);
  }
}

/** A wrong option or argument. */
export class UsageError extends UserError {
  constructor(message: string) {
    super(message, EXIT_CODES.usage);
  }
}

/** The system's reason for a failure, such as "no space left on device". */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}

/** Why a run is over. `finished` means that the script reached its end or called `exit`. */
export type Ending = "finished" | "until" | "error" | "timeout" | "interrupted";

/** Thrown through the engine and the interpreter to end a run from outside. No script can catch it. */
export class StopSignal extends Error {
  constructor(
    readonly ending: Ending,
    readonly exitCode: number,
    message: string,
  ) {
    super(message);
  }
}

/** What to tell the user of anything thrown. Only `FLUIDNS_DEBUG` shows a JavaScript stack. */
export function describeFault(error: unknown): { message: string; exitCode: number } {
  if (error instanceof UserError || error instanceof StopSignal)
    return { message: error.message, exitCode: error.exitCode };
  if (error instanceof ClosedPipeSignal) return { message: "", exitCode: EXIT_CODES.closedPipe };
  if (error instanceof HostError || error instanceof SimulationError)
    return { message: error.message, exitCode: EXIT_CODES.failure };
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  const detail = process.env.FLUIDNS_DEBUG
    ? stack
    : `${message}\nThis is a fault in fluidns. FLUIDNS_DEBUG=1 shows where.`;
  return { message: `internal error: ${detail}`, exitCode: EXIT_CODES.internalError };
}
