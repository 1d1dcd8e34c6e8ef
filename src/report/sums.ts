import type { FlowResult, Summary } from "./results.js";

/** A quotient that is 0 where there is nothing to divide by. */
export function ratio(part: number, whole: number): number {
  return whole > 0 ? part / whole : 0;
}

export function sumOf<T>(items: readonly T[], valueOf: (item: T) => number): number {
  return items.reduce((sum, item) => sum + valueOf(item), 0);
}

/** Loss and delay over all packets of the flows. */
export function poolPackets(flows: readonly FlowResult[]): Pick<Summary, "lossRatio" | "meanDelaySeconds"> {
  const lost = sumOf(flows, (flow) => flow.lostPackets);
  const sent = sumOf(flows, (flow) => flow.sentPackets);
  const received = sumOf(flows, (flow) => flow.receivedPackets);
  const delaySum = sumOf(flows, (flow) => flow.receivedPackets * (flow.meanDelaySeconds ?? 0));
  return { lossRatio: ratio(lost, sent), meanDelaySeconds: received > 0 ? delaySum / received : null };
}
