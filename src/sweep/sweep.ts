import { join, resolve } from "node:path";
import { sweepPage } from "../report/html.js";
import type { SweepView } from "../report/sweep-view.js";
import { ResultFile } from "../run/result-file.js";
import type { Job, JobResult, Work } from "./job.js";
import { Journal, NAMES } from "./journal.js";
import { jobOf, type Plan, runCount } from "./plan.js";
import { Tables } from "./tables.js";

interface SweepOptions {
  readonly folder: string;
  readonly retriesFailures: boolean;
  readonly notify: (message: string) => void;
}

/** A sweep and its folder: what is left to run, and the files of results. */
export class Sweep implements Work {
  readonly runCount: number;
  readonly runs: IterableIterator<number>;
  doneCount: number;
  private readonly journal: Journal;
  private readonly files: ResultFile[];

  constructor(
    private readonly plan: Plan,
    private readonly options: SweepOptions,
  ) {
    this.runCount = runCount(plan);
    this.journal = new Journal(options.folder, plan, options.notify);
    this.files = [NAMES.table, NAMES.means, NAMES.report].map((name) => new ResultFile(join(options.folder, name)));
    const left = new Uint32Array(this.runCount)
      .map((_, run) => run)
      .filter((run) => {
        const status = this.journal.get(run)?.status;
        return status === undefined || (status !== "ok" && options.retriesFailures);
      });
    this.runs = left.values();
    this.doneCount = this.runCount - left.length;
  }

  get id(): string {
    return this.journal.id;
  }

  job(run: number): Job {
    return jobOf(this.plan, run);
  }

  folder(run: number): string {
    return resolve(this.options.folder, NAMES.runs, String(run + 1));
  }

  finish(run: number, result: JobResult): void {
    this.journal.add(run, result);
    this.doneCount++;
  }

  /** Writes the tables and the report of the runs that are done. */
  writeResults(): SweepView {
    const tables = new Tables(this.plan, (run) => this.journal.get(run));
    const view = tables.view();
    const contents = [tables.runLines(), tables.meanLines(), [sweepPage(view)]];
    ResultFile.writeTogether(this.files.map((file, index) => [file, contents[index]]));
    return view;
  }
}
