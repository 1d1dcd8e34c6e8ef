import { type CarriedBy, joinCarriedBy } from "../network/carried-by.js";
import type { FlowGauge, Gauges, LinkGauge } from "./gauges.js";
import type { FlowResult, LinkResult, Measurements, Summary } from "./results.js";
import { poolPackets, ratio, sumOf } from "./sums.js";

/** The totals of every flow that has sent something, and of every link. */
export function measure(gauges: Gauges, nowSeconds: number): Measurements {
  const flows = gauges
    .flows()
    .map((gauge) => measureFlow(gauge, nowSeconds))
    .filter((flow) => flow.sentPackets > 0)
    .sort((a, b) => a.id - b.id);
  const links = gauges.links().map((gauge) => measureLink(gauge, nowSeconds));
  return { summary: summarise(flows, nowSeconds), flows, links };
}

function measureFlow(gauge: FlowGauge, nowSeconds: number): FlowResult {
  const { startSeconds } = gauge;
  const endSeconds = gauge.lastArrivalSeconds() ?? nowSeconds;
  const { sentPackets, receivedPackets, lostPackets, deliveredBytes, delaySumSeconds } = gauge.totals();
  return {
    ...gauge.description,
    startSeconds,
    endSeconds,
    sentPackets,
    receivedPackets,
    lostPackets,
    deliveredBytes,
    goodputBitsPerSecond: ratio(8 * deliveredBytes, endSeconds - startSeconds),
    lossRatio: ratio(lostPackets, sentPackets),
    meanDelaySeconds: receivedPackets > 0 ? delaySumSeconds / receivedPackets : null,
    carriedBy: gauge.carriedBy?.(),
  };
}

function measureLink(gauge: LinkGauge, nowSeconds: number): LinkResult {
  const counters = gauge.counters();
  const { arrivedPackets, departedPackets, departedBytes, droppedPackets, markedPackets } = counters;
  return {
    ...gauge.describe(),
    arrivedPackets,
    departedPackets,
    departedBytes,
    droppedPackets,
    markedPackets,
    // A packet counts as departed when its first bit leaves.
    utilisation: Math.min(1, ratio(8 * departedBytes, gauge.capacityBits())),
    meanQueuePackets: Math.max(0, ratio(counters.waitingPacketSeconds, nowSeconds)),
    lossRatio: ratio(droppedPackets, arrivedPackets),
  };
}

function summarise(flows: readonly FlowResult[], simulatedSeconds: number): Summary {
  const deliveredBytes = sumOf(flows, (flow) => flow.deliveredBytes);
  // Jain, Chiu and Hawe (1984).
  const sum = sumOf(flows, (flow) => flow.goodputBitsPerSecond);
  const squares = sumOf(flows, (flow) => flow.goodputBitsPerSecond ** 2);
  return {
    simulatedSeconds,
    flowCount: flows.length,
    goodputBitsPerSecond: ratio(8 * deliveredBytes, simulatedSeconds),
    ...poolPackets(flows),
    fairness: squares > 0 ? sum ** 2 / (flows.length * squares) : null,
    carriedBy: flows.reduce<CarriedBy | undefined>((all, flow) => joinCarriedBy(all, flow.carriedBy), undefined),
  };
}
