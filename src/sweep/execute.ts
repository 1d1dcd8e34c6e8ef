import { closeSync, fstatSync, openSync, readSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { DescriptorStream } from "../host/streams.js";
import { UserError } from "../run/errors.js";
import { writing } from "../run/result-file.js";
import { type RunOutcome, runScript } from "../run/run.js";
import { BUILD } from "../run/version.js";
import { figuresOf } from "./figures.js";
import { type Job, type JobResult, otherBuild } from "./job.js";
import { unpackInto } from "./packed-files.js";

const READ_OUTPUT_BYTES = 1 << 18;
const MOST_HEAP_BETWEEN_RUNS_BYTES = 60e6;
const MOST_WARNINGS = 20;
const LONGEST_ERROR = 500;

export interface Task {
  readonly job: Job;
  /** Empty, or not there yet. */
  readonly folder: string;
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** A folder that cannot be written is no fault of the run, and would fail the next one too. */
export type TaskEnd = JobResult | { readonly folderFault: string };

/** Runs a job on this thread. */
export function executeTask(task: Task): TaskEnd {
  // Checked on the thread, which loads whatever is installed by now.
  if (task.job.fluidnsVersion !== BUILD) return otherBuild(task.job);
  try {
    return runInFolder(task);
  } catch (error) {
    if (error instanceof UserError) return { folderFault: error.message };
    throw error;
  } finally {
    collectGarbage();
  }
}

/** Left alone, V8 lets a thread's finished runs pile up to hundreds of megabytes. */
function collectGarbage(): void {
  if (getHeapStatistics().used_heap_size < MOST_HEAP_BETWEEN_RUNS_BYTES) return;
  setFlagsFromString("--expose-gc");
  runInNewContext("gc()");
}

function runInFolder({ job, folder, env }: Task): JobResult {
  const { inputs, args, settings } = job;
  const startSeconds = process.uptime();
  unpackInto(folder, inputs.files);
  const inputPaths = Object.keys(inputs.files).map((name) => join(folder, name));
  for (const path of inputPaths) utimesSync(path, 0, 0);
  const [stdout, stderr] = ["stdout.txt", "stderr.txt"].map(
    (name) => new DescriptorStream(openLog(join(folder, name)), () => {}),
  );
  try {
    const outcome = runScript(
      { ...settings, script: { path: inputs.script }, args, record: "totals" },
      { cwd: folder, env: { ...env, ...inputs.env }, stdin: { read: () => 0 }, stdout, stderr },
    );
    if (outcome.error !== undefined) stderr.write(Buffer.from(`${outcome.error}\n`));
    return {
      ...verdictOf(outcome),
      figures: figuresOf(outcome.results, lastLines(stdout.descriptor)),
      carriedBy: outcome.results?.summary.carriedBy,
      warnings: outcome.warnings.slice(0, MOST_WARNINGS),
      wallSeconds: Math.round(1000 * (process.uptime() - startSeconds)) / 1000,
    };
  } finally {
    closeSync(stdout.descriptor);
    closeSync(stderr.descriptor);
    removeUntouched(inputPaths);
  }
}

function openLog(path: string): number {
  return writing(path, () => openSync(path, "w+"));
}

function verdictOf({ ending, exitCode, error }: RunOutcome): Pick<JobResult, "status" | "exitCode" | "error"> {
  if (exitCode === 0) return { status: "ok", exitCode };
  const [line] = (error ?? `the script exited with code ${exitCode}`).replace(/^fluidns: /, "").split("\n");
  return { status: ending === "timeout" ? "timeout" : "error", exitCode, error: line.slice(0, LONGEST_ERROR) };
}

function lastLines(descriptor: number): string {
  const { size } = fstatSync(descriptor);
  const bytes = Buffer.alloc(Math.min(size, READ_OUTPUT_BYTES));
  readSync(descriptor, bytes, 0, bytes.length, size - bytes.length);
  return bytes.toString("utf8", size > bytes.length ? bytes.indexOf("\n") + 1 : 0);
}

/** Inputs were given the time 0, so one that the script has written is told by its time. */
function removeUntouched(inputs: readonly string[]): void {
  for (const path of inputs) {
    try {
      if (statSync(path).mtimeMs === 0) rmSync(path);
    } catch {
      // The script has removed it.
    }
  }
}
