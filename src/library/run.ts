import { resolve } from "node:path";
import { Worker } from "node:worker_threads";
import type { Results } from "../report/results.js";
import type { CapturedOutcome } from "../run/captured-run.js";
import type { ScriptSource } from "../run/request.js";
import type { Progress } from "../run/supervisor.js";
import type { ThreadData, ThreadMessage } from "./messages.js";
import type { Scenario } from "./scenario.js";
import { type SimulationOptions, settingsOf } from "./settings.js";

/** A cancelled run has this long to close its files before its thread is ended. */
const CANCEL_GRACE_MILLISECONDS = 1000;

export interface RunOptions extends SimulationOptions {
  /** The script's own arguments. */
  readonly args?: readonly string[];
  /** Where the script's relative paths start. */
  readonly cwd?: string;
  /** Takes the place of `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Called about ten times a second. */
  readonly onProgress?: (progress: Progress) => void;
  /** Cancels the run, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** What `--json` writes, and what the script printed. */
export interface RunResult extends Results {
  readonly stdout: string;
  readonly stderr: string;
}

/** The script failed, or ran out of time. */
export class RunError extends Error {
  override readonly name = "RunError";

  constructor(
    message: string,
    /** What the command would exit with. */
    readonly exitCode: number,
    readonly stdout: string,
    readonly stderr: string,
  ) {
    super(message);
  }
}

/** Runs an ns-2 script from a file. */
export function runFile(path: string, options: RunOptions = {}): Promise<RunResult> {
  return run({ path }, options);
}

/** Runs an ns-2 script from its text. */
export function runScript(text: string, options: RunOptions = {}): Promise<RunResult> {
  return run({ name: "script", text }, options);
}

/** Runs a network that was built in TypeScript. */
export async function runScenario(
  scenario: Scenario,
  durationSeconds: number,
  options: RunOptions = {},
): Promise<RunResult> {
  return run({ name: "scenario", text: scenario.toScript(durationSeconds) }, options);
}

async function run(script: ScriptSource, options: RunOptions): Promise<RunResult> {
  const { args = [], cwd = ".", env = process.env, signal } = options;
  signal?.throwIfAborted();
  const request = { ...settingsOf(options), script, args: args.map(String) };
  const stopFlag = new Int32Array(new SharedArrayBuffer(4));
  const { results, error, exitCode, stdout, stderr } = await inThread(
    { request, cwd: resolve(cwd), env: { ...env }, stopFlag },
    options,
  );
  if (!results) throw new RunError(error ?? "the run was stopped", exitCode, stdout, stderr);
  return { ...results, stdout, stderr };
}

/** Each run has a thread, and so a heap, of its own. It settles only once that thread is gone. */
function inThread(workerData: ThreadData, { onProgress, signal }: RunOptions): Promise<CapturedOutcome> {
  return new Promise((fulfil, reject) => {
    const worker = new Worker(new URL("./run-thread.cjs", import.meta.url), { workerData, execArgv: [] });
    let outcome: CapturedOutcome | undefined;
    let failure: { reason: unknown } | undefined;
    const stop = (reason: unknown): void => {
      failure ??= { reason };
      Atomics.store(workerData.stopFlag, 0, 1);
      setTimeout(() => void worker.terminate(), CANCEL_GRACE_MILLISECONDS).unref();
    };
    const cancel = (): void => stop(signal?.reason);
    signal?.addEventListener("abort", cancel);
    worker.on("error", stop);
    worker.on("message", (message: ThreadMessage) => {
      try {
        if ("outcome" in message) outcome = message.outcome;
        else if (!failure) onProgress?.(message.progress);
      } catch (error) {
        stop(error);
      }
    });
    worker.on("exit", () => {
      signal?.removeEventListener("abort", cancel);
      if (outcome && !failure) fulfil(outcome);
      else reject(failure?.reason ?? new Error("the run's thread ended early"));
    });
  });
}
