import { lstatSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "bullmq";
import { temporaryFolder } from "../../run/scratch.js";
import { type Job, JOB_VERSION, lostRun, otherBuild } from "../job.js";
import { MOST_PACKED_BYTES, packFile, type PackedFiles } from "../packed-files.js";
import type { ThreadPool } from "../thread-pool.js";
import { checkRedis, KEY_PREFIX, type QueuePlace, redisReason, type Reply, RETRY_MILLISECONDS } from "./connection.js";

/** A run that has outlived this many workers is given up, as it may be what kills them. */
const MOST_LOST_WORKERS = 5;
const MOST_RETURNED_FILES = 10_000;
const REPEAT_NOTICE_SECONDS = 60;

interface WorkerSettings extends QueuePlace {
  readonly pool: ThreadPool;
  readonly isSafe: boolean;
  /** A worker that is silent for this long is taken for dead. Runs are on other threads, so they do not silence it. */
  readonly lockSeconds: number;
}

/** Takes jobs until the process ends. */
export async function startWorker(settings: WorkerSettings): Promise<void> {
  const { address, queueName, notify, pool, lockSeconds } = settings;
  await checkRedis(address);
  const root = temporaryFolder("worker");
  const worker = new Worker<Job, Reply>(queueName, ({ data }) => serve(data, root, settings), {
    connection: { ...address.options, retryStrategy: () => RETRY_MILLISECONDS, maxRetriesPerRequest: null },
    prefix: KEY_PREFIX,
    concurrency: pool.size,
    lockDuration: Math.ceil(1000 * lockSeconds),
    stalledInterval: Math.ceil(500 * lockSeconds),
    maxStalledCount: MOST_LOST_WORKERS - 1,
    runRetryDelay: RETRY_MILLISECONDS,
  });
  let quietUntilSeconds = 0;
  worker.on("error", (error) => {
    if (process.uptime() < quietUntilSeconds) return;
    quietUntilSeconds = process.uptime() + REPEAT_NOTICE_SECONDS;
    notify(`trouble with Redis at ${address.name}: ${redisReason(error, address)}; trying again`);
  });
  await worker.waitUntilReady();
}

async function serve(job: Job, root: string, { pool, isSafe }: WorkerSettings): Promise<Reply> {
  if (job.version !== JOB_VERSION) return { result: otherBuild(job), files: {} };
  // The script's folder is what --safe confines it to, so the job may not choose another.
  if (/[\\/]/.test(job.inputs.script) || !Object.hasOwn(job.inputs.files, job.inputs.script)) {
    return { result: lostRun("the job does not carry its script"), files: {} };
  }
  const folder = mkdtempSync(join(root, "run-"));
  try {
    const result = await pool.run(
      { ...job, settings: { ...job.settings, isSafe: isSafe || job.settings.isSafe } },
      folder,
    );
    const { files, leftOut } = packOutput(folder);
    const warnings = [
      ...(result.warnings ?? []),
      ...leftOut.map((name) => `warning: ${name} is too large to come back from a worker`),
    ];
    return { result: { ...result, warnings }, files };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The smallest files first, as far as there is room. */
function packOutput(folder: string): { files: PackedFiles; leftOut: string[] } {
  const entries = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .map((name) => ({ name, status: lstatSync(join(folder, name)) }))
    .filter(({ status }) => status.isFile())
    .sort((a, b) => a.status.size - b.status.size);
  let bytes = 0;
  const fitting = entries.filter(
    ({ status }, index) => (bytes += status.size) <= MOST_PACKED_BYTES && index < MOST_RETURNED_FILES,
  );
  const files = Object.fromEntries(fitting.map(({ name }) => [name, packFile(join(folder, name))]));
  return { files, leftOut: entries.slice(fitting.length, fitting.length + 10).map(({ name }) => name) };
}
