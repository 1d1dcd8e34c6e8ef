import type { Agent } from "../../network/agents.js";
import type { Application, SourceSettings } from "../../network/applications.js";
import { type Clock, Timer } from "../../network/clock.js";
import type { Warn } from "../../network/errors.js";
import type { Demand, Forecast } from "../../network/forecast.js";
import { isShort, weaknessOf } from "./fluid-weaknesses.js";
import type { FlowCounts, PacketChooser, RoundTripPath } from "./packet-choice.js";
import { type Island, islandOf, type Sender, Workload } from "./workload.js";

/** About two seconds of the packet engine. A hop is one packet crossing one link. */
export const BUDGET_HOPS = 6e6;
/** Packets may cost this many budgets where the fluid is unfit. */
export const UNFIT_MULTIPLE = 10;
/** Among this many senders a hop takes twice as long, with all their timers and losses. */
const CROWD_SENDERS = 1000;
/** A run that its estimate gave to packets stays with them, unless it passes that estimate by this share. */
const ESTIMATE_MARGIN = 0.5;
const DELIVERIES_PER_COUNT = 16_384;
const NO_PATH: RoundTripPath = { dataLinks: [], ackLinks: [], delaySeconds: 0 };

/** The run, as the choice sees it. */
export interface ChoiceHost {
  readonly clock: Clock;
  readonly warn: Warn;
  forecast(): Forecast;
  /** Undefined unless the sender could be fluid, and has a route. */
  pathOf(agent: Agent): RoundTripPath | undefined;
  sentPackets(agent: Agent): number;
  /** The choice for this sender has changed. */
  review(agent: Agent): void;
}

/**
 * `--packet choose`. ActiveFlows are packets while they fit the budget, and fluid beyond it. Their work is estimated from
 * the forecast, or when a sender that it lacks begins. What no estimate has seen coming is counted as it is done.
 */
export class ChoiceByCost implements PacketChooser {
  private readonly workload = new Workload();
  private readonly senders = new Map<Agent, Sender>();
  /** The senders that are packets now. */
  private readonly counted = new Set<Sender>();
  private readonly handOver = new Timer(() => this.handOverLongFlows());
  private horizonSeconds = Infinity;
  /** The choice stands until this many more hops are expected. */
  private spareHops = 0;
  private deliveriesToCount = DELIVERIES_PER_COUNT;
  private reason: string | undefined;
  private hasWarned = false;
  private leavesChoiceToScript = false;

  constructor(
    private readonly host: ChoiceHost,
    /** The user has not asked for this, so a script that chooses its own packet flows is left to do so. */
    private readonly isDefault: boolean,
  ) {}

  start(): void {
    const { demands, horizonSeconds, setsPacketLevel } = this.host.forecast();
    if (this.isDefault && setsPacketLevel) {
      this.leavesChoiceToScript = true;
      this.reason = "as the script sets packet_level_";
      return;
    }
    this.horizonSeconds = horizonSeconds;
    for (const demand of demands) {
      const path = this.host.pathOf(demand.agent);
      if (path) this.add(demand, path);
    }
  }

  chooses(agent: Agent, _path: unknown, application: Application | undefined, bytes: number): boolean {
    if (this.leavesChoiceToScript) return false;
    const sender = this.senders.get(agent) ?? this.addUnforeseen(agent, application?.settings, bytes);
    // The first decision waits for the first sender, as events before it may still choose congestion controls.
    if (this.spareHops < 0) this.decide();
    const isPackets = !islandOf(sender.island).isFluid || (this.counted.has(sender) && isShort(sender));
    if (isPackets) this.counted.add(sender);
    else this.counted.delete(sender);
    return isPackets;
  }

  /** Only real packets are told of, so neither tracers nor the script's samplers move the count. */
  packetDelivered(): void {
    if (--this.deliveriesToCount > 0) return;
    this.deliveriesToCount = DELIVERIES_PER_COUNT + 4 * this.counted.size;
    for (const sender of this.counted) {
      const { agent } = sender.demand;
      const packets = this.host.sentPackets(agent) - sender.countedPackets;
      const path = packets > 0 ? this.host.pathOf(agent) : undefined;
      if (path) this.workload.count(sender, path, packets, this.host.clock.nowSeconds);
    }
    this.decide();
  }

