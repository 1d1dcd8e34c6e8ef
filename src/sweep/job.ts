import type { CarriedBy } from "../network/carried-by.js";
import type { RunSettings } from "../run/request.js";
import { BUILD } from "../run/version.js";
import type { Inputs } from "./inputs.js";

/** Of a job and its result as they travel through Redis. */
export const JOB_VERSION = 1;

/** One run, with all that it needs. */
export interface Job {
  readonly version: number;
  /** The sweep's `BUILD`. No other may do the run. */
  readonly fluidnsVersion: string;
  readonly inputs: Inputs;
  readonly args: readonly string[];
  readonly settings: RunSettings & { readonly timeoutSeconds: number };
}

export interface JobResult {
  readonly status: "ok" | "error" | "timeout";
  /** Absent if the run was lost, and so has none. */
  readonly exitCode?: number;
  /** One line. */
  readonly error?: string;
  /** Our own measurements and the script's `name number` lines, by column. */
  readonly figures: Readonly<Record<string, number | null>>;
  readonly carriedBy?: CarriedBy;
  readonly warnings?: readonly string[];
  readonly wallSeconds?: number;
}

export function lostRun(reason: string): JobResult {
  return { status: "error", error: reason, figures: {} };
}

export function otherBuild({ fluidnsVersion }: Job): JobResult {
  return lostRun(`the worker has fluidns ${BUILD}, and the sweep ${fluidnsVersion}`);
}

/** The runs that are still to do, and where each result goes. */
export interface Work {
  /** Tells this sweep's jobs from others'. It stays the same when the sweep is resumed. */
  readonly id: string;
  /** Shared: each run is handed out once. */
  readonly runs: IterableIterator<number>;
  job(run: number): Job;
  folder(run: number): string;
  finish(run: number, result: JobResult): void;
}

/** A way to get work done: on this machine, or through Redis. */
export interface Runner {
  complete(work: Work): Promise<void>;
  /** Lets go of what is left, quickly, before the process ends. */
  close(): Promise<void>;
}
