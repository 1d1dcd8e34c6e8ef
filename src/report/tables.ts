import { FIRST_GROUP_ADDRESS } from "../network/multicast.js";
import { poolPackets, sumOf } from "./sums.js";
import type { FlowResult, LinkResult, NodeDescription, Summary } from "./results.js";
import { countOf, type Unit } from "./units.js";

/** A figure as the summary, the comparison and the page all show it. */
export interface Figure<Row> {
  readonly title: string;
  readonly unit: Unit;
  readonly of: (row: Row) => number | null;
}

/** One flow, or several taken together. */
interface FlowGroup extends Pick<Summary, "lossRatio" | "meanDelaySeconds"> {
  readonly ids: readonly number[];
  readonly name: string;
  readonly type: string;
  readonly deliveredBytes: number;
  /** The mean of its flows. */
  readonly goodputBitsPerSecond: number;
}

export const SUMMARY_FIGURES: readonly Figure<Summary>[] = [
  { title: "total goodput", unit: "rate", of: (summary) => summary.goodputBitsPerSecond },
  { title: "loss", unit: "percent", of: (summary) => summary.lossRatio },
  { title: "mean delay", unit: "time", of: (summary) => summary.meanDelaySeconds },
  { title: "Jain's fairness", unit: "index", of: (summary) => summary.fairness },
];

export const FLOW_FIGURES: readonly Figure<FlowGroup>[] = [
  { title: "goodput", unit: "rate", of: (group) => group.goodputBitsPerSecond },
  { title: "loss", unit: "percent", of: (group) => group.lossRatio },
  { title: "delay", unit: "time", of: (group) => group.meanDelaySeconds },
  { title: "delivered", unit: "bytes", of: (group) => group.deliveredBytes },
];

export const LINK_FIGURES: readonly Figure<LinkResult>[] = [
  { title: "utilisation", unit: "percent", of: (link) => link.utilisation },
  { title: "mean queue", unit: "packets", of: (link) => link.meanQueuePackets },
  { title: "drops", unit: "count", of: (link) => link.droppedPackets },
  { title: "loss", unit: "percent", of: (link) => link.lossRatio },
];

const LONGEST_LABEL = 24;
/** A link that is used less and drops nothing, such as one that carries only ACKs, is not called busy. */
const BUSY_UTILISATION = 0.1;

/** A label on one line, without the control characters that could drive a terminal. */
export function nodeName(nodes: readonly NodeDescription[], id: number): string {
  if (id >= FIRST_GROUP_ADDRESS) return `group ${id - FIRST_GROUP_ADDRESS}`;
  const label = nodes[id]?.label?.replace(/\p{Cc}+/gu, " ").trim();
  if (!label) return id < 0 ? "none" : String(id);
  return label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 3)}...` : label;
}

export function pathName(nodes: readonly NodeDescription[], path: { from: number; to: number }): string {
  return `${nodeName(nodes, path.from)} > ${nodeName(nodes, path.to)}`;
}

export function mergeFlows(flows: readonly FlowResult[], nodes: readonly NodeDescription[]): FlowGroup {
  const [first] = flows;
  return {
    ids: flows.map((flow) => flow.id),
    name: `${pathName(nodes, first)} (${flows.length > 1 ? countOf(flows.length, "flow") : `fid ${first.flowId}`})`,
    type: first.type,
    deliveredBytes: sumOf(flows, (flow) => flow.deliveredBytes),
    goodputBitsPerSecond: sumOf(flows, (flow) => flow.goodputBitsPerSecond) / flows.length,
    ...poolPackets(flows),
  };
}

/** Each flow alone if they fit the rows; else those of one type between two nodes together, the largest first. */
export function groupFlows(flows: readonly FlowResult[], rows: number): FlowResult[][] {
  if (flows.length <= rows) return flows.map((flow) => [flow]);
  const groups = new Map<string, { flows: FlowResult[]; bytes: number }>();
  for (const flow of flows) {
    const key = `${flow.type} ${flow.from} ${flow.to}`;
    const group = groups.get(key) ?? { flows: [], bytes: 0 };
    groups.set(key, group);
    group.flows.push(flow);
    group.bytes += flow.deliveredBytes;
  }
  return [...groups.values()].sort((a, b) => b.bytes - a.bytes).map((group) => group.flows);
}

/** The links that carried traffic, the busiest first. */
export function usedLinks(links: readonly LinkResult[]): LinkResult[] {
  return links.filter((link) => link.arrivedPackets > 0).sort((a, b) => b.utilisation - a.utilisation);
}

/** In a quiet network, the busiest link stands in. */
export function busyLinks(links: readonly LinkResult[]): LinkResult[] {
  return usedLinks(links).filter(
    (link, rank) => rank === 0 || link.utilisation >= BUSY_UTILISATION || link.droppedPackets >= 0.5,
  );
}
