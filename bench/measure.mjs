// Runs whole processes for the benchmarks, and tells what they took.
import { spawn } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { manifest, root } from "../scripts/project.mjs";

export const NS = ["ns"];
export const fluidns = (...flags) => [process.execPath, join(root, manifest.bin.fluidns), ...flags];

const VIEWERS = ["nam", "xgraph", "gnuplot", "gv", "display"];
/** What `timeout` exits with when it has stopped its command. */
const STOPPED = 124;

/** The numbers that a text gives as `name number` lines. */
export function figuresOf(text) {
  return Object.fromEntries([...text.matchAll(/^(.+) (-?[\d.]+(?:e[-+]?\d+)?)$/gm)].map(([, name, n]) => [name, +n]));
}

/** Puts viewers that do nothing into the folder, and returns an environment that finds them first. */
export function withoutViewers(folder) {
  for (const viewer of VIEWERS) writeFileSync(join(folder, viewer), "#!/bin/sh\n", { mode: 0o755 });
  return { ...process.env, PATH: `${folder}:${process.env.PATH}` };
}

function finished(child) {
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (output[name] += text));
  return new Promise((resolve, reject) => {
    child.on("error", () => reject(new Error("the benchmarks need GNU time and ns-2: apt-get install time ns2")));
    child.on("close", (status) => resolve({ ...output, status }));
  });
}

/** Runs a script, given by its path in the project, in a scratch copy of its folder. */
export async function measure(command, { script, args = [], env = {} }, limitSeconds = 3600) {
  const folder = mkdtempSync(join(tmpdir(), "fluidns-bench-"));
  try {
    cpSync(join(root, dirname(script)), folder, { recursive: true });
    const words = ["-f", "%M", "-o", "peak", "timeout", `${limitSeconds}`, ...command, basename(script), ...args];
    const options = { cwd: folder, env: { ...withoutViewers(folder), ...env } };
    const startMs = performance.now();
    const { stdout, stderr, status } = await finished(spawn("time", words, options));
    const seconds = (performance.now() - startMs) / 1000;
    if (status !== 0 && status !== STOPPED) throw new Error(`${command.at(-1)} ${script} ${args.join(" ")}: ${stderr}`);
    const megabytes = Number(readFileSync(join(folder, "peak"), "utf8").trim().split("\n").at(-1)) / 1024;
    return { seconds, megabytes, wasStopped: status === STOPPED, figures: figuresOf(stdout), stats: figuresOf(stderr) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const REPEAT_SECONDS = 5;
const MOST_REPEATS = 7;

/** The median run. Short ones are repeated, as they are the noisy ones. */
export async function typical(command, job) {
  const runs = [await measure(command, job)];
  while (runs.length < MOST_REPEATS && (runs.length + 2) * runs[0].seconds < REPEAT_SECONDS) {
    runs.push(await measure(command, job), await measure(command, job));
  }
  return runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
}

/** Three significant digits, without an exponent. */
export function short(value) {
  return Number(value.toPrecision(3)).toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

export function signedPercent(value, reference) {
  const percent = 100 * (value / reference - 1);
  return `${percent < 0 ? "" : "+"}${percent.toFixed(1)}%`;
}

export function printRow(cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeading(cells) {
  printRow(cells);
  printRow(cells.map(() => "---"));
}
