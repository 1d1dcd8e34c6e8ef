import type { FlowResult, LinkResult, Results, Series } from "./results.js";

export type Cell = string | number | null | undefined;

/** RFC 4180. Text that a spreadsheet would take for a formula gets an apostrophe in front. */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(",")}\n`;
}

function csvCell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = /^(\s*[=+\-@]|[\t\r])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const FLOW_COLUMNS: readonly (keyof FlowResult)[] = [
  "id",
  "flowId",
  "type",
  "from",
  "fromPort",
  "to",
  "startSeconds",
  "endSeconds",
  "sentPackets",
  "receivedPackets",
  "lostPackets",
  "deliveredBytes",
  "goodputBitsPerSecond",
  "lossRatio",
  "meanDelaySeconds",
  "carriedBy",
];
const LINK_COLUMNS: readonly (keyof LinkResult)[] = [
  "id",
  "from",
  "to",
  "queue",
  "bitsPerSecond",
  "delaySeconds",
  "arrivedPackets",
  "departedPackets",
  "departedBytes",
  "droppedPackets",
  "markedPackets",
  "utilisation",
  "meanQueuePackets",
  "lossRatio",
];
const FLOW_CURVES = ["goodputBitsPerSecond", "windowPackets", "roundTripSeconds", "lossRatio"] as const;
const LINK_CURVES = ["utilisation", "queuePackets", "lossRatio"] as const;

/** The files of `--csv`: each one's name, and how its lines are made. */
export const CSV_FILES: Readonly<Record<string, (results: Results) => Iterable<string>>> = {
  "summary.csv": ({ format, version, run, summary, series }) => {
    const lists = {
      args: JSON.stringify(run.args),
      flags: JSON.stringify(run.flags),
      warnings: run.warnings.join("\n"),
    };
    const row = { format, version, ...run, ...lists, intervalSeconds: series?.intervalSeconds, ...summary };
    return [csvLine(Object.keys(row)), csvLine(Object.values(row))];
  },
  "nodes.csv": ({ nodes }) => tableLines(["id", "label"], nodes),
  "flows.csv": ({ flows }) => tableLines(FLOW_COLUMNS, flows),
  "links.csv": ({ links }) => tableLines(LINK_COLUMNS, links),
  "flow-series.csv": ({ series }) => flowSeriesLines(series),
  "link-series.csv": ({ series }) => linkSeriesLines(series),
};

function* tableLines<Key extends string>(
  columns: readonly Key[],
  rows: readonly Partial<Record<Key, Cell>>[],
): Iterable<string> {
  yield csvLine(columns);
  for (const row of rows) yield csvLine(columns.map((column) => row[column]));
}

function* flowSeriesLines(series: Series | undefined): Iterable<string> {
  yield csvLine(["seconds", "id", "flows", ...FLOW_CURVES]);
  if (!series) return;
  for (const flow of series.flows) {
    for (const [index, seconds] of series.seconds.entries()) {
      yield csvLine([seconds, flow.ids[0], flow.ids.length, ...FLOW_CURVES.map((curve) => flow[curve][index])]);
    }
  }
}

function* linkSeriesLines(series: Series | undefined): Iterable<string> {
  yield csvLine(["seconds", "id", ...LINK_CURVES]);
  if (!series) return;
  for (const link of series.links) {
    for (const [index, seconds] of series.seconds.entries()) {
      yield csvLine([seconds, link.id, ...LINK_CURVES.map((curve) => link[curve][index])]);
    }
  }
}
