import { formatSummary } from "../report/summary.js";
import type { RunSettings } from "../run/request.js";
import { runScript } from "../run/run.js";
import type { Progress } from "../run/supervisor.js";
import { rerunOnDeepStack } from "./deep-stack.js";
import { scriptSource } from "./script-input.js";
import { emphasisFor, isTerminal, printError, scriptStreams, showStatus } from "./terminal.js";

const PROGRESS_AFTER_SECONDS = 2;

export interface OutputFlags {
  readonly summary?: boolean;
  readonly json?: string;
  readonly csv?: string;
  readonly report?: string;
  readonly stats?: boolean;
}

export interface Invocation {
  readonly path: string;
  readonly args: readonly string[];
  /** As they were typed. */
  readonly options: readonly string[];
  readonly settings: RunSettings;
  readonly outputs: OutputFlags;
}

/** `fluidns [options] SCRIPT [ARGS]`. Returns the exit code. */
export async function runCommand({ path, args, options, settings, outputs }: Invocation): Promise<number> {
  const exitCode = await rerunOnDeepStack(path);
  if (exitCode !== undefined) return exitCode;
  const isWatched = isTerminal("stderr");
  const wantsSummary = outputs.summary ?? (isWatched && !settings.isQuiet);
  const wantsFiles = (outputs.json ?? outputs.csv ?? outputs.report) !== undefined;
  const script = scriptSource(path);
  const writeFiles = wantsFiles ? (await import("./result-files.js")).prepareResultFiles(outputs) : undefined;
  const record = wantsFiles ? "series" : wantsSummary ? "totals" : undefined;
  const onProgress = isWatched ? await progressDisplay() : undefined;

  const outcome = runScript({ ...settings, script, args, flags: options, record }, { ...scriptStreams(), onProgress });
  showStatus("");
  const { error, results, statistics } = outcome;
  if (error !== undefined) printError(`${error}\n`);
  // A script that only computes has nothing to sum up, unless that was asked for.
  if (results && wantsSummary && (outputs.summary || results.summary.flowCount > 0)) {
    printError(formatSummary(results, emphasisFor("stderr")));
  }
  if (outputs.stats)
    printStatistics({ ...statistics, "peak-megabytes": (1024 * process.resourceUsage().maxRSS) / 1e6 });
  if (results) writeFiles?.(results);
  return outcome.exitCode;
}

async function progressDisplay(): Promise<(progress: Progress) => void> {
  const bar = new (await import("./progress-bar.js")).ProgressBar();
  return (progress) => {
    const text = bar.text(progress);
    if (progress.wallSeconds >= PROGRESS_AFTER_SECONDS) showStatus(text);
  };
}

function printStatistics(statistics: Readonly<Record<string, number>>): void {
  const lines = Object.entries(statistics).map(
    ([name, value]) => `${name} ${Number.isInteger(value) ? value : value.toFixed(4)}\n`,
  );
  printError(lines.join(""));
}