  closingNote({ fluidFlows, packetFlows }: FlowCounts): string | undefined {
    if (fluidFlows === 0) return undefined;
    return `${fluidFlows} of ${fluidFlows + packetFlows} flows ran as fluid, ${this.reason}; --packet all runs them as packets`;
  }

  private add(demand: Demand, path: RoundTripPath): Sender {
    let sender = this.senders.get(demand.agent);
    const island = this.workload.join(path, sender?.island);
    if (!sender) {
      this.senders.set(demand.agent, (sender = { demand, path, island, estimatedToSeconds: 0, countedPackets: 0 }));
      island.senders.push(sender);
    }
    const hops = this.workload.estimate(sender, demand, path, this.horizonSeconds);
    island.estimatedHops += hops;
    if (!island.isFluid) this.spareHops -= 2 * hops;
    return sender;
  }

  /** One that has no route yet is an island of its own until it is counted. */
  private addUnforeseen(agent: Agent, source: SourceSettings | undefined, bytes: number): Sender {
    const fromSeconds = this.host.clock.nowSeconds;
    const demand = { agent, fromSeconds, toSeconds: Infinity, bytes: source ? Infinity : bytes, source };
    const sender = this.add(demand, this.host.pathOf(agent) ?? NO_PATH);
    const island = islandOf(sender.island);
    if (island.isFluid) this.warnOf((island.weakness ??= this.findWeakness([sender])));
    return sender;
  }

  /** Each island may have an equal share of the budget, and what the cheaper ones leave of theirs. */
  private decide(): void {
    const islands = [...this.workload.islands].filter((island) => !island.isFluid);
    if (islands.reduce((sum, island) => sum + workOf(island), 0) > BUDGET_HOPS)
      for (const island of islands) island.weakness ??= this.findWeakness(island.senders);
    const costOf = (island: Island): number => workOf(island) / (island.weakness ? UNFIT_MULTIPLE : 1);
    islands.sort((a, b) => costOf(a) - costOf(b));
    this.spareHops = BUDGET_HOPS;
    let kept = 0;
    while (kept < islands.length && costOf(islands[kept]) * (islands.length - kept) <= this.spareHops)
      this.spareHops -= costOf(islands[kept++]);
    if (kept < islands.length) this.reason ??= reasonFor(islands, this.host.clock.nowSeconds, this.counted.size > 0);
    for (const island of islands.slice(kept)) {
      island.isFluid = true;
      this.warnOf(island.weakness);
    }
    // The caller is in the midst of a delivery, or of another sender's start.
    if (this.reason && this.counted.size > 0) this.host.clock.scheduleIn(this.handOver, 0);
  }

  private handOverLongFlows(): void {
    for (const sender of this.counted)
      if (islandOf(sender.island).isFluid && !isShort(sender)) this.host.review(sender.demand.agent);
  }

  private findWeakness(senders: readonly Sender[]): string | undefined {
    for (const sender of senders) {
      const weakness = weaknessOf(sender, this.workload.bottleneckOf(sender.path));
      if (weakness) return weakness;
    }
    return undefined;
  }

  private warnOf(weakness: string | undefined): void {
    if (!weakness || this.hasWarned) return;
    this.hasWarned = true;
    this.host.warn(`the fluid is unfit for ${weakness}, but packets would take long; --packet all is exact`);
  }
}

function workOf({ estimatedHops, countedHops, senders }: Island): number {
  const hops = Math.max(estimatedHops, countedHops - ESTIMATE_MARGIN * estimatedHops);
  return hops * (1 + Math.min(1, senders.length / CROWD_SENDERS));
}

function reasonFor(islands: readonly Island[], nowSeconds: number, hasBegun: boolean): string {
  const budgets = islands.reduce((sum, island) => sum + workOf(island), 0) / BUDGET_HOPS;
  if (hasBegun) return `from ${Number(nowSeconds.toPrecision(3))} s on, when packets passed their budget`;
  return `as packets would take about ${Math.max(1.1, Number(budgets.toPrecision(2)))} times their budget`;
}
