import { htmlDocument } from "./document.js";
import { pageData } from "./page-data.js";
import script from "./page/main.ts?bundled";
import sweepScript from "./page/sweep.ts?bundled";
import type { Measurements, Results, Series } from "./results.js";
import type { SweepView } from "./sweep-view.js";

const NO_SERIES: Series = { intervalSeconds: 0, seconds: [], flows: [], links: [] };

/** The text of `--report`. `reference` holds ns-2's measurements of the same flows and links, to be drawn over ours. */
export function reportPage(results: Results, reference?: Measurements): string {
  const data = pageData({ ...results, series: results.series ?? NO_SERIES }, reference);
  return htmlDocument(`${results.run.script} - fluidns`, data, script);
}

/** The report of `fluidns sweep`. */
export function sweepPage(view: SweepView): string {
  return htmlDocument(`${view.script} - fluidns sweep`, view, sweepScript);
}
