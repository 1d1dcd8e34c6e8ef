import type { RandomStream } from "../../../network/random-stream.js";
import type { Link } from "../../../network/topology.js";
import type { Catalogue } from "../classes/catalogue.js";
import { FlowAccount, type Membership, Totals } from "../classes/flow-class.js";
import type { Links } from "../classes/links.js";
import type { RoutePair } from "../classes/route-pair.js";
import type { Solution } from "../kernel/solution.js";
import type { FlowLosses, FlowProgress, FluidFlow, MethodContext } from "../method.js";
import type { LossDraws } from "./losses.js";

/** The parts of the fluid that every flow uses. */
export interface FluidParts {
  readonly context: MethodContext;
  readonly solution: Solution;
  readonly links: Links;
  readonly catalogue: Catalogue<FollowedFlow>;
  readonly losses: LossDraws;
  readonly random: RandomStream;
}

const totals = new Totals();

/** A flow in the equations. Whatever changes it takes effect when the next slice begins, in `review`. */
export abstract class FollowedFlow extends FlowAccount {
  pair: RoutePair<FollowedFlow>;
  isReleased = false;
  /** The one that takes what it sends. */
  protected open: Membership | undefined = undefined;
  private readonly underWay: { packets: number; untilSeconds: number; seconds: number } | undefined;

  constructor(
    readonly flow: FluidFlow,
    start: Readonly<FlowProgress>,
    protected readonly parts: FluidParts,
  ) {
    super();
    this.pair = parts.catalogue.pairOf(flow);
    this.pair.flows.add(this);
    // What another engine has under way arrives within the path's delay.
    const packets = start.sentPackets - start.lostPackets - start.receivedPackets;
    const { nowSeconds } = parts.context.clock;
    if (packets > 0)
      this.underWay = { packets, untilSeconds: nowSeconds + this.pair.oneWaySeconds, seconds: this.pair.oneWaySeconds };
    this.past.sent = start.sentPackets;
    this.past.lost = start.lostPackets;
    this.past.received = Math.max(start.receivedPackets, start.sentPackets - start.lostPackets);
    this.past.delaySeconds = start.delaySumSeconds;
  }

  abstract review(nowSeconds: number): void;

  /** Fills the totals that every flow has. */
  report(progress: FlowProgress, nowSeconds: number): void {
    const { sent, lost, received, delaySeconds } = this.read(totals, nowSeconds);
    progress.sentPackets = progress.highestSentPackets = sent;
    progress.lostPackets = Math.max(0, lost);
    const { underWay } = this;
    const comingPackets =
      underWay && nowSeconds < underWay.untilSeconds
        ? (underWay.packets * (underWay.untilSeconds - nowSeconds)) / underWay.seconds
        : 0;
    progress.receivedPackets = progress.deliveredPackets = received - comingPackets;
    progress.delaySumSeconds = delaySeconds;
  }

  /** Its share of what its class has lost as a fluid at a link, since it joined. */
  reportLosses(losses: FlowLosses, link: Link, nowSeconds: number): void {
    const membership = this.memberships.at(-1);
    if (!membership) return;
    const { solution } = this.parts;
    const { flowClass } = membership.group;
    for (const visit of flowClass.visits) {
      const { station, isData } = visit;
      if (station.link !== link || !link.isUp || (isData && flowClass.isSingle)) continue;
      const dropped = solution.droppedPackets(visit, nowSeconds);
      if (!(dropped > 0)) continue;
      const share = isData
        ? membership.lostAt(nowSeconds) / flowClass.droppedPackets(nowSeconds)
        : membership.sentAt(nowSeconds) / solution.sentPackets(flowClass, nowSeconds);
      losses[station.queue ? "droppedPackets" : "corruptedPackets"] += share * dropped;
    }
  }

  /** Moves to the pair of its routes as they are now, or out of all pairs. Returns whether it has moved. */
  protected followRoutes(): boolean {
    const pair = this.isReleased ? undefined : this.parts.catalogue.pairOf(this.flow);
    if (pair === this.pair) return false;
    this.pair.flows.delete(this);
    pair?.flows.add(this);
    this.pair = pair ?? this.pair;
    return true;
  }

  protected join<Joined extends Membership>(membership: Joined): Joined {
    this.flow.lossEpoch++;
    return (this.open = membership);
  }

  protected leave(nowSeconds: number): void {
    if (this.open) this.parts.catalogue.close(this.open, nowSeconds);
    this.open = undefined;
  }
}
