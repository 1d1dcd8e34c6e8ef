import { formatMeans, type SweepView } from "../../report/sweep-view.js";
import { countOf } from "../../report/units.js";
import { EXIT_CODES } from "../../run/errors.js";
import type { Runner } from "../../sweep/job.js";
import { Sweep } from "../../sweep/sweep.js";
import { barText, duration } from "../progress-bar.js";
import { dieBy, nextSignal, notify, queuePlace } from "../sweep-options.js";
import { parseSweep, type SweepFlags } from "../sweep-plan.js";
import { emphasisFor, isTerminal, printError, printOutput, showStatus } from "../terminal.js";

const SHOWN_MESSAGES = 5;
const PROGRESS_MILLISECONDS = { terminal: 200, log: 15_000 };

export async function main(words: readonly string[]): Promise<number> {
  const { plan, flags } = parseSweep(words);
  const runner = await createRunner(flags);
  const sweep = new Sweep(plan, { folder: flags.out, retriesFailures: flags.retryFailed ?? false, notify });
  const progress = (): string => `${sweep.doneCount} of ${countOf(sweep.runCount, "run")} done`;
  if (sweep.doneCount > 0 && !flags.quiet) notify(`resuming with ${progress()}`);

  const timer = flags.quiet ? undefined : showProgress(sweep, progress);
  let signal: NodeJS.Signals | void;
  let view: SweepView;
  try {
    signal = await Promise.race([runner.complete(sweep), nextSignal()]);
  } finally {
    clearInterval(timer);
    await runner.close();
    view = sweep.writeResults();
  }
  if (signal) {
    notify(`stopped with ${progress()}; the same command resumes`);
    return dieBy(signal);
  }
  printResults(view, flags);
  return view.failedCount > 0 ? EXIT_CODES.failure : 0;
}

/** Each loads a large package that the other does not need. */
async function createRunner(flags: SweepFlags): Promise<Runner> {
  const place = queuePlace(flags);
  if (place) return (await import("../../sweep/redis/dispatcher.js")).Dispatcher.connect(place);
  return new (await import("../../sweep/thread-pool.js")).ThreadPool(__filename, flags.jobs, true);
}

function showProgress(sweep: Sweep, progress: () => string): NodeJS.Timeout {
  const [startSeconds, doneBefore] = [process.uptime(), sweep.doneCount];
  const isWatched = isTerminal("stderr");
  return setInterval(
    () => {
      const { doneCount, runCount } = sweep;
      const secondsEach = (process.uptime() - startSeconds) / (doneCount - doneBefore);
      const text =
        progress() + (doneCount > doneBefore ? `, ${duration(secondsEach * (runCount - doneCount))} left` : "");
      if (isWatched) showStatus(`${barText(doneCount / runCount)} ${text}`);
      else notify(text);
    },
    PROGRESS_MILLISECONDS[isWatched ? "terminal" : "log"],
  );
}

function printResults(view: SweepView, { quiet, out }: SweepFlags): void {
  const lines = (messages: readonly string[]): string =>
    messages
      .slice(0, SHOWN_MESSAGES)
      .map((message) => `${message}\n`)
      .join("");
  if (!quiet) printError(lines(view.warnings));
  if (view.failedCount < view.runCount) printOutput(formatMeans(view, emphasisFor("stdout")));
  printError(lines(view.failures));
  const failed = view.failedCount > 0 ? `, of which ${view.failedCount} failed` : "";
  if (!quiet || failed)
    notify(`${countOf(view.runCount, "run")}${failed}; see runs.csv, means.csv and report.html in ${out}`);
}
