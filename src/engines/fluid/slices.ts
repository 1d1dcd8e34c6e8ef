import type { Link } from "../../network/topology.js";
import { DEFAULT_TOLERANCE } from "../options.js";
import { failLink, repairLink } from "./classes/failures.js";
import type { LoadWatch } from "./classes/load-watch.js";
import type { FluidParts, FollowedFlow } from "./flows/followed-flow.js";
import { OpenLoopClass } from "./flows/open-loop.js";
import { OpenLoopFlow } from "./flows/open-loop-flow.js";
import { Pool } from "./flows/pool.js";
import type { Pooling } from "./flows/pooling.js";
import { ReceiverReports } from "./flows/receiver-reports.js";
import { TcpFlow } from "./flows/tcp-flow.js";
import { TrainClass } from "./flows/trains.js";

/** A round trip has this many slices at the most, in a network of a few classes, and this many at the least. */
const [MOST_SLICES, FEWEST_SLICES] = [12, 2.5];
/** Among pools alone, slices only gather the flows that come and go. */
const FEWEST_POOL_SLICES = 1.5;
const FEW_CLASSES = 16;
/** The more flows there are, the less one train matters. So many count as one class. */
const FLOWS_PER_CLASS = 2;
/** A train must have been sent before the slice in which its ACKs are due. */
const LONGEST_SLICE_ROUNDS = 0.6;
/** Stands in for the round trip where there is no TCP, or on a fast path its delay and the time of so many packets. */
const OPEN_LOOP_SECONDS = 0.06;
const OPEN_LOOP_PACKETS = 400;

/**
 * Cuts time into slices, within which trains and open-loop flows send at constant rates. A slice ends at the next
 * change of any such rate, but lasts at least a part of a round trip: what changes sooner is spread over it.
 */
export class Slices {
  readonly changedFlows = new Set<FollowedFlow>();
  readonly changedLinks = new Set<Link>();
  readonly smoothFlows = new Set<TcpFlow>();
  endSeconds = -Infinity;
  earliestEndSeconds = -Infinity;
  shortestSeconds = OPEN_LOOP_SECONDS / MOST_SLICES;
  /** Among the flows in trains. */
  longestRoundTripSeconds = -0;
  hasTraffic = false;
  /** When the latest packet was begun. The fluid of an open-loop flow goes on for one gap after that. */
  lastPacketSeconds = -Infinity;
  /** Whether the last slice to begin may have changed what trains or open-loop flows send. */
  setsRates = true;
  private readonly trainFlows = new Set<TcpFlow>();
  private readonly openLoopFlows = new Set<OpenLoopFlow>();
  private readonly reports: ReceiverReports;

  constructor(
    private readonly parts: FluidParts,
    private readonly watch: LoadWatch<FollowedFlow>,
    private readonly pooling: Pooling<FollowedFlow>,
  ) {
    this.reports = new ReceiverReports(parts.links);
  }

  /** When the congestion control of a flow that grows smoothly must next be asked. */
  nextGrowthSeconds(): number {
    let seconds = Infinity;
    for (const { smooth } of this.smoothFlows) seconds = Math.min(seconds, smooth?.dueSeconds ?? Infinity);
    return Math.max(seconds, this.parts.context.clock.nowSeconds + this.shortestSeconds);
  }

  /** Does what falls between two steps. Returns whether a slice has begun. */
  endStep(nowSeconds: number): boolean {
    const { catalogue } = this.parts;
    let isOver = nowSeconds >= this.endSeconds;
    for (const flowClass of catalogue.classes) if (flowClass instanceof OpenLoopClass) flowClass.endStep(nowSeconds);
    for (const flow of this.smoothFlows) {
      if (flow.needsTrainsBy(nowSeconds)) isOver = this.changedFlows.add(flow).size > 0;
      else flow.smooth?.update(nowSeconds);
    }
    this.reports.count(nowSeconds);
    catalogue.tidy(nowSeconds);
    if (!isOver && !this.addQueues(nowSeconds)) return false;
    this.begin(nowSeconds);
    return true;
  }

