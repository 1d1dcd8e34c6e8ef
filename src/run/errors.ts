export const EXIT_CODES = {
  failure: 1,
  usage: 2,
  internalError: 70,
  timeout: 124,
  interrupted: 130,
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
