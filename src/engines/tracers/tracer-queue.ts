import type { Clock } from "../../network/clock.js";
import type { ErrorModel } from "../../network/error-model.js";
import { CONGESTION_MARK, EARLY_DROP, ECN_CAPABLE } from "../../network/packet-events.js";
import type { Link } from "../../network/topology.js";
import { meanLossRatio } from "../../models/errors/fluid-loss.js";
import type { ActiveFlows } from "../fluid/active-flows.js";
import { SYN_INDEX } from "../fluid/method.js";
import { SharedQueue } from "./shared-queue.js";
import type { Packet } from "../packet/packet.js";
import { DROPPED } from "../packet/plane.js";
import type { Leg } from "./leg.js";

/** Tracers this many times the usual scatter from the fluid have drifted. */
const DRIFT_SCATTERS = 2;

export function isWatched(link: Link): boolean {
  return link.observers.length > 0 || link.queue.watcher !== undefined;
}

/** One link's fluid, as tracers meet it. */
export class TracerQueue extends SharedQueue {
  pushOutWaitSeconds: number | undefined = undefined;
  private shortSinceSeconds = Infinity;

  constructor(
    link: Link,
    flows: ActiveFlows,
    private readonly clock: Clock,
    private readonly carriesRealPackets: (link: Link) => boolean,
  ) {
    super(link, flows);
  }

  /** Where all traffic has tracers, holding them would idle a busy link, and they would never catch up. */
  get onlyOrders(): boolean {
    return this.law.scheduler?.idlesLink === false && isWatched(this.link) && !this.carriesRealPackets(this.link);
  }

  admit(packet: Packet, laneWaitSeconds: number): number {
    const { link } = this;
    const { method } = this.flows;
    if (!method) return 0;
    const leg = packet.tracer as Leg;
    const { waitSeconds, dropRatio, markRatio } = method.queueCondition(link, leg.flow);
    if (this.isLost(packet, false, dropRatio)) {
      if (this.hasRoom(waitSeconds, packet.bytes)) packet.flags |= EARLY_DROP;
      this.pushOutWaitSeconds = this.law.scheduler?.dropsFront ? waitSeconds : undefined;
      return DROPPED;
    }
    if (packet.flags & ECN_CAPABLE && leg.followsRatio("marked", link, markRatio)) packet.flags |= CONGESTION_MARK;
    if (this.treatsFlowsApart || !isWatched(link) || this.carriesRealPackets(link)) return waitSeconds;
    // All traffic here has tracers, which queue behind each other as packets do. Their queue scatters around the
    // fluid's, and holding each for the fluid's wait would keep only the peaks. So only a drift is put right.
    const packetSeconds = (8 * leg.flow.packetBytes) / link.bitsPerSecond;
    const driftSeconds = DRIFT_SCATTERS * (1 + Math.sqrt(this.flows.flowCountOn(link))) * packetSeconds;
    // A burst is in the fluid's queue before its first tracer is in theirs, so a shortfall counts only if it lasts.
    const { nowSeconds } = this.clock;
    if (laneWaitSeconds >= waitSeconds - driftSeconds) this.shortSinceSeconds = Infinity;
    else this.shortSinceSeconds = Math.min(this.shortSinceSeconds, nowSeconds);
    return nowSeconds - this.shortSinceSeconds > waitSeconds ? waitSeconds : 0;
  }

  override corrupts(tracer: Packet, model: ErrorModel): boolean {
    const ratio = meanLossRatio(model, tracer.bytes);
    return model.marksInsteadOfDropping
      ? (tracer.tracer as Leg).followsRatio("marked", this.link, ratio)
      : this.isLost(tracer, true, ratio);
  }

  /** A single flow knows which of its packets it has lost here. Any other knows how many. */
  private isLost(packet: Packet, isError: boolean, ratio: number): boolean {
    const { link } = this;
    const leg = packet.tracer as Leg;
    const { flow } = leg;
    const { method } = flow;
    if (!method || leg.isSpared) return false;
    if (leg.isHandshake(packet))
      return method.takeLoss?.(flow, link, SYN_INDEX, isError) ?? (ratio >= 0.5 && !flow.progress().isConnected);
    if (packet.tracerIndex >= 0 && method.takeLoss?.(flow, link, packet.tracerIndex, isError)) return true;
    const { droppedPackets, corruptedPackets } = method.flowLosses(flow, link);
    return isError
      ? leg.followsTotal("corrupted", link, corruptedPackets)
      : leg.followsTotal("dropped", link, droppedPackets);
  }
}
