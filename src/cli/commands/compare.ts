import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { type Comparison, formatComparison } from "../../report/comparison.js";
import { reportPage } from "../../report/html.js";
import { jsonPieces } from "../../report/json.js";
import { type Results, RESULTS_VERSION } from "../../report/results.js";
import { UsageError, UserError } from "../../run/errors.js";
import type { RunSettings } from "../../run/request.js";
import { ResultFile } from "../../run/result-file.js";
import {
  addRunOptions,
  createCommand,
  parseScriptCommand,
  type RunFlags,
  settingsFrom,
  timeOption,
} from "../command-line.js";
import { MEMORY_FILE, nsDriver, traceObserver } from "../compare/observer.js";
import { TraceReader } from "../compare/trace-reader.js";
import { type ProcessEnd, Workspace } from "../compare/workspace.js";
import { readScriptBytes } from "../script-input.js";
import { emphasisFor, printError, printOutput, showStatus } from "../terminal.js";

const NO_NS = `compare needs ns-2, and no program "ns" is on the PATH.
On Debian or Ubuntu, install it with: sudo apt install ns2
Elsewhere, build ns-allinone-2.35 from https://www.isi.edu/nsnam/ns/`;

/** These are about the comparison itself, and are not passed on to the runs of fluidns. */
const OWN_OPTIONS = /^--(report|json|interval|timeout)(=|$)/;

interface Job {
  readonly workspace: Workspace;
  readonly script: string;
  readonly args: readonly string[];
  readonly settings: RunSettings;
}

/** Each simulator runs twice: once untouched, for its time and memory, and once observed, for its figures. */
export async function main(words: readonly string[]): Promise<number> {
  const command = createCommand("fluidns compare")
    .description("Runs a script under ns-2 and under fluidns, in scratch folders, and prints both sets of figures.")
    .option("--report <FILE>", "write an HTML page with both simulators' curves")
    .option("--json <FILE>", "write both sets of results as JSON")
    .option("--interval <TIME>", "the time between samples of the curves", timeOption);
  const { path, args, options } = parseScriptCommand(addRunOptions(command), words);
  const flags = command.opts<RunFlags & { report?: string; json?: string }>();
  const settings = settingsFrom(flags);
  if (settings.isSafe) throw new UsageError("compare cannot be --safe: ns-2 has no such mode");
  const bytes = readScriptBytes(path);
  if (spawnSync("ns", { input: "exit\n" }).error) throw new UserError(NO_NS);
  const [report, json] = [flags.report, flags.json].map((file) =>
    file === undefined ? undefined : new ResultFile(file),
  );

  const script = path === "-" ? "stdin.tcl" : basename(path);
  const workspace = new Workspace(
    path === "-" ? undefined : dirname(path),
    { name: script, bytes },
    settings.timeoutSeconds,
  );
  const job = { workspace, script: `./${script}`, args, settings };
  const passed = options.filter(
    (word, index) => word !== "--" && !OWN_OPTIONS.test(word) && OWN_OPTIONS.exec(options[index - 1])?.[2] !== "",
  );
  // Packets are ns-2's own, so what there is to compare is the fluid.
  const own = await runFluidns(job, flags.packet ? passed : ["--packet", "none", ...passed]);
  const fluidns = { ...own, run: { ...own.run, script: path, flags: ["compare", ...options] } };
  const ns = await runNs(job, fluidns, Boolean(report ?? json));
  showStatus("");
  if (!settings.isQuiet) printError(fluidns.run.warnings.map((warning) => `${warning}\n`).join(""));
  printOutput(formatComparison({ fluidns, ns }, emphasisFor("stdout")));
  report?.write([reportPage(fluidns, ns)]);
  json?.write(jsonPieces({ format: "fluidns-comparison", version: RESULTS_VERSION, fluidns, ns }));
  return 0;
}

function failure(name: string, { exitCode, stderr }: ProcessEnd): UserError {
  return new UserError(`the script fails under ${name}, with exit code ${exitCode}:\n${stderr.trimEnd()}`);
}

async function runFluidns(
  { workspace, script, args, settings }: Job,
  options: readonly string[],
): Promise<Comparison["fluidns"]> {
  const run = (extra: readonly string[]): Promise<ProcessEnd> =>
    workspace.run("fluidns", [process.execPath, resolve(process.argv[1]), ...options, ...extra, script, ...args]);
  const file = join(workspace.root, "results.json");
  const interval = settings.intervalSeconds === undefined ? [] : ["--interval", String(settings.intervalSeconds)];
  showStatus("1/4 measuring fluidns");
  const observed = await run(["--json", file, ...interval]);
  if (!existsSync(file)) throw failure("fluidns", observed);
  showStatus("2/4 timing fluidns");
  const { stderr, wallSeconds } = await run(["--stats"]);
  const megabytes = /^peak-megabytes (\S+)$/m.exec(stderr)?.[1];
  const results = JSON.parse(readFileSync(file, "utf8")) as Results;
  return { ...results, cost: { wallSeconds, peakBytes: megabytes === undefined ? null : 1e6 * Number(megabytes) } };
}

async function runNs(
  { workspace, script, args, settings }: Job,
  own: Results,
  wantsCurves: boolean,
): Promise<Comparison["ns"]> {
  const driver = join(workspace.root, "driver.tcl");
  writeFileSync(driver, nsDriver(script, settings));
  showStatus("3/4 timing ns-2");
  const timed = await workspace.run("ns-2", ["ns", driver, ...args]);
  if (timed.exitCode !== own.run.exitCode) throw failure("ns-2", timed);
  const memoryFile = join(workspace.folder, MEMORY_FILE);
  const peakBytes = existsSync(memoryFile) ? 1024 * Number(readFileSync(memoryFile, "utf8")) : null;

  const { intervalSeconds = 1, seconds = [] } = own.series ?? {};
  writeFileSync(
    driver,
    nsDriver(script, settings, traceObserver(intervalSeconds, wantsCurves ? seconds.length - 1 : 0)),
  );
  const reader = new TraceReader(own);
  showStatus("4/4 tracing ns-2");
  // This run may fail at its very end, when the script looks for the trace that has come to us instead.
  const traced = await workspace.run("ns-2", ["ns", driver, ...args], (text) => reader.read(text));
  const measurements = reader.measurements();
  if (traced.exitCode !== timed.exitCode && measurements.flows.length === 0)
    throw failure("ns-2 when it is traced", traced);
  return { ...measurements, cost: { wallSeconds: timed.wallSeconds, peakBytes } };
}
