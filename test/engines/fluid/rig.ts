import { expect } from "vitest";
import { initialProgress } from "../../../src/engines/fluid/method.js";
import { DelayEquations } from "../../../src/engines/fluid/delay-equations.js";
import { DEFAULT_ENGINE_OPTIONS } from "../../../src/engines/options.js";
import { Clock, Timer } from "../../../src/network/clock.js";
import { createNetwork } from "../../../src/network/network.js";
import { DEFAULT_SINK_SETTINGS, DEFAULT_TCP_SETTINGS } from "../../../src/network/tcp-settings.js";
import { addLink, addNode } from "../../../src/network/topology.js";

export const PACKET_BYTES = 1040;
const SACK_SINK = { ...DEFAULT_SINK_SETTINGS, sendsSack: true };

export const tcp = (changes = {}) => ({
  ...DEFAULT_TCP_SETTINGS,
  variant: "sack",
  windowLimitPackets: 10000,
  ...changes,
});

export const dropTail = (limitPackets) => ({
  kind: "drop-tail",
  limitPackets,
  countsBytes: false,
  meanPacketBytes: 500,
  dropsFront: false,
});

export const red = (minThresholdPackets, maxThresholdPackets, changes = {}) => ({
  kind: "red",
  limitPackets: 2 * maxThresholdPackets,
  countsBytes: true,
  meanPacketBytes: PACKET_BYTES,
  minThresholdPackets,
  maxThresholdPackets,
  averagingWeight: 0.002,
  maxProbability: 0.1,
  scalesByPacketSize: true,
  waitsBetweenDrops: true,
  isGentle: true,
  marks: false,
  markProbabilityLimit: 0.1,
  victim: "tail",
  adaptation: undefined,
  ...changes,
});

/** The delay equations on a network built by hand. Rates are in data packets a second. */
export class Rig {
  network = createNetwork();
  clock = new Clock();
  statistics = { classes: 0, steps: 0, rejected: 0, evaluations: 0 };
  finishedAt = new Map();
  flows = [];
  adopted = new Set();
  reverseOf = new Map();
  routes = new Map();
  frontSeconds = 0;

  constructor(options = {}) {
    this.method = new DelayEquations({
      clock: this.clock,
      options: { ...DEFAULT_ENGINE_OPTIONS, ...options },
      statistics: this.statistics,
      warn: () => {},
      finished: (flow) => this.finishedAt.set(flow, this.clock.nowSeconds),
      solvedUntil: (seconds) => (this.frontSeconds = seconds),
    });
  }

  link(packetsPerSecond, delaySeconds, settings = dropTail(100_000)) {
    const [from, to] = [addNode(this.network), addNode(this.network)];
    const add = (a, b) =>
      addLink(this.network, a, b, 8 * PACKET_BYTES * packetsPerSecond, delaySeconds, { settings, watcher: undefined });
    const [link, reverse] = [add(from, to), add(to, from)];
    this.reverseOf.set(link, reverse).set(reverse, link);
    return link;
  }

  route(links) {
    const key = links.map((link) => link.id).join();
    if (!this.routes.has(key)) this.routes.set(key, { id: this.routes.size, links, arrives: true });
    return this.routes.get(key);
  }

  /** TCP flows that start evenly within a second. */
  transfers(count, links, sender, { sink = SACK_SINK, packets = Infinity, startSeconds = 0, flowId = 0 } = {}) {
    const ackRoute = sink && this.route(links.toReversed().map((link) => this.reverseOf.get(link)));
    return Array.from({ length: count }, (_, index) => {
      const flow = this.flow(links, {
        tcp: { sender, sink: sink || undefined },
        ackRoute: ackRoute || undefined,
        flowId,
      });
      this.offer(flow, startSeconds + index / count, () => ({ packets, packetsPerSecond: 0 }));
      return flow;
    });
  }

  /** An open-loop flow with a rate from each of some times on. */
  stream(links, ratesByTime, flowId = 0) {
    const flow = this.flow(links, { flowId });
    for (const [seconds, packetsPerSecond] of ratesByTime) {
      this.offer(flow, seconds, (old) => ({
        packets: old.packets + old.packetsPerSecond * (seconds - old.sinceSeconds),
        packetsPerSecond,
      }));
    }
    return flow;
  }

  flow(links, fields) {
    const demand = { packets: 0, packetsPerSecond: 0, sinceSeconds: 0 };
    const flow = {
      id: this.flows.length,
      packetBytes: PACKET_BYTES,
      dataRoute: this.route(links),
      demand,
      gapVariability: 0,
      ...fields,
    };
    this.flows.push(flow);
    return flow;
  }

  offer(flow, seconds, change) {
    this.at(seconds, () => {
      flow.demand = { ...change(flow.demand), sinceSeconds: seconds };
      if (this.adopted.has(flow)) return this.method.demandChanged(flow);
      this.adopted.add(flow);
      this.method.adopt(flow, initialProgress(flow.tcp?.sender.windowLimitPackets ?? 0));
    });
  }

  at(seconds, action) {
    this.clock.scheduleAt(new Timer(action), seconds);
  }

  runUntil(seconds) {
    this.at(seconds, () => this.clock.halt());
    this.clock.run();
  }

  total(flows, field) {
    return flows.reduce((sum, flow) => sum + (this.adopted.has(flow) ? this.method.progress(flow)[field] : 0), 0);
  }

  /** Runs to `to`, and gives a link's means and each group's goodput since `from`. */
  measure(from, to, link, ...groups) {
    const read = () => ({
      ...this.method.linkCounters(link),
      groups: groups.map((flows) => this.total(flows, "deliveredPackets")),
    });
    this.runUntil(from);
    const before = read();
    this.runUntil(to);
    const after = read();
    const rate = (field) => (after[field] - before[field]) / (to - from);
    return {
      queue: rate("waitingPacketSeconds"),
      departures: rate("departedPackets"),
      loss: rate("droppedPackets") / rate("arrivedPackets"),
      marks: rate("markedPackets") / rate("arrivedPackets"),
      goodputs: after.groups.map((packets, index) => (packets - before.groups[index]) / (to - from)),
    };
  }
}

export function expectWithin(value, expected, share) {
  expect(Math.abs(value / expected - 1), `${value} against ${expected}`).toBeLessThan(share);
}
