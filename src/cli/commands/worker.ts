import { countOf } from "../../report/units.js";
import { UsageError } from "../../run/errors.js";
import { startWorker } from "../../sweep/redis/worker.js";
import { ThreadPool } from "../../sweep/thread-pool.js";
import { createCommand, timeOption } from "../command-line.js";
import { addPoolOptions, dieBy, nextSignal, notify, type PoolFlags, queuePlace } from "../sweep-options.js";

const DEFAULT_LOCK_SECONDS = 20;

export async function main(words: readonly string[]): Promise<number> {
  const command = createCommand("fluidns worker").description(
    "Does the runs of any fluidns sweep --redis on the same server, until it is stopped.",
  );
  const flags = addPoolOptions(command)
    .option("--unsafe", "let scripts run programs, and reach all files and the environment")
    .option(
      "--lock <TIME>",
      "how long this worker may be silent before its runs go to another",
      timeOption,
      DEFAULT_LOCK_SECONDS,
    )
    .parse(words, { from: "user" })
    .opts<PoolFlags & { unsafe?: boolean; lock: number }>();
  const place = queuePlace(flags);
  if (!place) throw new UsageError("a worker needs --redis URL");
  const isSafe = !flags.unsafe;
  await startWorker({
    ...place,
    pool: new ThreadPool(__filename, flags.jobs, !isSafe),
    isSafe,
    lockSeconds: flags.lock,
  });
  notify(
    `ready for ${countOf(flags.jobs, "run")} at a time from ${place.address.name}, ${isSafe ? "under --safe" : "with scripts free to do anything"}`,
  );
  return dieBy(await nextSignal());
}
