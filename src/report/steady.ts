import type { SteadyState } from "../network/steady-state.js";
import { type Emphasis, textTable } from "./text-table.js";
import { countOf, formatFigure } from "./units.js";

const MOST_ROWS = 40;

function table(titles: string[], rows: string[][], textColumns: number, emphasise: Emphasis): string[] {
  const lines = textTable(titles, rows.slice(0, MOST_ROWS), textColumns, emphasise);
  return rows.length > MOST_ROWS ? [...lines, `and ${rows.length - MOST_ROWS} more; --json has all`] : lines;
}

export function formatSteadyState({ flows, links }: SteadyState, atSeconds: number, emphasise: Emphasis): string {
  const flowCount = flows.reduce((sum, { count }) => sum + count, 0);
  if (flowCount === 0) return `No flow is active at ${atSeconds} s.\n`;
  const goodput = flows.reduce((sum, { count, goodputBitsPerSecond }) => sum + count * goodputBitsPerSecond, 0);
  const flowRows = flows.map((group) => [
    `${group.from} > ${group.to} (fid ${group.flowId})`,
    group.type,
    String(group.count),
    formatFigure(group.sentBitsPerSecond, "rate"),
    formatFigure(group.goodputBitsPerSecond, "rate"),
    formatFigure(group.lossRatio, "percent"),
    formatFigure(group.delaySeconds, "time"),
  ]);
  const linkRows = links
    .toSorted((a, b) => b.load - a.load)
    .map((link) => [
      `${link.from} > ${link.to}`,
      formatFigure(link.load, "percent"),
      formatFigure(link.utilisation, "percent"),
      formatFigure(link.queuePackets, "packets"),
      formatFigure(link.lossRatio, "percent"),
    ]);
  return [
    `Steady state of ${countOf(flowCount, "flow")} active at ${atSeconds} s: ${formatFigure(goodput, "rate")} of goodput`,
    "",
    ...table(["flows", "type", "count", "each sends", "goodput", "loss", "delay"], flowRows, 2, emphasise),
    "",
    ...table(["link", "load", "utilisation", "queue", "loss"], linkRows, 1, emphasise),
    "",
  ].join("\n");
}
