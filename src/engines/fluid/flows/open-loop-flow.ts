import { nearEnough } from "../classes/catalogue.js";
import { offeredPackets } from "../flow.js";
import { FollowedFlow } from "./followed-flow.js";
import { OpenLoopClass, OpenLoopMember } from "./open-loop.js";

const LEVEL = "open-loop";
/** While there are fewer classes than this, each flow gets one of its own, and so its own losses and delays. */
const PRIVATE_CLASSES = 64;
const NEGLIGIBLE_PACKETS = 1e-4;

/** A flow that sends at the rate of its demand. */
export class OpenLoopFlow extends FollowedFlow {
  review(nowSeconds: number): void {
    if (this.followRoutes() || this.open?.group.isStale) this.leave(nowSeconds);
  }

  /** What its demand has come to by then, and it has not sent by now. */
  owedPackets(seconds: number, nowSeconds: number): number {
    return offeredPackets(this.flow.demand, seconds) - this.sentAt(nowSeconds);
  }

  /** When its rate must next be set. */
  nextEventSeconds(nowSeconds: number): number {
    const { packets, packetsPerSecond, sinceSeconds, mostPackets = Infinity } = this.flow.demand;
    const owed = this.owedPackets(nowSeconds, nowSeconds);
    if (owed > NEGLIGIBLE_PACKETS || (owed < -NEGLIGIBLE_PACKETS && packetsPerSecond > 0)) return nowSeconds;
    return packetsPerSecond > 0 ? sinceSeconds + (mostPackets - packets) / packetsPerSecond : Infinity;
  }

  /** The rate that makes up for changes which fell within the slice before. */
  rateUntil(endSeconds: number, nowSeconds: number): number {
    if (endSeconds === Infinity) return this.flow.demand.packetsPerSecond;
    const owed = this.owedPackets(endSeconds, nowSeconds);
    return owed > NEGLIGIBLE_PACKETS || (owed > 0 && this.flow.demand.packetsPerSecond > 0)
      ? owed / (endSeconds - nowSeconds)
      : 0;
  }

  /** Returns its rate until now. */
  sendAt(packetsPerSecond: number, nowSeconds: number): number {
    if (!this.open && packetsPerSecond === 0) return 0;
    const member = (this.open ?? this.joinClass(nowSeconds)) as OpenLoopMember;
    const beforePerSecond = member.packetsPerSecond;
    member.packetsPerSecond = packetsPerSecond;
    member.flowClass.packetsPerSecond += packetsPerSecond;
    if (packetsPerSecond > 0 && !this.flow.isStandIn) member.flowClass.steadyFlows++;
    return beforePerSecond;
  }

  private joinClass(nowSeconds: number): OpenLoopMember {
    const { pair } = this;
    const { catalogue, solution } = this.parts;
    const isPrivate = catalogue.classes.size < PRIVATE_CLASSES;
    const known = isPrivate ? undefined : nearEnough(catalogue.classesLike<OpenLoopClass>(pair, LEVEL), pair).at(0);
    const flowClass =
      known ?? catalogue.addClass(new OpenLoopClass(solution, pair, nowSeconds), pair, isPrivate ? undefined : LEVEL);
    return this.join(new OpenLoopMember(this, catalogue.groupOf(pair, flowClass), flowClass));
  }
}
