import { Timer } from "../../network/clock.js";
import type { EngineContext } from "../../network/engine.js";
import type { Link } from "../../network/topology.js";
import type { EngineOptions } from "../options.js";
import { ByLink, LinkCounts } from "./by-id.js";
import { type CarriedFlow, ROUNDING_PACKETS } from "./carried-flow.js";
import { Crowding } from "./crowding.js";
import { Island, type Posting, type Regime } from "./island.js";
import { type CarrierChoice, type IslandListener, Postings } from "./postings.js";

/** Endless flows pile up, so an island planned for more of them than this does not begin with the few-flow model. */
const SURELY_CROWDED_FLOWS = 200;
/** How often idle flows are put aside and thinned islands noticed. */
const TIDY_INTERVAL_SECONDS = 0.5;
const IDLE_SECONDS = 1;

/** Is told before the fluid on a link changes at a stroke. */
export interface LinkListener {
  /** The link had no fluid. */
  fluidCame(link: Link): void;
  /** The flow is about to leave its route, or its carrier. */
  fluidLeaving(flow: CarriedFlow): void;
  /** Its queue is about to pass to another carrier. */
  queueMoving(link: Link): void;
}

/** Keeps each flow with the carrier of its island, and each island with the model that suits its crowd. */
export class Islands {
  readonly postings: Postings;
  linkListener: LinkListener | undefined = undefined;
  private readonly islandByLink = new ByLink<Island | undefined>(undefined);
  private readonly flowsByLink = new LinkCounts();
  private readonly tcpFlowsByLink = new LinkCounts();
  private readonly idleFlows = new Set<CarriedFlow>();
  private readonly thinnedIslands = new Set<Island>();
  private readonly tidyTimer = new Timer(() => this.tidy());
  private readonly whole: Island | undefined;

  constructor(
    private readonly context: EngineContext,
    options: EngineOptions,
    private readonly choice: CarrierChoice,
    listener: IslandListener,
  ) {
    this.postings = new Postings(context, options, choice, listener);
    this.whole = choice.isUndivided ? this.createIsland() : undefined;
  }

  /** Joins the links of a flow that has yet to start, which spares a hand-over when it does. */
  plan(links: readonly Link[]): void {
    this.unite(links).plannedFlows++;
  }

  /** Has the flow carried, with its demand as it is now. */
  offer(flow: CarriedFlow): void {
    if (flow.carrier) return flow.carrier.demandChanged(flow);
    const island = this.unite(flow.links());
    this.count(flow, island, 1);
    this.suitCrowd(island);
    this.adopt(flow, island);
  }

  setActive(flow: CarriedFlow, isActive: boolean): void {
    if (flow.isActive === isActive) return;
    flow.isActive = isActive;
    flow.idleSinceSeconds = this.context.clock.nowSeconds;
    if (!flow.carrier) return;
    const island = this.islandOf(flow);
    island.crowding.count(flow, isActive ? 1 : -1);
    if (isActive) this.idleFlows.delete(flow);
    else this.idleFlows.add(flow);
    this.suitCrowd(island);
    if (!isActive) this.tidySoon();
  }

  /** Applies a change of the flow's routes, ends, packet size or flow id. */
  edit(flow: CarriedFlow, change: () => void): void {
    if (!flow.carrier) return change();
    this.count(flow, this.islandOf(flow), -1);
    change();
    const links = flow.links();
    // What it has in flight stays on the old route, so both routes belong to one island.
    const island = this.unite(links, flow);
    this.count(flow, island, 1);
    this.postings.claim(links, island.posting as Posting);
    flow.carrier.flowChanged(flow);
    this.suitCrowd(island);
  }

  park(flow: CarriedFlow): void {
    const carrier = flow.carrier;
    if (!carrier) return;
    flow.parkedProgress = { ...carrier.progress(flow) };
    this.count(flow, this.islandOf(flow), -1);
    this.postings.of(flow)?.flows.delete(flow);
    this.idleFlows.delete(flow);
    carrier.release(flow);
    flow.carrier = undefined;
  }

  /** Its flows' values are the means of their classes. */
  isMeanField(flow: CarriedFlow): boolean {
    return this.postings.of(flow)?.regime === "many" && !this.whole;
  }

  flowCountOn(link: Link): number {
    return this.flowsByLink.of(link);
  }

  private createIsland(): Island {
    return new Island(new Crowding(this.tcpFlowsByLink));
  }

  private islandOf(flow: CarriedFlow): Island {
    return this.postings.of(flow)?.island as Island;
  }

