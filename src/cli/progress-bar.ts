import { Format } from "cli-progress";
import { formatFigure } from "../report/units.js";
import type { Progress } from "../run/supervisor.js";

const BAR = { barsize: 24, barCompleteString: "#".repeat(24), barIncompleteString: "-".repeat(24), barGlue: "" };

/** Words a run's progress. The time left comes from the pace since the simulation began, not since the set-up did. */
export class ProgressBar {
  private first: Progress | undefined;

  text(progress: Progress): string {
    const { simulatedSeconds, endSeconds, wallSeconds } = progress;
    if (endSeconds === undefined) return `running the script, ${duration(wallSeconds)} so far`;
    this.first ??= progress;
    const now = formatFigure(simulatedSeconds, "time");
    if (simulatedSeconds >= endSeconds) return `${now} simulated, ${duration(wallSeconds)} so far`;
    const pace = (simulatedSeconds - this.first.simulatedSeconds) / (wallSeconds - this.first.wallSeconds);
    const left = pace > 0 ? `, ${duration((endSeconds - simulatedSeconds) / pace)} left` : "";
    return `${barText(simulatedSeconds / endSeconds)} ${now} of ${formatFigure(endSeconds, "time")}${left}`;
  }
}

export function barText(share: number): string {
  return `[${Format.BarFormat(share, BAR)}]`;
}

export function duration(seconds: number): string {
  return Format.TimeFormat(Math.ceil(seconds), { autopaddingChar: "" }, 1);
}
