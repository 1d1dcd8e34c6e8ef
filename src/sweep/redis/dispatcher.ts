import { rmSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { Queue } from "bullmq";
import { UserError } from "../../run/errors.js";
import { type Job, lostRun, type Runner, type Work } from "../job.js";
import { unpackInto } from "../packed-files.js";
import { checkRedis, KEY_PREFIX, type QueuePlace, redisReason, type Reply, RETRY_MILLISECONDS } from "./connection.js";

const POLL_MILLISECONDS = 50;
const AUDIT_SECONDS = 3;
const LONGEST_OUTAGE_SECONDS = 120;
const COMMAND_TIMEOUT_MILLISECONDS = 30_000;
/** Jobs in Redis at a time, and the room that they may take there. */
const MOST_QUEUED_JOBS = 500;
const QUEUED_BYTES = 200e6;
/** Results that no sweep comes for are dropped after a week. */
const KEEP = { age: 7 * 86_400 };

/**
 * Hands runs to workers through BullMQ. Only the sweep's own journal is trusted to last: a job's id is that of its run,
 * so whatever Redis forgets can be added again, and whatever is done twice is counted once.
 */
export class Dispatcher implements Runner {
  private readonly queue: Queue<Job, Reply>;
  /** The runs that are out, by job id. */
  private readonly pending = new Map<string, number>();
  private nextAuditSeconds = process.uptime() + AUDIT_SECONDS;
  private lacksWorkers = false;
  private isClosed = false;

  static async connect(place: QueuePlace): Promise<Dispatcher> {
    await checkRedis(place.address);
    return new Dispatcher(place);
  }

  private constructor(private readonly place: QueuePlace) {
    const retries = {
      retryStrategy: () => RETRY_MILLISECONDS,
      maxRetriesPerRequest: 1,
      commandTimeout: COMMAND_TIMEOUT_MILLISECONDS,
    };
    this.queue = new Queue(place.queueName, {
      connection: { ...place.address.options, ...retries },
      prefix: KEY_PREFIX,
      defaultJobOptions: { removeOnComplete: KEEP, removeOnFail: KEEP },
      // BullMQ copies each result into a stream of events, which nothing here reads.
      streams: { events: { maxLen: 1 } },
    });
    // The commands that fail because of these are what is reported.
    this.queue.on("error", () => {});
  }

  async complete(work: Work): Promise<void> {
    const { address, notify } = this.place;
    const room = Math.max(2, Math.min(MOST_QUEUED_JOBS, QUEUED_BYTES / JSON.stringify(work.job(0)).length));
    let outageSinceSeconds: number | undefined;
    do {
      try {
        await this.collect(work);
        await this.fill(work, room);
        if (process.uptime() >= this.nextAuditSeconds) await this.audit(work);
        if (outageSinceSeconds !== undefined) notify(`Redis at ${address.name} is back`);
        outageSinceSeconds = undefined;
      } catch (error) {
        if (error instanceof UserError) throw error;
        const trouble = `trouble with Redis at ${address.name}: ${redisReason(error, address)}`;
        // A refusal, as by an access rule, will not pass.
        const isRefusal = /^(NOPERM|NOAUTH|WRONGPASS)/.test((error as Error).message);
        if (outageSinceSeconds === undefined && !isRefusal) notify(`${trouble}; trying again`);
        outageSinceSeconds ??= process.uptime();
        if (isRefusal || process.uptime() > outageSinceSeconds + LONGEST_OUTAGE_SECONDS) throw new UserError(trouble);
        this.nextAuditSeconds = 0;
      }
      await delay(POLL_MILLISECONDS);
    } while (!this.isClosed && (this.pending.size > 0 || outageSinceSeconds !== undefined));
  }

  /** Takes back the jobs that no worker has begun. What the others give waits in Redis for the sweep to resume. */
  async close(): Promise<void> {
    this.isClosed = true;
    const takeBack = async (): Promise<void> => {
      const waiting = await this.queue.getRanges(["waiting"], 0, -1);
      await Promise.all(waiting.filter((id) => this.pending.has(id)).map((id) => this.queue.remove(id)));
    };
    await Promise.race([takeBack().catch(() => {}), delay(RETRY_MILLISECONDS)]);
  }

  private async fill(work: Work, room: number): Promise<void> {
    const ids: string[] = [];
    while (this.pending.size < room) {
      const { value: run, done } = work.runs.next();
      if (done) break;
      ids.push(`${work.id}-${run + 1}`);
      this.pending.set(ids[ids.length - 1], run);
    }
    await this.send(work, ids);
  }

  /** Redis ignores a job whose id it has. */
  private async send(work: Work, ids: readonly string[]): Promise<void> {
    if (ids.length === 0 || this.isClosed) return;
    await this.queue.addBulk(
      ids.map((jobId) => ({ name: "run", data: work.job(this.pending.get(jobId) as number), opts: { jobId } })),
    );
  }

  private async collect(work: Work): Promise<void> {
    for (const id of await this.queue.getRanges(["completed", "failed"], 0, -1)) {
      const run = this.pending.get(id);
      const job = run === undefined ? undefined : await this.queue.getJob(id);
      if (run === undefined || !job?.finishedOn || this.isClosed) continue;
      const { result, files } = job.returnvalue ?? { result: lostRun(lossReason(job.failedReason)), files: {} };
      rmSync(work.folder(run), { recursive: true, force: true });
      unpackInto(work.folder(run), files);
      work.finish(run, result);
      this.pending.delete(id);
      await this.queue.remove(id);
    }
  }

  private async audit(work: Work): Promise<void> {
    const ids = [...this.pending.keys()];
    const states = await Promise.all(ids.map((id) => this.queue.getJobState(id)));
    await this.send(
      work,
      ids.filter((_, index) => states[index] === "unknown"),
    );
    const lacksWorkers =
      ids.length > 0 && (await this.queue.getActiveCount()) === 0 && (await this.workerCount()) === 0;
    if (lacksWorkers && !this.lacksWorkers)
      this.place.notify("waiting for workers; start them with fluidns worker --redis URL");
    this.lacksWorkers = lacksWorkers;
    this.nextAuditSeconds = process.uptime() + AUDIT_SECONDS;
  }

  /** Some servers do not list their clients. */
  private workerCount(): Promise<number | undefined> {
    return this.queue.getWorkersCount().catch(() => undefined);
  }
}

function lossReason(reason: string): string {
  return reason.includes("stalled") ? "every worker that took this run died" : reason;
}
