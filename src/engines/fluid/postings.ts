import type { EngineContext } from "../../network/engine.js";
import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";
import { DEFAULT_TCP_SETTINGS } from "../../network/tcp-settings.js";
import type { Link } from "../../network/topology.js";
import type { EngineOptions } from "../options.js";
import { ByLink, LinkCounts } from "./by-id.js";
import type { CarriedFlow } from "./carried-flow.js";
import type { Carrier, CarrierFactory, FluidFlow, FluidStatistics, QueueHandover } from "./carrier.js";
import type { Island, Posting, Regime } from "./island.js";
import { sumOf } from "./sums.js";

export interface CarrierChoice {
  readonly many: CarrierFactory;
  /** Absent if one method carries any number of flows. */
  readonly few?: CarrierFactory;
  /** One carrier takes the whole network. */
  readonly isUndivided?: boolean;
}

export interface IslandListener {
  finished(flow: FluidFlow): void;
  /** More is known of these flows' future, or what was known has changed. */
  solved(flows: ReadonlySet<CarriedFlow>): void;
}

/** The carriers at work, and what the retired ones had counted. */
export class Postings {
  private readonly postings = new Map<Carrier, Posting>();
  private readonly postingByLink = new ByLink<Posting | undefined>(undefined);
  private readonly retiredCounters = new Map<Link, LinkCounters>();
  private readonly handshakes = new LinkCounts();
  private readonly retiredStatistics: Record<string, number> = {};

  constructor(
    private readonly context: EngineContext,
    private readonly options: EngineOptions,
    private readonly choice: CarrierChoice,
    private readonly listener: IslandListener,
  ) {}

  of(flow: CarriedFlow): Posting | undefined {
    return flow.carrier && this.postings.get(flow.carrier);
  }

  post(island: Island, regime: Regime): Posting {
    const flows = new Set<CarriedFlow>();
    const statistics = zeroStatistics();
    const carrier = (this.choice[regime] as CarrierFactory)({
      clock: this.context.clock,
      options: this.options,
      statistics,
      warn: this.context.warn,
      finished: (flow) => this.listener.finished(flow),
      solvedUntil: (_, frontSeconds) => {
        posting.frontSeconds = frontSeconds;
        this.listener.solved(flows);
      },
    });
    const posting: Posting = { island, carrier, regime, statistics, links: [], flows, frontSeconds: 0 };
    this.postings.set(carrier, posting);
    return posting;
  }

  claim(links: readonly Link[], posting: Posting): void {
    for (const link of links) {
      if (this.postingByLink.of(link) === posting) continue;
      this.postingByLink.set(link, posting);
      posting.links.push(link);
    }
  }

  /** How far ahead the flow's sending is known. */
  frontSecondsOf(flow: CarriedFlow): number {
    return this.of(flow)?.frontSeconds ?? 0;
  }

  carrierOf(link: Link): Carrier | undefined {
    return this.postingByLink.of(link)?.carrier;
  }

  counters(link: Link): Readonly<LinkCounters> | undefined {
    const [carried, packets] = [this.carriedCounters(link), this.handshakes.of(link)];
    if (!carried || packets === 0) return carried;
    const bytes = packets * DEFAULT_TCP_SETTINGS.synBytes;
    const passed = { arrivedPackets: packets, arrivedBytes: bytes, departedPackets: packets, departedBytes: bytes };
    return sumOf(carried, { ...zeroLinkCounters(), ...passed });
  }

  private carriedCounters(link: Link): Readonly<LinkCounters> | undefined {
    const [live, retired] = [this.carrierOf(link)?.linkCounters(link), this.retiredCounters.get(link)];
    return live && retired ? sumOf(live, retired) : (live ?? retired);
  }

  /** Gives a queue to the link's new carrier. What it holds has been counted as it arrived, and must not be again. */
  handQueue(link: Link, queue: QueueHandover): void {
    const carrier = this.carrierOf(link);
    if (!carrier) return;
    const before = { ...carrier.linkCounters(link) };
    carrier.adoptQueue(link, queue);
    const change = sumOf(carrier.linkCounters(link), before, -1);
    const retired = this.retiredCounters.get(link) as LinkCounters;
    for (const unit of ["Packets", "Bytes"] as const) {
      retired[`arrived${unit}`] -= change[`arrived${unit}`];
      retired[`departed${unit}`] += queue[`waiting${unit}`] - change[`waiting${unit}`] - change[`departed${unit}`];
    }
  }

  /** A mean field carries no SYN, but a monitor counts it and its answer. */
  countHandshake({ tcp, dataRoute, ackRoute }: CarriedFlow): void {
    if (!tcp?.sender.sendsSyn) return;
    for (const link of dataRoute.links) this.handshakes.add(link, 1);
    for (const link of ackRoute?.links ?? []) this.handshakes.add(link, 1);
  }

  closingNotes(): (string | undefined)[] {
    return [...this.postings.keys()].map((carrier) => carrier.closingNote?.());
  }

  statistics(): Record<string, number> {
    const totals: Record<string, number> = { ...zeroStatistics(), ...this.retiredStatistics };
    for (const posting of this.postings.values()) addStatistics(totals, posting.statistics);
    return totals;
  }

  /** Parks the carrier's flows, and returns its queues for another to take over. */
  retire(old: Posting): Map<Link, QueueHandover | undefined> {
    const { carrier } = old;
    const queues = new Map<Link, QueueHandover | undefined>();
    for (const link of old.links) queues.set(link, carrier.queueHandover(link));
    for (const flow of old.flows) {
      flow.parkedProgress = { ...carrier.progress(flow) };
      flow.carrier = undefined;
    }
    carrier.retire();
    for (const [link, queue] of queues) {
      const counters = { ...(this.carriedCounters(link) as LinkCounters) };
      for (const unit of ["Packets", "Bytes"] as const) {
        counters[`departed${unit}`] += counters[`waiting${unit}`] - (queue?.[`waiting${unit}`] ?? 0);
        counters[`waiting${unit}`] = 0;
      }
      this.retiredCounters.set(link, counters);
      this.postingByLink.set(link, undefined);
    }
    this.postings.delete(carrier);
    addStatistics(this.retiredStatistics, { ...old.statistics, classes: 0 });
    return queues;
  }
}

function zeroStatistics(): FluidStatistics {
  return { classes: 0, steps: 0, rejected: 0, evaluations: 0 };
}

function addStatistics(totals: Record<string, number>, more: Readonly<Record<string, number>>): void {
  for (const [name, value] of Object.entries(more)) totals[name] = (totals[name] ?? 0) + value;
}
