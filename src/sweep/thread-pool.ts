import { rmSync } from "node:fs";
import { Piscina } from "piscina";
import { EXIT_CODES, UserError } from "../run/errors.js";
import { timeoutMessage } from "../run/supervisor.js";
import { pathWithoutViewers, temporaryFolder } from "../run/scratch.js";
import type { Task, TaskEnd } from "./execute.js";
import { type Job, type JobResult, lostRun, type Runner, type Work } from "./job.js";
import { REDIS_VARIABLE } from "./redis/address.js";

/** A run stops itself at its time limit. Its thread is ended if it has not done so this much later. */
const GRACE_SECONDS = 30;
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

/** Runs jobs on this machine, each on a thread of its own, so that the main thread stays free. */
export class ThreadPool implements Runner {
  private readonly threads: Piscina<Task, TaskEnd>;
  private readonly env: Task["env"];

  /** `program` is a module whose export is `executeTask`. */
  constructor(
    program: string,
    readonly size: number,
    sharesEnvironment: boolean,
  ) {
    this.threads = new Piscina({
      filename: program,
      minThreads: 0,
      maxThreads: size,
      idleTimeout: 60_000,
      recordTiming: false,
    });
    const { [REDIS_VARIABLE]: _, ...env } = process.env;
    this.env = sharesEnvironment ? { ...env, PATH: pathWithoutViewers(temporaryFolder("sweep"), ["gnuplot"]) } : {};
  }

  /** At most `size` may be under way, or the time limit would count the wait. */
  async run(job: Job, folder: string): Promise<JobResult> {
    const { timeoutSeconds } = job.settings;
    const controller = new AbortController();
    const timer = setTimeout(
      () => controller.abort(),
      Math.min(LONGEST_TIMER_MILLISECONDS, 1000 * (timeoutSeconds + GRACE_SECONDS)),
    );
    const end = await this.threads
      .run({ job, folder, env: this.env }, { signal: controller.signal })
      .catch((error: Error): JobResult => {
        if (!controller.signal.aborted) return lostRun(error.message);
        return { status: "timeout", exitCode: EXIT_CODES.timeout, error: timeoutMessage(timeoutSeconds), figures: {} };
      });
    clearTimeout(timer);
    if ("folderFault" in end) throw new UserError(end.folderFault);
    return end;
  }

  async complete(work: Work): Promise<void> {
    const lane = async (): Promise<void> => {
      for (const run of work.runs) {
        const folder = work.folder(run);
        rmSync(folder, { recursive: true, force: true });
        work.finish(run, await this.run(work.job(run), folder));
      }
    };
    await Promise.all(Array.from({ length: this.size }, lane));
  }

  /** The threads end with the process. */
  async close(): Promise<void> {}
}
