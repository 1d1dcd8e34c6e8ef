import { meanField } from "../../models/pool/mean-field.js";
import { publishedEquations, publishedQueueLaw } from "../../models/pool/published.js";
import { type FluidQueueLaw, labelOf } from "../../models/queues/fluid-queue-law.js";
import { fluidLawOf } from "../../models/queues/index.js";
import type { LinkCounters } from "../../network/link-control.js";
import type { QueueSettings } from "../../network/queue.js";
import { seededStream } from "../../network/random.js";
import type { Link } from "../../network/topology.js";
import { ById } from "./by-id.js";
import { Catalogue } from "./classes/catalogue.js";
import { Links } from "./classes/links.js";
import { LoadWatch } from "./classes/load-watch.js";
import { Driver } from "./driver.js";
import type { FluidParts, FollowedFlow } from "./flows/followed-flow.js";
import { LossDraws } from "./flows/losses.js";
import { OpenLoopFlow } from "./flows/open-loop-flow.js";
import { Pooling } from "./flows/pooling.js";
import { TcpFlow } from "./flows/tcp-flow.js";
import type { Station } from "./kernel/parts.js";
import { Solution } from "./kernel/solution.js";
import {
  type FlowLosses,
  type FlowProgress,
  type FluidFlow,
  type FluidMethod,
  initialProgress,
  type MethodContext,
  type QueueCondition,
} from "./method.js";
import { Slices } from "./slices.js";

const NO_QUEUE: Readonly<QueueCondition> = { waitSeconds: 0, dropRatio: 0, markRatio: 0 };
/** Of stops within this many slices of each other, only those cut a step that would send this share too much. */
const SLICES_PER_EXACT_STOP = 5;
const OVERSHOOT_SHARE = 0.002;

/** The fluid's own method: queues and pools as delay equations, under single flows and open-loop ones. */
export class DelayEquations implements FluidMethod {
  private readonly parts: FluidParts;
  private readonly pooling: Pooling<FollowedFlow>;
  private readonly slices: Slices;
  private readonly driver: Driver;
  private readonly flows = new ById<FluidFlow, FollowedFlow | undefined>(undefined);
  private readonly laws = new Map<QueueSettings, Map<number, FluidQueueLaw>>();
  private nextExactStopSeconds = 0;
  private readonly tcpProgress = initialProgress(0);
  private readonly openLoopProgress = initialProgress(0);
  private readonly condition: QueueCondition = { waitSeconds: 0.5, dropRatio: 0.5, markRatio: 0.5, isCrowded: false };
  private readonly losses: FlowLosses = { droppedPackets: 0.5, corruptedPackets: 0.5 };

  constructor(private readonly context: MethodContext) {
    const { model, solver: method, tolerance, stepSeconds, seed } = context.options;
    const equations = model === "default" ? meanField : publishedEquations(model);
    const solution = new Solution(equations, { method, tolerance, stepSeconds }, context.clock.nowSeconds);
    const random = seededStream(seed, "fluid");
    const links = new Links(solution, (link) => this.lawOf(link), random);
    const catalogue: Catalogue<FollowedFlow> = new Catalogue(solution, links, (pair) => watch.addPair(pair));
    const watch = new LoadWatch(links, catalogue);
    this.parts = { context, solution, links, catalogue, losses: new LossDraws(solution, links, random), random };
    this.pooling = new Pooling(solution, links, catalogue);
    this.slices = new Slices(this.parts, watch, this.pooling);
    this.driver = new Driver(this.parts, this.slices);
  }

  adopt(flow: FluidFlow, progress: Readonly<FlowProgress>): void {
    const { parts, pooling } = this;
    this.flows.set(
      flow,
      flow.tcp ? new TcpFlow(flow, progress, parts, pooling) : new OpenLoopFlow(flow, progress, parts),
    );
    this.flowChanged(flow);
  }

  release(flow: FluidFlow): void {
    this.followed(flow).isReleased = true;
    this.flowChanged(flow);
    this.flows.set(flow, undefined);
  }

  demandChanged(flow: FluidFlow): void {
    const followed = this.followed(flow);
    const { nowSeconds } = this.context.clock;
    if (followed instanceof TcpFlow) followed.demandChanged(nowSeconds);
    this.driver.flowChanged(followed, followed instanceof OpenLoopFlow && this.wouldOvershoot(followed, nowSeconds));
  }

  flowChanged(flow: FluidFlow): void {
    this.driver.flowChanged(this.followed(flow));
  }

  setWindow(flow: FluidFlow, cwndPackets: number, ssthreshPackets: number): void {
    (this.followed(flow) as TcpFlow).setWindow(cwndPackets, ssthreshPackets);
    this.flowChanged(flow);
  }

