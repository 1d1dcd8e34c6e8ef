import { type FluidFlow, initialProgress } from "../../../src/engines/fluid/method.js";
import { DelayEquations } from "../../../src/engines/fluid/delay-equations.js";
import { DEFAULT_ENGINE_OPTIONS, type EngineOptions } from "../../../src/engines/options.js";
import { Clock, Timer } from "../../../src/network/clock.js";
import { createNetwork } from "../../../src/network/network.js";
import type { QueueSettings } from "../../../src/network/queue.js";
import {
  DEFAULT_SINK_SETTINGS,
  DEFAULT_TCP_SETTINGS,
  type TcpSettings,
  type TcpSinkSettings,
} from "../../../src/network/tcp-settings.js";
import { addLink, addNode, type Link } from "../../../src/network/topology.js";

export function dropTail(limitPackets: number): QueueSettings {
  return { kind: "drop-tail", limitPackets, countsBytes: false, meanPacketBytes: 500, dropsFront: false };
}

export function red(limitPackets: number): QueueSettings {
  return {
    kind: "red",
    limitPackets,
    countsBytes: false,
    meanPacketBytes: 1000,
    minThresholdPackets: 5,
    maxThresholdPackets: 15,
    averagingWeight: 0.002,
    maxProbability: 0.1,
    scalesByPacketSize: false,
    waitsBetweenDrops: true,
    isGentle: true,
    marks: true,
    markProbabilityLimit: 0.1,
    victim: "tail",
    adaptation: undefined,
  };
}

interface Duplex {
  forward: Link;
  back: Link;
}

/** Drives the method with no script and no engine. */
export class Bench {
  readonly clock = new Clock();
  readonly statistics = { classes: 0, steps: 0, rejected: 0, evaluations: 0 };
  readonly finishes = new Map<FluidFlow, number>();
  method;
  private readonly network = createNetwork();
  private flowCount = 0;

  constructor(options: Partial<EngineOptions> = {}) {
    this.method = new DelayEquations({
      clock: this.clock,
      options: { ...DEFAULT_ENGINE_OPTIONS, ...options },
      statistics: this.statistics,
      warn: () => {},
      finished: (flow) => this.finishes.set(flow, this.finishes.get(flow) ?? this.clock.nowSeconds),
      solvedUntil: () => {},
    });
  }

  duplex(bitsPerSecond: number, delaySeconds: number, settings = dropTail(50)): Duplex {
    const [a, b] = [addNode(this.network), addNode(this.network)];
    return {
      forward: addLink(this.network, a, b, bitsPerSecond, delaySeconds, { settings, watcher: undefined }),
      back: addLink(this.network, b, a, bitsPerSecond, delaySeconds, { settings, watcher: undefined }),
    };
  }

  tcp(path: Duplex[], sender: Partial<TcpSettings> = {}, packets = Infinity, sink: Partial<TcpSinkSettings> = {}) {
    const settings = { ...DEFAULT_TCP_SETTINGS, ...sender };
    const flow = this.flowOver(path, settings.payloadBytes + settings.headerBytes, packets, 0);
    flow.tcp = {
      sender: settings,
      sink: { ...DEFAULT_SINK_SETTINGS, sendsSack: settings.variant === "sack", ...sink },
    };
    flow.ackRoute = { id: 2 * flow.id + 1, links: path.map(({ back }) => back).toReversed(), arrives: true };
    this.method.adopt(flow, initialProgress(settings.windowLimitPackets));
    return flow;
  }

  cbr(path: Duplex[], packetBytes: number, packetsPerSecond: number) {
    const flow = this.flowOver(path, packetBytes, 0, packetsPerSecond);
    this.method.adopt(flow, initialProgress(0));
    return flow;
  }

  /** Takes the flows out and puts them back, as the engine does with those that have been real packets. */
  handOver(flows: FluidFlow[]): void {
    for (const flow of flows) {
      const totals = { ...this.method.progress(flow) };
      this.method.release(flow);
      this.method.adopt(flow, totals);
    }
  }

  /** Stops after all else that is due at that time. */
  runTo(timeSeconds: number): void {
    this.clock.scheduleInTurn(new Timer(() => this.clock.halt()), timeSeconds, Number.MAX_SAFE_INTEGER);
    this.clock.run();
  }

  private flowOver(path: Duplex[], packetBytes: number, packets: number, packetsPerSecond: number): FluidFlow {
    const id = this.flowCount++;
    const dataRoute = { id: 2 * id, links: path.map(({ forward }) => forward), arrives: true };
    const demand = { packets, packetsPerSecond, sinceSeconds: this.clock.nowSeconds };
    return { id, flowId: id, tcp: undefined, packetBytes, dataRoute, ackRoute: undefined, demand, gapVariability: 0 };
  }
}
