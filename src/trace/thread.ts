// The other end of a `Relay`.
import { writeSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import { type Job, WRITTEN } from "./batch.js";
import { formatLines } from "./lines.js";

parentPort?.on("message", ({ batch, descriptor, outcome }: Job) => {
  let writtenBytes = 0;
  try {
    formatLines(batch, (bytes) => {
      const start = writtenBytes;
      while (writtenBytes < start + bytes.length) writtenBytes += writeSync(descriptor, bytes, writtenBytes - start);
    });
    Atomics.store(outcome, 0, WRITTEN);
  } catch {
    Atomics.store(outcome, 0, writtenBytes);
  }
  Atomics.notify(outcome, 0);
});
Atomics.store(workerData as Int32Array, 0, 1);