  linkChanged(link: Link): void {
    if (this.parts.links.find(link)) this.driver.linkChanged(link);
  }

  progress(flow: FluidFlow): Readonly<FlowProgress> {
    const progress = flow.tcp ? this.tcpProgress : this.openLoopProgress;
    this.followed(flow).report(progress, this.context.clock.nowSeconds);
    return progress;
  }

  sentPacketsAt(flow: FluidFlow, timeSeconds: number): number {
    return this.followed(flow).sentAt(timeSeconds);
  }

  isPooled(flow: FluidFlow): boolean {
    const followed = this.followed(flow);
    return followed instanceof TcpFlow && followed.isPooled;
  }

  linkCounters(link: Link): Readonly<LinkCounters> {
    return this.parts.catalogue.countersOf(link, this.context.clock.nowSeconds);
  }

  queueCondition(link: Link, flow: FluidFlow | undefined): Readonly<QueueCondition> {
    const station = this.stationAt(link, flow);
    if (!station) return NO_QUEUE;
    const { condition } = this;
    condition.waitSeconds =
      this.parts.solution.backlogBytes(station, this.context.clock.nowSeconds) / station.serviceBytesPerSecond;
    condition.dropRatio = station.dropRatio;
    condition.markRatio = station.markRatio;
    condition.isCrowded = station.crowd.flows > 0;
    return condition;
  }

  queueVariable(link: Link, name: string): number | undefined {
    const { solution, links } = this.parts;
    const { nowSeconds } = this.context.clock;
    const queue = links.find(link)?.queue;
    const law = queue?.law ?? this.lawOf(link);
    const station = this.stationAt(link, undefined);
    const state = new Float64Array(law.stateCount);
    if (queue && queue.lawAt >= 0)
      state.forEach((_, index) => (state[index] = solution.integrator.valueAt(queue.lawAt + index, nowSeconds)));
    else law.initialise(state, new Float64Array(law.stateCount), 0);
    const waitingBytes = station ? solution.backlogBytes(station, nowSeconds) : 0;
    const { arrivingBytesPerSecond = 0, packetBytes = 1 } = station ?? {};
    return law.variable(name, state, 0, { waitingBytes, arrivingBytesPerSecond, packetBytes });
  }

  flowLosses(flow: FluidFlow, link: Link): Readonly<FlowLosses> {
    const { losses } = this;
    losses.droppedPackets = losses.corruptedPackets = 0;
    this.followed(flow).reportLosses(losses, link, this.context.clock.nowSeconds);
    return losses;
  }

  takeLoss(flow: FluidFlow, link: Link, index: number, isError: boolean): boolean {
    return (this.followed(flow) as TcpFlow).takeLoss(link, index, isError);
  }

  /** What a slice sends too much is held back later, which a flow that has stopped cannot do. */
  private wouldOvershoot(followed: OpenLoopFlow, nowSeconds: number): boolean {
    const { demand, isStandIn } = followed.flow;
    const { earliestEndSeconds, shortestSeconds } = this.slices;
    if (demand.packetsPerSecond > 0 || isStandIn || earliestEndSeconds <= nowSeconds) return false;
    const allowedPackets = nowSeconds < this.nextExactStopSeconds ? 2 + OVERSHOOT_SHARE * demand.packets : 0.01;
    if (followed.owedPackets(nowSeconds, earliestEndSeconds) > -allowedPackets) return false;
    this.nextExactStopSeconds = nowSeconds + SLICES_PER_EXACT_STOP * shortestSeconds;
    return true;
  }

  private followed(flow: FluidFlow): FollowedFlow {
    return this.flows.of(flow) as FollowedFlow;
  }

  private stationAt(link: Link, flow: FluidFlow | undefined): Station | undefined {
    const queue = this.parts.links.find(link)?.queue;
    const scheduler = queue?.law.scheduler;
    if (!scheduler || !flow) return queue?.lanes[0];
    const route = flow.dataRoute.links.includes(link) ? flow.dataRoute : flow.ackRoute;
    const laneId = route && scheduler.laneOf(labelOf(flow.flowId, route));
    return queue.lanes.find((lane) => lane.laneId === laneId);
  }

  /** Links alike share one law, unless it has lanes. */
  private lawOf(link: Link): FluidQueueLaw {
    const { options, warn } = this.context;
    let byBandwidth = this.laws.get(link.queue.settings);
    if (!byBandwidth) this.laws.set(link.queue.settings, (byBandwidth = new Map<number, FluidQueueLaw>()));
    const law =
      byBandwidth.get(link.bitsPerSecond) ??
      (options.model === "default" ? fluidLawOf(link) : publishedQueueLaw(options.model, link, warn));
    if (!law.scheduler) byBandwidth.set(link.bitsPerSecond, law);
    return law;
  }
}