  private begin(nowSeconds: number): void {
    const { catalogue } = this.parts;
    this.setsRates = this.changedLinks.size > 0;
    for (const flowClass of catalogue.classes) {
      if (!flowClass.window && flowClass.packetsPerSecond > 0) this.setsRates = true;
      if (flowClass instanceof TrainClass) flowClass.endSlice(nowSeconds);
      if (flowClass.kind.ends) this.lastPacketSeconds = nowSeconds;
    }
    if (this.changedLinks.size > 0) this.followLinks(nowSeconds);
    this.reviewFlows(nowSeconds);
    this.measure();
    this.earliestEndSeconds = nowSeconds + this.shortestSeconds;
    for (const flow of this.trainFlows) {
      if (flow.dueSeconds < this.earliestEndSeconds) flow.playUntil(this.earliestEndSeconds, nowSeconds);
      if (!flow.inTrains) this.sort(flow);
    }
    const endSeconds = (this.endSeconds = this.findEnd(nowSeconds));

    for (const pair of catalogue.pairs.keys()) pair.directPacketsPerSecond = 0;
    for (const flow of this.openLoopFlows) flow.pair.directPacketsPerSecond += flow.rateUntil(endSeconds, nowSeconds);
    for (const { pair, single } of this.trainFlows)
      pair.directPacketsPerSecond += (single?.ungivenPackets(endSeconds) ?? 0) / (endSeconds - nowSeconds);
    if (this.addQueues(nowSeconds)) this.reviewFlows(nowSeconds);

    for (const flow of this.trainFlows) flow.sendTrains(endSeconds, nowSeconds);
    let steadyFlows = 0;
    for (const flowClass of catalogue.classes) {
      if (flowClass instanceof TrainClass) flowClass.takeTurns(nowSeconds);
      if (!(flowClass instanceof OpenLoopClass)) continue;
      steadyFlows += flowClass.steadyFlows;
      flowClass.packetsPerSecond = flowClass.steadyFlows = 0;
    }
    for (const flow of this.openLoopFlows) {
      const packetsPerSecond = flow.rateUntil(endSeconds, nowSeconds);
      const beforePerSecond = flow.sendAt(packetsPerSecond, nowSeconds);
      if (beforePerSecond > 0)
        this.lastPacketSeconds = Math.max(this.lastPacketSeconds, nowSeconds - 1 / beforePerSecond);
      if (packetsPerSecond === 0 && flow.flow.demand.packetsPerSecond === 0) this.openLoopFlows.delete(flow);
    }
    this.hasTraffic = this.trainFlows.size + this.openLoopFlows.size > 0;
    for (const flowClass of catalogue.classes) {
      if (flowClass instanceof OpenLoopClass) steadyFlows -= flowClass.steadyFlows;
      if (flowClass.window?.flows) this.hasTraffic = true;
      if (!flowClass.window && flowClass.packetsPerSecond > 0) this.setsRates = true;
    }
    if (steadyFlows !== 0) catalogue.isCrowdChanged = true;
  }

  private followLinks(nowSeconds: number): void {
    const { links, catalogue, solution, losses } = this.parts;
    const changed = [...this.changedLinks];
    this.changedLinks.clear();
    for (const link of changed) {
      const fluidLink = links.of(link);
      if (fluidLink.queue) links.equip(fluidLink, nowSeconds);
      for (const station of fluidLink.stations) {
        links.patterns.get(station)?.restartAt(0);
        for (const visit of station.visits) if (visit.isData) losses.noteClosure(visit);
      }
      if (link.isUp) repairLink(link, nowSeconds, links, catalogue);
      else if (!fluidLink.whileDown) failLink(link, nowSeconds, solution, links, catalogue);
      // Their ACKs may come sooner than was thought, or not at all.
      for (const { flows } of catalogue.pairsOn(link))
        for (const flow of flows) if (flow instanceof TcpFlow) this.changedFlows.add(flow);
    }
    for (const link of changed.flatMap((link) => this.slowerLinksAfter(link))) {
      if (links.of(link).queue) continue;
      links.equip(links.of(link), nowSeconds);
      changed.push(link);
    }
    links.isChanged = true;
    this.resurvey(changed, nowSeconds);
    this.watch.forget();
  }

  /** A backlog that now leaves faster can fill these, whatever the senders do. */
  private slowerLinksAfter(link: Link): Link[] {
    if (!this.parts.links.of(link).queue) return [];
    return [...this.parts.catalogue.pairsOn(link)].flatMap(({ dataLinks }) =>
      dataLinks
        .slice(dataLinks.indexOf(link) + 1 || Infinity)
        .filter((next) => next.bitsPerSecond < link.bitsPerSecond),
    );
  }

  private resurvey(links: Iterable<Link>, nowSeconds: number): void {
    for (const { flows } of this.parts.catalogue.resurvey(links, nowSeconds))
      for (const flow of flows) this.changedFlows.add(flow);
  }

