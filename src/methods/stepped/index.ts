// Discrete-time flow-level simulation (Jansen, Gojmerac, Menth, Reichl and Tran-Gia, 2007, section 4).
import { labelOf } from "../../models/queues/fluid-queue-law.js";
import { Timer } from "../../network/clock.js";
import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";
import type { Link } from "../../network/topology.js";
import type {
  FluidMethod,
  MethodContext,
  FluidMethodFactory,
  FlowLosses,
  FlowProgress,
  FluidFlow,
  QueueCondition,
} from "../../engines/fluid/method.js";
import { describeBounds } from "./bounds-note.js";
import { Source } from "./source.js";
import { NO_WAIT, Station } from "./station.js";
import type { StepGrid } from "./tally.js";
import { TcpSource } from "./tcp-source.js";

/** Steps end on multiples of this, so that they meet a script's round times exactly. */
const GRID_PER_SECOND = 1e12;

/** A change takes effect at the next step. */
class SteppedMethod implements FluidMethod {
  private readonly sourceByFlow = new Map<FluidFlow, Source>();
  /** With the released ones that still have fluid under way. */
  private readonly sources = new Set<Source>();
  private readonly stations = new Map<Link, Station>();
  private readonly grid: StepGrid;
  private readonly timer = new Timer(() => this.step());

  constructor(private readonly context: MethodContext) {
    this.grid = { stepSeconds: context.options.stepSeconds, index: 0, frontSeconds: 0 };
  }

  adopt(flow: FluidFlow, progress: Readonly<FlowProgress>): void {
    const { context, grid } = this;
    const stationOf = (link: Link): Station => this.stationOf(link);
    const source = flow.tcp
      ? new TcpSource(flow, { ...progress }, grid, stationOf, context)
      : new Source(flow, { ...progress }, grid, stationOf);
    this.sourceByFlow.set(flow, source);
    this.sources.add(source);
    context.statistics.classes = Math.max(context.statistics.classes, this.sourceByFlow.size);
    if (flow.tcp || flow.demand.packets + flow.demand.packetsPerSecond > 0) this.wake();
  }

  release(flow: FluidFlow): void {
    this.sourceOf(flow).release();
    this.sourceByFlow.delete(flow);
  }

  demandChanged(): void {
    this.wake();
  }

  flowChanged(flow: FluidFlow): void {
    this.sourceOf(flow).follow();
    this.wake();
  }

  setWindow(flow: FluidFlow, cwndPackets: number, ssthreshPackets: number): void {
    const source = this.sourceOf(flow);
    if (source instanceof TcpSource) source.setWindow(cwndPackets, ssthreshPackets);
  }

  linkChanged(link: Link): void {
    this.stations.get(link)?.linkChanged();
    for (const source of this.sources) source.linkChanged(link);
  }

  progress(flow: FluidFlow): Readonly<FlowProgress> {
    return this.sourceOf(flow).progress(this.context.clock.nowSeconds);
  }

  sentPacketsAt(flow: FluidFlow, timeSeconds: number): number {
    return this.sourceOf(flow).sentPacketsAt(timeSeconds);
  }

  linkCounters(link: Link): Readonly<LinkCounters> {
    return this.stations.get(link)?.counters.at(this.context.clock.nowSeconds) ?? zeroLinkCounters();
  }

  queueCondition(link: Link, flow: FluidFlow | undefined): Readonly<QueueCondition> {
    const station = this.stations.get(link);
    if (station === undefined) return NO_WAIT;
    const route = flow?.ackRoute?.links.includes(link) ? flow.ackRoute : flow?.dataRoute;
    return station.condition(flow && route && labelOf(flow.flowId, route));
  }

  queueVariable(link: Link, name: string): number | undefined {
    return this.stations.get(link)?.variable(name, this.context.clock.nowSeconds);
  }

  closingNote(): string | undefined {
    const { options, clock } = this.context;
    return options.wantsBounds ? describeBounds([...this.stations.values()], clock.nowSeconds) : undefined;
  }

  flowLosses(flow: FluidFlow, link: Link): Readonly<FlowLosses> {
    return this.sourceOf(flow).losses(link, this.context.clock.nowSeconds);
  }

  private wake(): void {
    const { clock } = this.context;
    if (!this.timer.isPending) clock.scheduleAt(this.timer, Math.max(clock.nowSeconds, this.grid.frontSeconds));
  }

  private step(): void {
    const { context, grid } = this;
    const { clock, statistics } = context;
    grid.index++;
    grid.frontSeconds = Math.round((clock.nowSeconds + grid.stepSeconds) * GRID_PER_SECOND) / GRID_PER_SECOND;
    let hasWork = false;
    for (const source of this.sources) {
      if (source.step()) hasWork = true;
      else if (source.leaveIfDrained()) this.sources.delete(source);
    }
    const before = statistics.evaluations;
    for (const station of this.stations.values()) if (station.step()) statistics.evaluations++;
    statistics.steps++;
    if (hasWork || statistics.evaluations > before) clock.scheduleAt(this.timer, grid.frontSeconds);
    context.solvedUntil(grid.frontSeconds);
    clock.poll();
  }

  private sourceOf(flow: FluidFlow): Source {
    return this.sourceByFlow.get(flow) as Source;
  }

  private stationOf(link: Link): Station {
    let station = this.stations.get(link);
    if (station === undefined) {
      this.stations.set(link, (station = new Station(link, this.grid, this.context.options.wantsBounds)));
    }
    return station;
  }
}

export const createSteppedMethod: FluidMethodFactory = (context) => new SteppedMethod(context);
