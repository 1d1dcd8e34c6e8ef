import { FIRST_GROUP_ADDRESS } from "../network/multicast.js";
import type { FlowResult, Measurements, Results } from "./results.js";
import { leftOut, SUMMARY_ROWS } from "./summary.js";
import {
  busyLinks,
  type Figure,
  FLOW_FIGURES,
  groupFlows,
  LINK_FIGURES,
  mergeFlows,
  pathName,
  SUMMARY_FIGURES,
} from "./tables.js";
import { type Emphasis, textTable } from "./text-table.js";
import { formatFigure, shortNumber, type Unit } from "./units.js";

const MULTICAST_NOTE = "ns-2's trace does not show who receives multicast, so for that traffic compare only the links.";

/** What a whole process took. */
interface Cost {
  readonly wallSeconds: number;
  readonly peakBytes: number | null;
}

export interface Comparison {
  readonly fluidns: Results & { readonly cost: Cost };
  readonly ns: Measurements & { readonly cost: Cost };
}

/** The text of `fluidns compare`. */
export function formatComparison({ fluidns, ns }: Comparison, emphasise: Emphasis): string {
  const nsFlows = new Map(ns.flows.map((flow) => [flow.id, flow]));
  const ownIds = new Set(fluidns.flows.map((flow) => flow.id));
  const groups = groupFlows([...fluidns.flows, ...ns.flows.filter(({ id }) => !ownIds.has(id))], SUMMARY_ROWS);
  const merge = (flows: readonly FlowResult[]): ReturnType<typeof mergeFlows> | undefined =>
    flows.length > 0 ? mergeFlows(flows, fluidns.nodes) : undefined;
  const flowRows = groups.slice(0, SUMMARY_ROWS).flatMap((members) => {
    const theirs = merge(members.flatMap(({ id }) => nsFlows.get(id) ?? []));
    const ours = merge(members.filter(({ id }) => ownIds.has(id)));
    return rows(`flow ${mergeFlows(members, fluidns.nodes).name}`, FLOW_FIGURES.slice(0, 3), theirs, ours);
  });
  const linkIds = [...new Set([...busyLinks(ns.links), ...busyLinks(fluidns.links)].map(({ id }) => id))];
  const linkRows = linkIds
    .slice(0, SUMMARY_ROWS)
    .flatMap((id) =>
      rows(`link ${pathName(fluidns.nodes, ns.links[id])}`, LINK_FIGURES.slice(0, 3), ns.links[id], fluidns.links[id]),
    );
  const body = [...rows("network", SUMMARY_FIGURES, ns.summary, fluidns.summary), ...flowRows, ...linkRows];
  const costs = [
    ["run time", ...costCells(ns.cost.wallSeconds, fluidns.cost.wallSeconds, "time", "speed-up")],
    ["peak memory", ...costCells(ns.cost.peakBytes, fluidns.cost.peakBytes, "bytes", "ratio")],
  ];
  return `${[
    ...textTable(["", "", "ns-2", "fluidns", "error"], body, 2, emphasise),
    ...leftOut(groups.slice(SUMMARY_ROWS).flat().length, "smaller flow"),
    ...leftOut(linkIds.length - SUMMARY_ROWS, "less busy link"),
    ...(fluidns.flows.some(({ to }) => to >= FIRST_GROUP_ADDRESS) ? [MULTICAST_NOTE] : []),
    "",
    ...textTable(["", "ns-2", "fluidns", ""], costs, 1, emphasise),
  ].join("\n")}\n`;
}

function rows<Row>(
  name: string,
  figures: readonly Figure<Row>[],
  theirs: Row | undefined,
  ours: Row | undefined,
): string[][] {
  return figures.map(({ title, unit, of }, index) => {
    const [expected, actual] = [theirs, ours].map((row) => (row === undefined ? null : of(row)));
    return [
      index === 0 ? name : "",
      title,
      formatFigure(expected, unit),
      formatFigure(actual, unit),
      relativeError(expected, actual),
    ];
  });
}

function relativeError(expected: number | null, actual: number | null): string {
  if (expected === null || actual === null || (expected === 0 && actual !== 0)) return "-";
  const percent = expected === actual ? 0 : (100 * (actual - expected)) / expected;
  return Math.abs(percent) < 0.05 ? "0.0%" : `${percent > 0 ? "+" : ""}${percent.toFixed(1)}%`;
}

function costCells(theirs: number | null, ours: number | null, unit: Unit, ratioName: string): string[] {
  return [
    formatFigure(theirs, unit),
    formatFigure(ours, unit),
    theirs && ours ? `${ratioName} ${shortNumber(theirs / ours)}` : "",
  ];
}