  private count(flow: CarriedFlow, island: Island, change: 1 | -1): void {
    if (flow.isActive) island.crowding.count(flow, change);
    if (flow.isStandIn) return;
    if (change < 0) this.linkListener?.fluidLeaving(flow);
    for (const link of flow.links()) {
      if (this.flowsByLink.of(link) === 0) this.linkListener?.fluidCame(link);
      this.flowsByLink.add(link, change);
    }
  }

  private unite(links: readonly Link[], member?: CarriedFlow): Island {
    let united = member ? this.islandOf(member) : this.whole;
    for (const link of links) {
      const island = this.islandByLink.of(link);
      if (island) united = united && united !== island ? this.merge(united, island) : island;
    }
    united ??= this.createIsland();
    for (const link of links) {
      if (this.islandByLink.of(link)) continue;
      this.islandByLink.set(link, united);
      united.links.push(link);
    }
    return united;
  }

  private merge(one: Island, other: Island): Island {
    const [larger, smaller] = one.weight >= other.weight ? [one, other] : [other, one];
    for (const link of smaller.links) {
      this.islandByLink.set(link, larger);
      larger.links.push(link);
    }
    larger.plannedFlows += smaller.plannedFlows;
    larger.crowding.absorb(smaller.crowding);
    this.thinnedIslands.delete(smaller);
    const moved = smaller.posting;
    if (!moved) return larger;
    if (larger.posting) this.handOver(moved, larger);
    else [larger.posting, moved.island] = [moved, larger];
    return larger;
  }

  private suitCrowd(island: Island): void {
    const { posting, crowding } = island;
    if (!this.choice.few || !posting) return;
    if (posting.regime === "few") {
      if (crowding.isCrowded) this.changeRegime(island, "many");
    } else if (!crowding.isSparse) island.sparseSinceSeconds = undefined;
    else if (island.sparseSinceSeconds === undefined) {
      island.sparseSinceSeconds = this.context.clock.nowSeconds;
      this.thinnedIslands.add(island);
      this.tidySoon();
    }
  }

  private changeRegime(island: Island, regime: Regime): void {
    const old = island.posting as Posting;
    island.posting = this.postings.post(island, regime);
    island.sparseSinceSeconds = undefined;
    this.handOver(old, island);
  }

  private adopt(flow: CarriedFlow, island: Island): void {
    if (!island.posting) {
      const willCrowd = island.plannedFlows > SURELY_CROWDED_FLOWS && flow.demand.packets === Infinity;
      const isMany = !this.choice.few || willCrowd;
      island.posting = this.postings.post(island, isMany ? "many" : "few");
      this.suitCrowd(island);
    }
    const posting = island.posting;
    this.postings.claim(flow.links(), posting);
    posting.flows.add(flow);
    flow.carrier = posting.carrier;
    flow.adoptions++;
    if (flow.parkedProgress.synsSent === 0 && flow.adoptions === 1 && this.isMeanField(flow))
      this.postings.countHandshake(flow);
    posting.carrier.adopt(flow, flow.parkedProgress);
  }

  /** Moves all flows and queues of a carrier to the island's own, and retires it. */
  private handOver(old: Posting, island: Island): void {
    if (old.regime === "few") for (const flow of old.flows) this.linkListener?.fluidLeaving(flow);
    for (const link of old.links)
      if (old.carrier.queueHandover(link)?.waitingBytes) this.linkListener?.queueMoving(link);
    const queues = this.postings.retire(old);
    for (const flow of old.flows) this.adopt(flow, island);
    for (const [link, queue] of queues) if (queue) this.postings.handQueue(link, queue);
  }

  private tidySoon(): void {
    const clock = this.context.clock;
    if (!this.tidyTimer.isPending) clock.watchAt(this.tidyTimer, clock.nowSeconds + TIDY_INTERVAL_SECONDS);
  }

  private tidy(): void {
    const nowSeconds = this.context.clock.nowSeconds;
    for (const flow of this.idleFlows) {
      if (nowSeconds - flow.idleSinceSeconds < IDLE_SECONDS) break;
      if (isDrained(flow)) this.park(flow);
    }
    for (const island of this.thinnedIslands) {
      const sinceSeconds = island.sparseSinceSeconds;
      if (sinceSeconds !== undefined && nowSeconds - sinceSeconds < island.dwellSeconds) continue;
      this.thinnedIslands.delete(island);
      if (sinceSeconds === undefined) continue;
      // A crowd that comes and goes settles with the many-flow model.
      island.dwellSeconds *= 2;
      this.changeRegime(island, "few");
    }
    if (this.idleFlows.size + this.thinnedIslands.size > 0) this.tidySoon();
  }
}

function isDrained(flow: CarriedFlow): boolean {
  if (flow.tcp) return true;
  const { sentPackets, receivedPackets, lostPackets } = flow.progress();
  return sentPackets - receivedPackets - lostPackets < ROUNDING_PACKETS;
}
