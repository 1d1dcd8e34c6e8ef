import { Timer } from "../../network/clock.js";
import type { EngineContext } from "../../network/engine.js";
import type { Link } from "../../network/topology.js";
import type { EngineOptions } from "../options.js";
import { LinkCounts } from "./by-id.js";
import { type Flow, ROUNDING_PACKETS } from "./flow.js";
import type { FluidFlow, FluidMethod, FluidMethodFactory, FluidStatistics } from "./method.js";

/** How often idle flows are put aside, and after how long. */
const TIDY_INTERVAL_SECONDS = 0.5;
const IDLE_SECONDS = 1;

/** Is told before the fluid on a link changes at a stroke. */
export interface LinkListener {
  /** The link had no fluid. */
  fluidCame(link: Link): void;
  /** The last flow is about to leave the link. */
  fluidLeaving(link: Link, flow: Flow): void;
}

export interface FlowListener {
  finished(flow: FluidFlow): void;
  /** More is known of the flows' future, or what was known has changed. */
  solved(): void;
}

/** Keeps the flows that have something to send with the method that solves them, and puts the others aside. */
export class ActiveFlows {
  readonly statistics: FluidStatistics = { classes: 0, steps: 0, rejected: 0, evaluations: 0 };
  /** Made for the first flow. */
  method: FluidMethod | undefined = undefined;
  /** How far ahead the flows' sending is known. */
  frontSeconds = 0;
  linkListener: LinkListener | undefined = undefined;
  private readonly flowsByLink = new LinkCounts();
  private readonly idleFlows = new Set<Flow>();
  private readonly tidyTimer = new Timer(() => this.tidy());

  constructor(
    private readonly context: EngineContext,
    private readonly options: EngineOptions,
    private readonly createMethod: FluidMethodFactory,
    private readonly listener: FlowListener,
  ) {}

  /** Has the flow solved, with its demand as it is now. */
  offer(flow: Flow): void {
    if (flow.method) return flow.method.demandChanged(flow);
    this.count(flow, 1);
    flow.method = this.method ??= this.createMethod({
      clock: this.context.clock,
      options: this.options,
      statistics: this.statistics,
      warn: this.context.warn,
      finished: (done) => this.listener.finished(done),
      solvedUntil: (frontSeconds) => {
        this.frontSeconds = frontSeconds;
        this.listener.solved();
      },
    });
    flow.lossEpoch++;
    flow.method.adopt(flow, flow.parkedProgress);
  }

  setActive(flow: Flow, isActive: boolean): void {
    if (flow.isActive === isActive) return;
    flow.isActive = isActive;
    flow.idleSinceSeconds = this.context.clock.nowSeconds;
    if (isActive || !flow.method) return void this.idleFlows.delete(flow);
    this.idleFlows.add(flow);
    this.tidySoon();
  }

  /** Applies a change of the flow's routes, ends, packet size or flow id. */
  edit(flow: Flow, change: () => void): void {
    if (!flow.method) return change();
    this.count(flow, -1);
    change();
    this.count(flow, 1);
    flow.method.flowChanged(flow);
  }

  park(flow: Flow): void {
    const { method } = flow;
    if (!method) return;
    flow.parkedProgress = { ...method.progress(flow) };
    this.count(flow, -1);
    this.idleFlows.delete(flow);
    method.release(flow);
    flow.method = undefined;
  }

  flowCountOn(link: Link): number {
    return this.flowsByLink.of(link);
  }

  private count(flow: Flow, change: 1 | -1): void {
    if (flow.isStandIn) return;
    for (const link of flow.links()) {
      const count = this.flowsByLink.of(link);
      if (count === 0) this.linkListener?.fluidCame(link);
      else if (count + change === 0) this.linkListener?.fluidLeaving(link, flow);
      this.flowsByLink.add(link, change);
    }
  }

  private tidySoon(): void {
    const { clock } = this.context;
    if (!this.tidyTimer.isPending) clock.watchAt(this.tidyTimer, clock.nowSeconds + TIDY_INTERVAL_SECONDS);
  }

  private tidy(): void {
    const { nowSeconds } = this.context.clock;
    for (const flow of this.idleFlows) {
      if (nowSeconds - flow.idleSinceSeconds < IDLE_SECONDS) break;
      if (isDrained(flow)) this.park(flow);
    }
    if (this.idleFlows.size > 0) this.tidySoon();
  }
}

function isDrained(flow: Flow): boolean {
  const { sentPackets, receivedPackets, lostPackets } = flow.progress();
  return sentPackets - receivedPackets - lostPackets < ROUNDING_PACKETS;
}