  /** Gives the links that are about to fill their queues. Returns whether there were any. */
  private addQueues(nowSeconds: number): boolean {
    const { catalogue, links } = this.parts;
    for (const [pair, groups] of catalogue.pairs) {
      pair.packetsPerSecond = pair.directPacketsPerSecond;
      for (const { flowClass, openCount } of groups) {
        if (flowClass instanceof Pool) pair.packetsPerSecond += openCount * flowClass.flowPacketsPerSecond;
      }
    }
    const filling = this.watch.check().filter((link) => !links.of(link).queue);
    for (const link of filling) links.equip(links.of(link), nowSeconds);
    if (filling.length > 0) this.resurvey(filling, nowSeconds);
    return filling.length > 0;
  }

  private reviewFlows(nowSeconds: number): void {
    const { pooling, changedFlows } = this;
    for (const flow of changedFlows) {
      flow.review(nowSeconds);
      this.sort(flow);
    }
    changedFlows.clear();
    if (!pooling.hasThinned) return;
    pooling.hasThinned = false;
    for (const [pair, groups] of this.parts.catalogue.pairs) {
      const isPooled = groups.some(({ flowClass, openCount }) => openCount > 0 && flowClass.window?.law);
      if (isPooled && !pooling.wants(pair, true)) for (const flow of pair.flows) changedFlows.add(flow);
    }
    if (changedFlows.size > 0) this.reviewFlows(nowSeconds);
  }

  /** Puts a flow on the list of its level. */
  private sort(flow: FollowedFlow): void {
    const keep = <Flow>(list: Set<Flow>, item: Flow, belongs: unknown): unknown =>
      belongs ? list.add(item) : list.delete(item);
    if (flow instanceof OpenLoopFlow) keep(this.openLoopFlows, flow, !flow.isReleased);
    if (!(flow instanceof TcpFlow)) return;
    this.reports.add(flow);
    keep(this.trainFlows, flow, flow.inTrains);
    keep(this.smoothFlows, flow, flow.smooth);
  }

  /** Sets the shortest slice by the round trips of the flows in trains, or else of the pools. */
  private measure(): void {
    const { catalogue, context } = this.parts;
    let [flows, rounds, leastSeconds] = [0, 0, Infinity];
    this.longestRoundTripSeconds = 0;
    for (const { single, awaitsPool } of this.trainFlows) {
      if (awaitsPool) continue;
      const seconds = single?.roundTripSeconds ?? NaN;
      flows++;
      rounds += 1 / seconds;
      leastSeconds = Math.min(leastSeconds, seconds);
      this.longestRoundTripSeconds = Math.max(this.longestRoundTripSeconds, seconds);
    }
    const fewestSlices = flows + this.openLoopFlows.size > 0 ? FEWEST_SLICES : FEWEST_POOL_SLICES;
    for (const { window } of flows > 0 ? [] : catalogue.classes) {
      if (!window) continue;
      flows += window.flows;
      rounds += window.flows / window.presentRoundTripSeconds;
    }
    const size = Math.max(catalogue.classes.size, this.pooling.endlessFlows / FLOWS_PER_CLASS);
    const slices = Math.max(fewestSlices, MOST_SLICES * Math.min(1, Math.sqrt(FEW_CLASSES / size)));
    const fineness = Math.sqrt(DEFAULT_TOLERANCE / context.options.tolerance);
    let roundTripSeconds = flows > 0 ? flows / rounds : OPEN_LOOP_SECONDS;
    for (const { pair } of flows > 0 ? [] : this.openLoopFlows)
      roundTripSeconds = Math.min(
        roundTripSeconds,
        2 * pair.roundTripSeconds + OPEN_LOOP_PACKETS * pair.spacingSeconds,
      );
    // What is left in the queues drains at the pace of the flows that have gone.
    if (flows + this.openLoopFlows.size > 0)
      this.shortestSeconds = Math.min(roundTripSeconds / (slices * fineness), LONGEST_SLICE_ROUNDS * leastSeconds);
  }

  private findEnd(nowSeconds: number): number {
    const { earliestEndSeconds } = this;
    let endSeconds = Infinity;
    for (const flow of this.trainFlows) {
      const edgeSeconds = flow.single?.nextEdgeSeconds(nowSeconds) ?? Infinity;
      endSeconds = Math.min(endSeconds, edgeSeconds);
      if (edgeSeconds === Infinity && flow.dueSeconds === Infinity) this.trainFlows.delete(flow);
    }
    for (const flow of this.openLoopFlows) endSeconds = Math.min(endSeconds, flow.nextEventSeconds(nowSeconds));
    for (const flow of this.trainFlows) {
      if (endSeconds <= earliestEndSeconds) break;
      if (flow.dueSeconds < endSeconds) endSeconds = Math.min(endSeconds, flow.nextEventSeconds());
    }
    return Math.max(endSeconds, earliestEndSeconds);
  }
}
