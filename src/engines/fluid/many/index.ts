import { labelOf } from "../../../models/queues/fluid-queue-law.js";
import { type LinkCounters, zeroLinkCounters } from "../../../network/link-control.js";
import type { Link } from "../../../network/topology.js";
import type {
  Carrier,
  CarrierContext,
  CarrierFactory,
  FlowProgress,
  FluidFlow,
  QueueCondition,
  QueueHandover,
} from "../carrier.js";
import { passesNothing } from "./bundle.js";
import * as cell from "./cells.js";
import { Driver } from "./driver.js";
import type { Hop } from "./gates.js";

const NO_QUEUE: Readonly<QueueCondition> = { waitSeconds: 0, dropRatio: 0, markRatio: 0 };

/** Carries an island as classes of flows alike, each following a mean field. */
class ManyFlowCarrier implements Carrier {
  private readonly driver: Driver;
  private readonly condition: QueueCondition = { waitSeconds: 0.5, dropRatio: 0.5, markRatio: 0.5 };

  constructor(private readonly context: CarrierContext) {
    this.driver = new Driver(context, (frontSeconds) => context.solvedUntil(this, frontSeconds));
  }

  adopt(flow: FluidFlow, progress: Readonly<FlowProgress>): void {
    this.driver.noteChange(this.driver.roster.add(flow, progress));
  }

  release(flow: FluidFlow): void {
    this.driver.roster.remove(flow);
    this.driver.noteChange();
  }

  demandChanged(flow: FluidFlow): void {
    const { roster } = this.driver;
    const member = roster.memberOf(flow);
    roster.followDemand(member);
    this.driver.noteChange(member);
  }

  flowChanged(flow: FluidFlow): void {
    const progress = { ...this.progress(flow) };
    this.driver.roster.remove(flow);
    this.adopt(flow, progress);
  }

  setWindow(flow: FluidFlow, cwndPackets: number, ssthreshPackets: number): void {
    const { roster } = this.driver;
    const member = roster.memberOf(flow);
    roster.setWindow(member, cwndPackets, ssthreshPackets);
    this.driver.noteChange(member);
  }

  linkChanged(link: Link): void {
    const { gates, catalogue, watch } = this.driver;
    const hop = gates.find(link);
    if (!hop) return;
    this.driver.interrupt();
    if (passesNothing(link)) {
      this.driver.roster.strand(hop, gates.lossRow(1, 0));
      gates.flush(hop, this.nowSeconds);
    }
    if (hop.queues) gates.equip(hop, 0, 1);
    catalogue.reconsider(hop);
    watch.forget();
  }

  adoptQueue(link: Link, queue: QueueHandover): void {
    const { gates, watch } = this.driver;
    const hop = gates.find(link);
    if (!hop || (queue.waitingBytes <= 0 && queue.lawState.every((value) => value === 0))) return;
    this.driver.interrupt();
    if (!hop.queues) watch.promote(hop, this.nowSeconds);
    if (hop.fifo >= 0) gates.fifos.takeOver(hop.fifo, queue);
    this.driver.solution.queues.hold(hop, queue.waitingBytes, queue.waitingPackets, true);
  }

  queueHandover(link: Link): QueueHandover | undefined {
    const { gates } = this.driver;
    const hop = gates.find(link);
    if (!hop?.queues) return undefined;
    const { waitingBytes, waitingPackets } = gates.countersOf(hop, this.nowSeconds);
    const lawState = hop.fifo >= 0 ? gates.fifos.lawStateAt(hop.fifo, this.nowSeconds) : [];
    return { waitingBytes, waitingPackets, lawState };
  }

  retire(): void {
    this.driver.retire();
  }

  progress(flow: FluidFlow): Readonly<FlowProgress> {
    const { roster } = this.driver;
    return roster.progress(roster.memberOf(flow));
  }

  sentPacketsAt(flow: FluidFlow, timeSeconds: number): number {
    return this.driver.roster.memberOf(flow).sentAt(timeSeconds);
  }

  linkCounters(link: Link): Readonly<LinkCounters> {
    const { gates, watch } = this.driver;
    const hop = gates.find(link);
    if (!hop) return zeroLinkCounters();
    return hop.queues ? gates.countersOf(hop, this.nowSeconds) : watch.countersOf(hop, this.nowSeconds);
  }

  queueCondition(link: Link, flow: FluidFlow | undefined): Readonly<QueueCondition> {
    const hop = this.driver.gates.find(link);
    const row = hop?.queues ? this.rowAt(hop, flow) : undefined;
    if (row === undefined) return NO_QUEUE;
    const { condition, nowSeconds } = this;
    const { gates } = this.driver.solution;
    const arriving = gates.valueAt(row + cell.ARRIVING_PACKETS, nowSeconds);
    const meanBytes = arriving > 0 ? gates.valueAt(row + cell.ARRIVING_BYTES, nowSeconds) / arriving : 0;
    const early = Math.min(
      1,
      gates.valueAt(row + cell.EARLY_PER_PACKET, nowSeconds) +
        gates.valueAt(row + cell.EARLY_PER_BYTE, nowSeconds) * meanBytes,
    );
    const overflow = gates.valueAt(row + cell.OVERFLOW_RATIO, nowSeconds);
    condition.waitSeconds = gates.valueAt(row + cell.WAIT_SECONDS, nowSeconds);
    condition.markRatio = early * gates.valueAt(row + cell.MARK_SHARE, nowSeconds);
    condition.dropRatio = 1 - (1 - early + condition.markRatio) * (1 - overflow);
    // The published queues overflow by fits and starts, which the ends of a step do not show.
    if (this.context.options.model !== "default") condition.dropRatio = this.driver.bookkeeper.dropRatioAt(row);
    return condition;
  }

  queueVariable(link: Link, name: string): number | undefined {
    const { gates } = this.driver;
    const hop = gates.find(link);
    if (hop?.lanes) return hop.lanes.variable(name, this.nowSeconds);
    if (hop?.queues) return gates.fifos.variable(hop.fifo, name, this.nowSeconds);
    const law = gates.lawOf(link);
    const state = new Float64Array(law.stateCount);
    law.initialise(state, new Float64Array(law.stateCount), 0);
    return law.variable(name, state, 0, { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes: 1 });
  }

  private get nowSeconds(): number {
    return this.context.clock.nowSeconds;
  }

  private rowAt(hop: Hop, flow: FluidFlow | undefined): number | undefined {
    if (!hop.lanes) return this.driver.gates.fifos.rowOf(hop.fifo);
    const route = flow?.dataRoute.links.includes(hop.link) ? flow.dataRoute : flow?.ackRoute;
    return flow && route ? hop.lanes.findRow(labelOf(flow.flowId, route)) : hop.lanes.rows[0];
  }
}

export const createManyFlowCarrier: CarrierFactory = (context) => new ManyFlowCarrier(context);
