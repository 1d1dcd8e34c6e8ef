// A network and a method with no script, driven by hand.
import { type FluidMethodFactory, type FluidFlow, initialProgress } from "../../../src/engines/fluid/method.js";
import { DEFAULT_ENGINE_OPTIONS, type EngineOptions } from "../../../src/engines/options.js";
import { Clock, Timer } from "../../../src/network/clock.js";
import { createNetwork } from "../../../src/network/network.js";
import type { DropTailSettings } from "../../../src/models/queues/drop-tail.js";
import type { QueueSettings } from "../../../src/network/queue.js";
import { addLink, addNode, type Link } from "../../../src/network/topology.js";

export const PACKET_BYTES = 1000;

/** A buffer in which this many packets can wait. */
export function holding(packets: number): DropTailSettings {
  return { kind: "drop-tail", limitPackets: packets + 1, countsBytes: false, meanPacketBytes: 500, dropsFront: false };
}

export function createBench(factory: FluidMethodFactory, options: Partial<EngineOptions> = {}) {
  const clock = new Clock();
  const network = createNetwork();
  const statistics: Record<string, number> & Parameters<FluidMethodFactory>[0]["statistics"] = {
    classes: 0,
    steps: 0,
    rejected: 0,
    evaluations: 0,
  };
  const method = factory({
    clock,
    options: { ...DEFAULT_ENGINE_OPTIONS, ...options },
    statistics,
    warn: () => {},
    finished: () => {},
    solvedUntil: () => {},
  });
  let flowCount = 0;
  const at = (seconds: number, action: () => void) => clock.scheduleAt(new Timer(action), seconds);
  return {
    method,
    statistics,
    at,
    link: (packetsPerSecond: number, settings: QueueSettings, delaySeconds = 0) =>
      addLink(network, addNode(network), addNode(network), packetsPerSecond * 8 * PACKET_BYTES, delaySeconds, {
        settings,
        watcher: undefined,
      }),
    /** `changes` are pairs of a time and a rate in packets per second. Flow ids count from 1. */
    flow(links: Link[], changes: [number, number][]): FluidFlow {
      const id = ++flowCount;
      const flow: FluidFlow = {
        id,
        flowId: id,
        tcp: undefined,
        packetBytes: PACKET_BYTES,
        dataRoute: { id, links, arrives: true },
        ackRoute: undefined,
        demand: { packets: 0, packetsPerSecond: 0, sinceSeconds: 0 },
        gapVariability: 0,
      };
      method.adopt(flow, initialProgress(0));
      for (const [sinceSeconds, packetsPerSecond] of changes) {
        at(sinceSeconds, () => {
          const before = flow.demand;
          const packets = before.packets + before.packetsPerSecond * (sinceSeconds - before.sinceSeconds);
          flow.demand = { packets, packetsPerSecond, sinceSeconds };
          method.demandChanged(flow);
        });
      }
      return flow;
    },
    runUntil(seconds: number) {
      at(seconds, () => clock.halt());
      clock.run();
    },
  };
}
