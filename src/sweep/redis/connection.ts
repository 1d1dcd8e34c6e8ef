import { Redis } from "ioredis";
import { UserError } from "../../run/errors.js";
import type { JobResult } from "../job.js";
import type { PackedFiles } from "../packed-files.js";
import type { RedisAddress } from "./address.js";

const PROBE_SECONDS = 4;
export const RETRY_MILLISECONDS = 500;
export const KEY_PREFIX = "fluidns";

/** What a worker returns. */
export interface Reply {
  readonly result: JobResult;
  readonly files: PackedFiles;
}

export interface QueuePlace {
  readonly address: RedisAddress;
  readonly queueName: string;
  readonly notify: (message: string) => void;
}

/** An error's own words, without the password that a server may have echoed. */
export function redisReason(error: unknown, { options }: RedisAddress): string {
  const { message, code } = error as NodeJS.ErrnoException;
  const reason = message || code || String(error);
  return options.password ? reason.replaceAll(options.password, "***") : reason;
}

/** Tries the server once, as BullMQ by itself would go on trying for ever. */
export async function checkRedis(address: RedisAddress): Promise<void> {
  const client = new Redis({ ...address.options, lazyConnect: true, retryStrategy: () => null });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer within ${PROBE_SECONDS} s`)), 1000 * PROBE_SECONDS);
      client.on("error", reject);
      client
        .connect()
        .then(() => client.ping())
        .then(resolve, reject);
    });
  } catch (error) {
    throw new UserError(`cannot use Redis at ${address.name}: ${redisReason(error, address)}`);
  } finally {
    clearTimeout(timer);
    client.disconnect();
  }
}
