import { Checkpoint } from "../../../models/few/checkpoint.js";
import { Timer } from "../../../network/clock.js";
import { type LinkCounters, zeroLinkCounters } from "../../../network/link-control.js";
import type { Link } from "../../../network/topology.js";
import type {
  Carrier,
  CarrierContext,
  FlowLosses,
  FlowProgress,
  FluidFlow,
  QueueCondition,
  QueueHandover,
} from "../carrier.js";
import { FollowedFlow } from "./followed-flow.js";
import { Rounds } from "./rounds.js";
import { TRACER_SLACK_SECONDS } from "./server.js";
import { Station } from "./station.js";

const FIRST_SPAN_SECONDS = 1e-3;
const LEAST_SPAN_SECONDS = 1e-6;
/** A span that has grown over a quiet spell would be far too much work once traffic starts. */
const MOST_SPAN_AFTER_CHANGE_SECONDS = 0.5;
/** A span grows until it takes about this many pieces, which bounds memory and the work that a change can undo. */
const PIECES_PER_SPAN = 500;
/** And this many more for each thing that its checkpoint has had to copy. */
const PIECES_PER_SAVED = 2;
const PIECES_PER_ROUND = 8;

/**
 * Solves a span of time ahead of the clock, and keeps the curves for reads. A change within the span goes back to its
 * start and solves again as far as the present.
 */
export class FewFlowCarrier implements Carrier {
  private readonly flows = new Map<FluidFlow, FollowedFlow>();
  private readonly stations = new Map<Link, Station>();
  private rounds: Rounds | undefined = undefined;
  private checkpoint: Checkpoint | undefined = undefined;
  private frontSeconds: number;
  private spanSeconds = FIRST_SPAN_SECONDS;
  private changeSeconds = -Infinity;
  private readonly stepTimer = new Timer(() => this.step());
  private readonly newsTimer = new Timer(() => this.tellNews());
  /** The flows whose finish lies in this span and has not been told. */
  private finishing: FollowedFlow[] = [];
  private readonly condition: QueueCondition = { waitSeconds: 0, dropRatio: 0, markRatio: 0 };
  private readonly losses: FlowLosses = { droppedPackets: 0, markedPackets: 0, corruptedPackets: 0 };

  constructor(private readonly context: CarrierContext) {
    this.frontSeconds = context.clock.nowSeconds;
  }

  adopt(flow: FluidFlow, progress: Readonly<FlowProgress>): void {
    this.rearrange();
    this.flows.set(flow, new FollowedFlow(flow, progress, this.context, (link) => this.stationOf(link)));
    this.context.statistics.classes = Math.max(this.context.statistics.classes, this.flows.size);
  }

  release(flow: FluidFlow): void {
    this.rearrange();
    this.followed(flow).leave();
    this.flows.delete(flow);
  }

  demandChanged(flow: FluidFlow): void {
    this.rewind();
    if (this.followed(flow).followDemand()) this.rounds = undefined;
  }

  flowChanged(flow: FluidFlow): void {
    this.rearrange();
    this.followed(flow).configure();
  }

  setWindow(flow: FluidFlow, cwndPackets: number, ssthreshPackets: number): void {
    this.rewind();
    this.followed(flow).source.setWindow(cwndPackets, ssthreshPackets, this.context.clock.nowSeconds);
  }

  linkChanged(link: Link): void {
    const station = this.stations.get(link);
    if (!station) return;
    this.rearrange();
    station.linkChanged();
    for (const followed of this.flows.values()) if (followed.hopAt(link)) followed.configure();
  }

  adoptQueue(link: Link, queue: QueueHandover): void {
    this.rearrange();
    const station = this.stationOf(link);
    station.configure();
    station.server.adopt(queue, this.context.clock.nowSeconds);
  }

  queueHandover(link: Link): QueueHandover | undefined {
    const station = this.stations.get(link);
    if (!station) return undefined;
    const lawState = [...station.server.lawStateAt(this.context.clock.nowSeconds)];
    const { waitingBytes, waitingPackets } = station.read();
    return { waitingBytes, waitingPackets, lawState };
  }

  retire(): void {
    // The next carrier lets what is in flight arrive without crossing a link, so the links count it now.
    this.rearrange();
    for (const followed of this.flows.values()) followed.leave();
    for (const station of this.stations.values()) station.close();
    this.context.clock.cancel(this.stepTimer);
    this.context.clock.cancel(this.newsTimer);
    this.finishing = [];
    this.flows.clear();
  }

  progress(flow: FluidFlow): Readonly<FlowProgress> {
    return this.followed(flow).read();
  }

  sentPacketsAt(flow: FluidFlow, timeSeconds: number): number {
    return this.followed(flow).sentPacketsAt(timeSeconds);
  }

  sendSecondsOf(flow: FluidFlow, index: number): number {
    return this.followed(flow).sendSecondsOf(index);
  }

  linkCounters(link: Link): Readonly<LinkCounters> {
    return this.stations.get(link)?.read() ?? zeroLinkCounters();
  }

  queueCondition(link: Link, flow: FluidFlow | undefined): Readonly<QueueCondition> {
    const { condition } = this;
    const station = this.stations.get(link);
    if (station)
      station.server.readCondition(condition, flow && this.flows.get(flow)?.hopAt(link), this.context.clock.nowSeconds);
    else condition.waitSeconds = condition.dropRatio = condition.markRatio = 0;
    return condition;
  }

  queueVariable(link: Link, name: string): number | undefined {
    return this.stations.get(link)?.server.variable(name, this.context.clock.nowSeconds);
  }

