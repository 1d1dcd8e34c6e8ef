import { busyLinks, FLOW_FIGURES, groupFlows, LINK_FIGURES, mergeFlows, pathName, SUMMARY_FIGURES } from "./tables.js";
import { textTable } from "./text-table.js";
import { countOf, formatFigure } from "./units.js";
export const SUMMARY_ROWS = 12;
const CARRIED_BY_NAMES = { packets: "packets", fluid: "fluid", both: "packets and fluid" };
/** The text of `--summary`. */
export function formatSummary(results, emphasise) {
  const { summary, nodes } = results;
  const sizes = `${countOf(nodes.length, "node")}, ${countOf(summary.flowCount, "flow")}${summary.carriedBy ? ` as ${CARRIED_BY_NAMES[summary.carriedBy]}` : ""}`;
  const lines = ["", emphasise(`${formatFigure(summary.simulatedSeconds, "time")} simulated: ${sizes}`)];
  if (summary.flowCount > 0) {
    const figures = SUMMARY_FIGURES.map(({ title, unit, of }) => `${title} ${formatFigure(of(summary), unit)}`);
    lines.push(figures.join(", "), "", ...flowLines(results, emphasise), "", ...linkLines(results, emphasise));
  }
  return `${lines.join("\n").trimEnd()}\n`;
}
function flowLines({ flows, nodes }, emphasise) {
  const groups = groupFlows(flows, SUMMARY_ROWS);
  const rows = groups.slice(0, SUMMARY_ROWS).map((members) => {
    const group = mergeFlows(members, nodes);
    return [group.name, group.type, ...cells(FLOW_FIGURES, group)];
  });
  const titles = ["flow", "type", ...FLOW_FIGURES.map((figure) => figure.title)];
  if (groups.length < flows.length) titles[2] = "goodput each";
  return [
    ...textTable(titles, rows, 2, emphasise),
    ...leftOut(groups.slice(SUMMARY_ROWS).flat().length, "smaller flow"),
  ];
}
function linkLines({ links, nodes }, emphasise) {
  const busy = busyLinks(links);
  if (busy.length === 0) return [];
  const rows = busy
    .slice(0, SUMMARY_ROWS)
    .map((link) => [
      pathName(nodes, link),
      link.queue,
      formatFigure(link.bitsPerSecond, "rate"),
      ...cells(LINK_FIGURES, link),
    ]);
  const titles = ["link", "queue", "capacity", ...LINK_FIGURES.map((figure) => figure.title)];
  return [...textTable(titles, rows, 2, emphasise), ...leftOut(busy.length - SUMMARY_ROWS, "less busy link")];
}
function cells(figures, row) {
  return figures.map(({ unit, of }) => formatFigure(of(row), unit));
}
export function leftOut(count, noun) {
  return count > 0 ? [`... and ${countOf(count, noun)}`] : [];
}
