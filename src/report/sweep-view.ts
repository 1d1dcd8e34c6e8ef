import type { CarriedBy } from "../network/carried-by.js";
import { leftOut } from "./summary.js";
import { type Emphasis, textTable } from "./text-table.js";
import { countOf, withDigits } from "./units.js";

/** One choice of the parameters' values. The two lists follow `SweepView.figures`. */
export interface SweepPoint {
  readonly values: readonly string[];
  readonly carriedBy?: CarriedBy;
  readonly means: readonly (number | null)[];
  /** Half the width of each 95% confidence interval. */
  readonly margins: readonly (number | null)[];
}

/** A sweep as the terminal and the page show it. */
export interface SweepView {
  readonly script: string;
  readonly parameters: readonly { readonly name: string; readonly values: readonly string[] }[];
  readonly figures: readonly string[];
  readonly points: readonly SweepPoint[];
  readonly omittedPoints: number;
  readonly runCount: number;
  readonly seedCount: number;
  readonly doneCount: number;
  readonly failedCount: number;
  readonly failures: readonly string[];
  readonly warnings: readonly string[];
  /** What to keep in mind about the intervals. */
  readonly note: string;
  /** Both packets and fluid have carried its flows. */
  readonly isMixed: boolean;
}

export const MIXED_NOTE =
  "Where packets give way to fluid, a step may be the model's and not the network's; --packet all or none keeps to one.";

const SHOWN_POINTS = 20;
const SHOWN_FIGURES = 4;

/** A figure whose unit is not known. */
export function plainNumber(value: number, digits = 4): string {
  if (Math.abs(value) >= 10 ** digits) return Math.round(value).toLocaleString("en");
  return String(withDigits(value, digits));
}

export function meanText({ means, margins }: SweepPoint, figure: number): string {
  const [mean, margin] = [means[figure], margins[figure]];
  if (mean === null) return "-";
  return margin === null ? plainNumber(mean) : `${plainNumber(mean)} ± ${plainNumber(margin, 2)}`;
}

export function intervalNote({ seedCount, note }: SweepView): string {
  return seedCount > 1 ? `Means of ${countOf(seedCount, "seed")} ± their 95% confidence intervals. ${note}`.trim() : "";
}

/** The first points and figures, for a terminal. */
export function formatMeans(view: SweepView, emphasise: Emphasis): string {
  const figures = view.figures.slice(0, SHOWN_FIGURES);
  const titles = [...view.parameters.map(({ name }) => name), ...figures, ...(view.isMixed ? ["carried by"] : [])];
  const rows = view.points
    .slice(0, SHOWN_POINTS)
    .map((point) => [
      ...point.values,
      ...figures.map((_, index) => meanText(point, index)),
      ...(view.isMixed ? [point.carriedBy ?? "-"] : []),
    ]);
  const rest = leftOut(view.points.length + view.omittedPoints - SHOWN_POINTS, "more point");
  return `${[...textTable(titles, rows, view.parameters.length, emphasise), ...rest, ...(view.isMixed ? [MIXED_NOTE] : []), intervalNote(view)].join("\n").trimEnd()}\n`;
}