  flowLosses(flow: FluidFlow, link: Link): Readonly<FlowLosses> {
    const { losses } = this;
    const fates = this.followed(flow).fates.get(link);
    const timeSeconds = this.context.clock.nowSeconds + TRACER_SLACK_SECONDS;
    losses.droppedPackets = fates?.dropped?.curve.packetsBy(timeSeconds) ?? 0;
    losses.markedPackets = fates?.marked?.curve.packetsBy(timeSeconds) ?? 0;
    losses.corruptedPackets =
      (fates?.corrupted?.curve.packetsBy(timeSeconds) ?? 0) + (fates?.hidden?.curve.packetsBy(timeSeconds) ?? 0);
    return losses;
  }

  corruptsSyn(flow: FluidFlow, link: Link): boolean {
    const fates = this.flows.get(flow)?.fates.get(link);
    const { nowSeconds } = this.context.clock;
    return fates !== undefined && (fates.befallsSyn("corrupted", nowSeconds) || fates.befallsSyn("hidden", nowSeconds));
  }

  private followed(flow: FluidFlow): FollowedFlow {
    return this.flows.get(flow) as FollowedFlow;
  }

  private stationOf(link: Link): Station {
    let station = this.stations.get(link);
    if (!station) this.stations.set(link, (station = new Station(link, this.context)));
    return station;
  }

  private rearrange(): void {
    this.rewind();
    this.rounds = undefined;
  }

  /** Makes the clock's present the front, ready for a change. */
  private rewind(): void {
    const { clock, statistics } = this.context;
    const { nowSeconds } = clock;
    const isCut = this.frontSeconds > nowSeconds;
    if (isCut) {
      for (const followed of this.flows.values()) followed.holdTotals();
      this.checkpoint?.restore();
      statistics.rejected++;
      this.spanSeconds = Math.max(
        LEAST_SPAN_SECONDS,
        Math.min(this.spanSeconds, Math.max(this.spanSeconds / 2, nowSeconds - this.changeSeconds)),
      );
    }
    if (this.frontSeconds !== nowSeconds) this.solveTo(nowSeconds);
    this.spanSeconds = Math.min(this.spanSeconds, MOST_SPAN_AFTER_CHANGE_SECONDS);
    this.changeSeconds = nowSeconds;
    this.finishing = [...this.flows.values()].filter(({ source }) => source.finishSeconds <= nowSeconds);
    clock.scheduleAt(this.stepTimer, nowSeconds);
    if (isCut) this.context.solvedUntil(this, nowSeconds);
  }

  private step(): void {
    const { clock, statistics } = this.context;
    this.tellFinished();
    // Being told may have made the script change something, which has asked for a step of its own.
    if (this.stepTimer.isPending) return;
    const flows = [...this.flows.values()];
    const { stations } = this.arrange();
    if (this.isAtRest()) return;
    const { nowSeconds } = clock;
    this.checkpoint = new Checkpoint();
    for (const flow of flows) flow.saveTo(this.checkpoint, nowSeconds);
    for (const station of stations) station.saveTo(this.checkpoint, nowSeconds);

    const { evaluations } = statistics;
    const rounds = this.solveTo(nowSeconds + Math.max(this.spanSeconds, 4 * Number.EPSILON * nowSeconds));
    const pieces = statistics.evaluations - evaluations + PIECES_PER_ROUND * rounds;
    this.spanSeconds *= Math.min(2, (PIECES_PER_SPAN + PIECES_PER_SAVED * this.checkpoint.size) / pieces);
    // With nothing left to do, the run may end at the last arrival.
    const wakeSeconds = this.isAtRest() ? Math.max(nowSeconds, ...flows.map((flow) => flow.latestSeconds)) : Infinity;
    clock.scheduleAt(this.stepTimer, Math.min(wakeSeconds, this.frontSeconds));
    this.finishing = flows.filter((flow) => flow.source.finishSeconds < Infinity);
    this.tellNews();
    clock.poll();
  }

  private isAtRest(): boolean {
    return this.arrange().nextSeconds() === Infinity;
  }

  private solveTo(frontSeconds: number): number {
    const rounds = this.arrange().run(frontSeconds, this.context.statistics);
    this.frontSeconds = frontSeconds;
    this.context.statistics.steps += rounds;
    return rounds;
  }

  private arrange(): Rounds {
    if (this.rounds) return this.rounds;
    this.rounds = new Rounds([...this.flows.values()], [...this.stations.values()]);
    for (const station of this.rounds.stations) for (const hop of station.hops) hop.peakBytesPerSecond = Infinity;
    for (const station of this.rounds.stations) station.configure();
    return this.rounds;
  }

  /** Tells of what happens at the present, and sets a timer for the next such thing. */
  private tellNews(): void {
    const { clock } = this.context;
    let nextSeconds = Infinity;
    for (const { source } of this.flows.values())
      nextSeconds = Math.min(nextSeconds, source.synSecondsAfter(clock.nowSeconds));
    for (const { source } of this.finishing) {
      if (source.finishSeconds > clock.nowSeconds) nextSeconds = Math.min(nextSeconds, source.finishSeconds);
    }
    if (nextSeconds < Infinity) clock.scheduleAt(this.newsTimer, nextSeconds);
    else clock.cancel(this.newsTimer);
    this.context.solvedUntil(this, this.frontSeconds);
    this.tellFinished();
  }

  private tellFinished(): void {
    const { nowSeconds } = this.context.clock;
    const done = this.finishing.filter(({ source }) => source.finishSeconds <= nowSeconds);
    this.finishing = this.finishing.filter((followed) => !done.includes(followed));
    for (const { flow } of done) if (this.flows.has(flow)) this.context.finished(flow);
  }
}
