import { type CarriedBy, joinCarriedBy } from "../network/carried-by.js";
import { type Cell, csvLine } from "../report/csv.js";
import type { SweepPoint, SweepView } from "../report/sweep-view.js";
import { withDigits } from "../report/units.js";
import { MEASURED, PRINTED_PREFIX } from "./figures.js";
import type { JobResult } from "./job.js";
import { type Plan, pointOf, runCount } from "./plan.js";
import { Tally } from "./statistics.js";

const FLUID_NOTE = "Fluid runs leave out packet noise, so these intervals are narrower than ns-2's would be.";
const OWN_COLUMNS = [
  "run",
  "seed",
  "status",
  "exitCode",
  "wallSeconds",
  "error",
  "figure",
  "runs",
  "mean",
  "low95",
  "high95",
  "note",
  "carriedBy",
];
const MOST_FIGURES = 300;
const MOST_MESSAGES = 50;
/** Means in the report. */
const MOST_SHOWN_VALUES = 200_000;

export function isReservedColumn(name: string): boolean {
  return OWN_COLUMNS.includes(name) || Object.hasOwn(MEASURED, name);
}

/** A sweep's results as tables. They are read from `resultOf` each time, so memory does not grow with the runs. */
export class Tables {
  doneCount = 0;
  failedCount = 0;
  /** What the script prints comes first. */
  private readonly keys: string[];
  private readonly titles: string[];
  private readonly failures: string[] = [];
  private readonly warnings = new Set<string>();
  private carriedBy: CarriedBy | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly resultOf: (run: number) => JobResult | undefined,
  ) {
    const printed = new Set<string>();
    for (const [run, { status, error, figures, carriedBy, warnings = [] }] of this.results(0, runCount(plan))) {
      this.doneCount++;
      this.carriedBy = joinCarriedBy(this.carriedBy, carriedBy);
      if (status !== "ok" && this.failedCount++ < MOST_MESSAGES) this.failures.push(`run ${run + 1}: ${error}`);
      for (const warning of warnings) if (this.warnings.size < MOST_MESSAGES) this.warnings.add(warning);
      for (const key of Object.keys(figures))
        if (key.startsWith(PRINTED_PREFIX) && printed.size < MOST_FIGURES) printed.add(key);
    }
    const isTaken = (name: string): boolean => isReservedColumn(name) || this.parameterNames.includes(name);
    const titles = [...printed]
      .map((key) => key.slice(PRINTED_PREFIX.length))
      .map((name) => (isTaken(name) ? PRINTED_PREFIX + name : name));
    this.keys = [...printed, ...Object.keys(MEASURED)];
    this.titles = [...titles, ...Object.keys(MEASURED)];
  }

  *runLines(): Iterable<string> {
    yield csvLine([
      "run",
      ...this.parameterNames,
      "seed",
      "status",
      "exitCode",
      ...this.titles,
      "wallSeconds",
      "error",
      "carriedBy",
    ]);
    for (const [run, { status, exitCode, figures, wallSeconds, error, carriedBy }] of this.results(
      0,
      runCount(this.plan),
    )) {
      const { values, seed } = pointOf(this.plan, run);
      yield csvLine([
        run + 1,
        ...values.map(asCell),
        seed,
        status,
        exitCode,
        ...this.keys.map((key) => figures[key]),
        wallSeconds,
        error,
        carriedBy,
      ]);
    }
  }

  *meanLines(): Iterable<string> {
    yield csvLine([...this.parameterNames, "figure", "runs", "mean", "low95", "high95", "note", "carriedBy"]);
    for (const { values, tallies, carriedBy } of this.tallies()) {
      for (const [index, { count, mean, margin }] of tallies.entries()) {
        if (count === 0) continue;
        const interval = margin === null ? [null, null, null] : [mean - margin, mean + margin, noteOn(carriedBy)];
        yield csvLine([...values.map(asCell), this.titles[index], count, mean, ...interval, carriedBy]);
      }
    }
  }

  view(): SweepView {
    const { inputs, parameters, seedCount } = this.plan;
    const points: SweepPoint[] = [];
    let omittedPoints = 0;
    const shorten = (value: number | null): number | null => value && withDigits(value, 7);
    for (const { values, tallies, carriedBy } of this.tallies()) {
      if (points.length * this.keys.length >= MOST_SHOWN_VALUES) omittedPoints++;
      else
        points.push({
          values,
          carriedBy,
          means: tallies.map(({ count, mean }) => (count ? shorten(mean) : null)),
          margins: tallies.map(({ margin }) => shorten(margin)),
        });
    }
    const { titles: figures, doneCount, failedCount, failures } = this;
    const counts = { runCount: runCount(this.plan), seedCount, doneCount, failedCount, omittedPoints };
    return {
      script: inputs.script,
      parameters,
      figures,
      points,
      failures,
      warnings: [...this.warnings],
      note: noteOn(this.carriedBy),
      isMixed: this.carriedBy === "both",
      ...counts,
    };
  }

  private get parameterNames(): string[] {
    return this.plan.parameters.map(({ name }) => name);
  }

  private *results(from: number, to: number): Iterable<[number, JobResult]> {
    for (let run = from; run < to; run++) {
      const result = this.resultOf(run);
      if (result) yield [run, result];
    }
  }

  /** Each point's figures over its seeds. Failed runs are left out. */
  private *tallies(): Iterable<{ values: string[]; tallies: Tally[]; carriedBy: CarriedBy | undefined }> {
    const { seedCount } = this.plan;
    for (let first = 0; first < runCount(this.plan); first += seedCount) {
      const tallies = this.keys.map(() => new Tally());
      let carriedBy: CarriedBy | undefined;
      for (const [, { status, figures, carriedBy: own }] of this.results(first, first + seedCount)) {
        if (status !== "ok") continue;
        carriedBy = joinCarriedBy(carriedBy, own);
        this.keys.forEach((key, index) => typeof figures[key] === "number" && tallies[index].add(figures[key]));
      }
      yield { values: pointOf(this.plan, first).values, tallies, carriedBy };
    }
  }
}

function noteOn(carriedBy: CarriedBy | undefined): string {
  return carriedBy === "fluid" || carriedBy === "both" ? FLUID_NOTE : "";
}

/** As text, a negative number would be guarded like a formula. */
function asCell(value: string): Cell {
  return /^[-+]/.test(value) && Number.isFinite(Number(value)) ? Number(value) : value;
}
