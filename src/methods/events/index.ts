// Event-driven fluid simulation (Milidrag, Kesidis and Devetsikiotis): every rate is constant between events.
import { SimulationError } from "../../network/errors.js";
import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";
import type { Link, Route } from "../../network/topology.js";
import { labelOf } from "../../models/queues/fluid-queue-law.js";
import type {
  FluidMethod,
  MethodContext,
  FluidMethodFactory,
  FlowLosses,
  FlowProgress,
  FluidFlow,
  QueueCondition,
} from "../../engines/fluid/method.js";
import { RoutedFlow } from "./routed-flow.js";
import { Source } from "./source.js";
import { Station } from "./station.js";
import type { Ripples } from "./wire.js";

/** The merging threshold as a share of `--tolerance`: one part in a million by default. */
const THRESHOLD_PER_TOLERANCE = 1e-3;
const IDLE: QueueCondition = { waitSeconds: 0, dropRatio: 0, markRatio: 0 };

class EventMethod implements FluidMethod {
  private readonly sources = new Map<FluidFlow, Source>();
  private readonly stations = new Map<Link, Station>();
  private readonly ripples: Ripples;

  constructor(private readonly context: MethodContext) {
    const { statistics, options } = context;
    statistics.rateChanges ??= 0;
    statistics.mergedChanges ??= 0;
    this.ripples = {
      threshold: options.tolerance * THRESHOLD_PER_TOLERANCE,
      sent: () => statistics.rateChanges++,
      merged: () => statistics.mergedChanges++,
    };
  }

  adopt(flow: FluidFlow, progress: Readonly<FlowProgress>): void {
    const { clock, statistics } = this.context;
    const createPath = (route: Route): RoutedFlow =>
      new RoutedFlow(flow, route, clock, this.ripples, (link) => this.stationOf(link));
    this.sources.set(flow, new Source(flow, { ...progress }, clock, createPath));
    statistics.classes = Math.max(statistics.classes, this.sources.size);
    this.flowChanged(flow);
  }

  release(flow: FluidFlow): void {
    this.sourceOf(flow).release();
    this.sources.delete(flow);
  }

  demandChanged(flow: FluidFlow): void {
    this.flowChanged(flow);
  }

  flowChanged(flow: FluidFlow): void {
    if (flow.tcp) {
      throw new SimulationError(
        "--engine events cannot run TCP, as its rate is not piecewise constant; use another engine",
      );
    }
    this.sourceOf(flow).follow();
    // What a source sends is known until the script changes it.
    this.context.solvedUntil(Infinity);
  }

  setWindow(): void {}

  linkChanged(link: Link): void {
    this.stations.get(link)?.linkChanged();
  }

  progress(flow: FluidFlow): Readonly<FlowProgress> {
    return this.sourceOf(flow).progress();
  }

  sentPacketsAt(flow: FluidFlow, timeSeconds: number): number {
    return this.sourceOf(flow).sentPacketsAt(timeSeconds);
  }

  linkCounters(link: Link): Readonly<LinkCounters> {
    return this.stations.get(link)?.counters() ?? zeroLinkCounters();
  }

  queueCondition(link: Link, flow: FluidFlow | undefined): Readonly<QueueCondition> {
    return this.stations.get(link)?.condition(flow && labelOf(flow.flowId, flow.dataRoute)) ?? IDLE;
  }

  queueVariable(): undefined {
    return undefined;
  }

  flowLosses(flow: FluidFlow, link: Link): Readonly<FlowLosses> {
    const { nowSeconds } = this.context.clock;
    const losses = { droppedPackets: 0, corruptedPackets: 0 };
    for (const { route, visits, packetBytes } of this.sourceOf(flow).paths) {
      const visit = visits[route.links.indexOf(link)];
      if (visit === undefined) continue;
      losses.droppedPackets += visit.dropped.at(nowSeconds) / packetBytes;
      losses.corruptedPackets += visit.corrupted.at(nowSeconds) / packetBytes;
    }
    return losses;
  }

  private sourceOf(flow: FluidFlow): Source {
    return this.sources.get(flow) as Source;
  }

  private stationOf(link: Link): Station {
    let station = this.stations.get(link);
    if (station === undefined) {
      this.stations.set(link, (station = new Station(link, this.context.clock, this.context.statistics)));
    }
    return station;
  }
}

export const createEventMethod: FluidMethodFactory = (context) => new EventMethod(context);
