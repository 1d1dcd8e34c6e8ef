import { availableParallelism } from "node:os";
import { type Command, Option } from "commander";
import { UsageError } from "../run/errors.js";
import { parseRedisUrl, REDIS_VARIABLE } from "../sweep/redis/address.js";
import type { QueuePlace } from "../sweep/redis/connection.js";
import { optionParser } from "./command-line.js";
import { printError } from "./terminal.js";

/** What `fluidns sweep` and `fluidns worker` have in common. */
export interface PoolFlags {
  readonly jobs: number;
  readonly redis?: string;
  readonly queue: string;
}

const MOST_JOBS = 1024;

export function countOption(most: number): (text: string) => number {
  return optionParser((text) => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
    throw new UsageError(`expected a whole number from 1 to ${most}`);
  });
}

function parseQueueName(text: string): string {
  if (/^[\w.-]+$/.test(text)) return text;
  throw new UsageError("expected letters, digits, dots and hyphens");
}

export function addPoolOptions(command: Command): Command {
  return command
    .addOption(
      new Option("--jobs <N>", "runs at a time on this machine")
        .argParser(countOption(MOST_JOBS))
        .default(availableParallelism(), "all cores"),
    )
    .addOption(new Option("--redis <URL>", "the Redis server between sweeps and workers").env(REDIS_VARIABLE))
    .option("--queue <NAME>", "keeps apart groups of workers on one server", optionParser(parseQueueName), "runs");
}

export function notify(message: string): void {
  printError(`fluidns: ${message}\n`);
}

export function queuePlace({ redis, queue }: PoolFlags): QueuePlace | undefined {
  if (!redis) return undefined;
  // Other users of the machine could read the password among the process's arguments.
  process.title = `fluidns ${process.argv[2]}`;
  return { address: parseRedisUrl(redis), queueName: queue, notify };
}

/** Resolves at Ctrl-C or SIGTERM. A second one ends the process at once. */
export function nextSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const stop = (signal: NodeJS.Signals): void => {
      process.off("SIGINT", stop).off("SIGTERM", stop);
      resolve(signal);
    };
    process.on("SIGINT", stop).on("SIGTERM", stop);
  });
}

/** Tidies up, and ends as the signal would have. `process.exit` would wait for a thread that waits for a program. */
export function dieBy(signal: NodeJS.Signals): Promise<never> {
  process.emit("exit", 0);
  process.kill(process.pid, signal);
  return new Promise(() => {});
}
