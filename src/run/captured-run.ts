import { StringDecoder } from "node:string_decoder";
import type { Stream } from "../tcl/index.js";
import type { RunRequest } from "./request.js";
import { type RunOutcome, runScript, type Surroundings } from "./run.js";

export interface CapturedOutcome extends RunOutcome {
  readonly stdout: string;
  /** Ends with the error, if there was one, as on a terminal. */
  readonly stderr: string;
}

class Capture implements Stream {
  text = "";
  private readonly decoder = new StringDecoder();

  write(bytes: Uint8Array): void {
    this.text += this.decoder.write(bytes);
  }
}

/** Like `runScript`, with no standard input, and the output kept as text. */
export function runCaptured(
  request: RunRequest,
  surroundings: Omit<Surroundings, "stdout" | "stderr"> = {},
): CapturedOutcome {
  const [stdout, stderr] = [new Capture(), new Capture()];
  const outcome = runScript(request, { stdin: { read: () => 0 }, ...surroundings, stdout, stderr });
  return {
    ...outcome,
    stdout: stdout.text,
    stderr: stderr.text + (outcome.error === undefined ? "" : `${outcome.error}\n`),
  };
}
