import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { builtCommand } from "../support/index.js";

export function until(isTrue: () => unknown): Promise<unknown> {
  return vi.waitUntil(isTrue, { timeout: 200_000, interval: 20 });
}

export interface Started {
  readonly child: ChildProcess;
  /** Standard output and error so far. */
  readonly output: () => string;
  /** The exit code, or the signal. */
  readonly ended: Promise<number | string>;
}

/** Starts a program, which is killed when the test ends. */
export function start(
  program: string,
  args: readonly string[],
  cwd: string,
  env: Record<string, string> = {},
): Started {
  const child = spawn(program, args, { cwd, env: { ...process.env, TMPDIR: cwd, ...env } });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const ended = once(child, "close").then(([code, signal]) => code ?? signal);
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await ended;
  });
  return { child, output: () => output, ended };
}

export function startCommand(args: readonly string[], cwd: string, env?: Record<string, string>): Started {
  return start(process.execPath, [builtCommand(), ...args], cwd, env);
}

/** The rows of a CSV file whose cells hold no line ends. */
export function readCsv(path: string): Record<string, string>[] {
  const cells = (line: string): string[] =>
    [...`${line},`.matchAll(/"((?:[^"]|"")*)",|([^,]*),/g)].map((match) => match[1]?.replaceAll('""', '"') ?? match[2]);
  const [titles, ...rows] = readFileSync(path, "utf8").trimEnd().split("\n").map(cells);
  return rows.map((row) => Object.fromEntries(titles.map((title, index) => [title, row[index]])));
}

export function runRows(folder: string, out = "sweep-results"): Record<string, string>[] {
  return readCsv(join(folder, out, "runs.csv"));
}

/** The runs that have been recorded, in the order in which they were. */
export function journalled(folder: string): number[] {
  const path = join(folder, "sweep-results/journal.jsonl");
  return existsSync(path)
    ? [...readFileSync(path, "utf8").matchAll(/"run":(\d+)\}\n/g)].map((match) => Number(match[1]))
    : [];
}

export const SLOW_SQUARE = 'after 200; puts "square [expr {$argv ** 2}]"';
