import type { Worker } from "node:worker_threads";
import { type Batch, BUSY, type Job, WRITTEN } from "./batch.js";
import type { ByteSink } from "./byte-sink.js";
import { formatLines } from "./lines.js";
import threadScript from "./thread.ts?bundled";

/** About 250,000 lines. A shorter trace would not repay the start of a thread. */
const BATCHES_BEFORE_THREAD = 40;

const sharedCell = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

/** One serves all the traces of all the runs on this thread. Its cell is 1 once it listens. */
let helper: { readonly worker: Worker; readonly listens: Int32Array } | undefined;

function startHelper(): typeof helper {
  const threads = require("node:worker_threads") as typeof import("node:worker_threads");
  const listens = sharedCell();
  // With streams of its own, it leaves those of the process alone.
  const options = { eval: true, workerData: listens, execArgv: [], env: {}, stdout: true, stderr: true };
  const worker = new threads.Worker(threadScript, options);
  // One that cannot start never listens, and the lines are made here.
  worker.on("error", () => {}).unref();
  return { worker, listens };
}

/** Has a second thread format and write a long trace, while the simulation goes on. */
export class Relay {
  private batchCount = 0;
  private descriptor: number | undefined = undefined;
  private batch: Batch | undefined = undefined;
  private readonly outcome = sharedCell();

  constructor(private readonly sink: ByteSink) {}

  /** Asked for each full batch. */
  isReady(): boolean {
    if (++this.batchCount < BATCHES_BEFORE_THREAD) return false;
    this.descriptor = this.sink.lendFile?.();
    return this.descriptor !== undefined && Atomics.load((helper ??= startHelper())!.listens, 0) === 1;
  }

  begin(batch: Batch): void {
    this.batch = batch;
    this.outcome[0] = BUSY;
    helper!.worker.postMessage({ batch, descriptor: this.descriptor!, outcome: this.outcome } satisfies Job);
  }

  /** Waits for the batch that was begun. What the thread could not write is tried again here, to raise the error. */
  finish(): void {
    const { batch, outcome } = this;
    if (!batch) return;
    this.batch = undefined;
    while (Atomics.load(outcome, 0) === BUSY) Atomics.wait(outcome, 0, BUSY);
    let writtenBytes = outcome[0];
    if (writtenBytes === WRITTEN) return;
    formatLines(batch, (bytes) => {
      this.sink.writeBytes(bytes.subarray(writtenBytes));
      writtenBytes = Math.max(0, writtenBytes - bytes.length);
    });
  }
}
