import { meanLossRatio } from "../../models/errors/fluid-loss.js";
import type { Clock } from "../../network/clock.js";
import type { ErrorModel } from "../../network/error-model.js";
import { CONGESTION_MARK, EARLY_DROP, ECN_CAPABLE } from "../../network/packet-events.js";
import type { Link } from "../../network/topology.js";
import type { Carrier, FlowLosses, QueueCondition } from "../fluid/carrier.js";
import { FluidGate } from "../fluid/gate.js";
import type { Islands } from "../fluid/islands.js";
import type { Packet } from "../packet/packet.js";
import { DROPPED } from "../packet/plane.js";
import type { Leg } from "./leg.js";

/** Tracers this many times the usual scatter from the fluid have drifted. */
const DRIFT_SCATTERS = 2;
/** A shortfall of this many drops doubles the ratio. */
const STEERING_PACKETS = 10;
const MOST_DROP_SCALE = 3;

export function isWatched(link: Link): boolean {
  return link.observers.length > 0 || link.queue.watcher !== undefined;
}

/** One link's fluid, as tracers meet it. */
export class TracerGate extends FluidGate {
  pushOutWaitSeconds: number | undefined = undefined;
  private shortSinceSeconds = Infinity;
  /** What the link's counter of drops would read if it counted tracers. Undefined until the first. */
  private droppedPackets: number | undefined = undefined;
  private dropScale = 1;

  constructor(
    link: Link,
    islands: Islands,
    private readonly clock: Clock,
    private readonly carriesRealPackets: (link: Link) => boolean,
  ) {
    super(link, islands);
  }

  /** Where all traffic has tracers, holding them would idle a busy link, and they would never catch up. */
  get onlyOrders(): boolean {
    return this.law.scheduler?.idlesLink === false && isWatched(this.link) && !this.carriesRealPackets(this.link);
  }

  admit(packet: Packet, laneWaitSeconds: number): number {
    const { link } = this;
    const carrier = this.islands.postings.carrierOf(link);
    if (!carrier) return 0;
    const leg = packet.tracer as Leg;
    const condition = carrier.queueCondition(link, leg.flow.carrier === carrier ? leg.flow : undefined);
    const { waitSeconds } = condition;
    const isAllTraced = isWatched(link) && !this.carriesRealPackets(link);
    if (!leg.isSpared && this.isDropped(packet, leg, carrier, condition)) {
      if (isAllTraced && !carrier.flowLosses) this.steerDrops();
      if (this.hasRoom(waitSeconds, packet.bytes)) packet.flags |= EARLY_DROP;
      this.pushOutWaitSeconds = this.law.scheduler?.dropsFront ? waitSeconds : undefined;
      return DROPPED;
    }
    if (this.treatsFlowsApart || !isAllTraced) return waitSeconds;
    // All traffic here has tracers, which queue behind each other as packets do. Their queue scatters around the
    // fluid's, and holding each for the fluid's wait would keep only the peaks. So only a drift is put right.
    const packetSeconds = (8 * leg.flow.packetBytes) / link.bitsPerSecond;
    const driftSeconds = DRIFT_SCATTERS * (1 + Math.sqrt(this.islands.flowCountOn(link))) * packetSeconds;
    // A burst is in the fluid's queue before its first tracer is in theirs, so a shortfall counts only if it lasts.
    const { nowSeconds } = this.clock;
    if (laneWaitSeconds >= waitSeconds - driftSeconds) this.shortSinceSeconds = Infinity;
    else this.shortSinceSeconds = Math.min(this.shortSinceSeconds, nowSeconds);
    return nowSeconds - this.shortSinceSeconds > waitSeconds ? waitSeconds : 0;
  }

  override corrupts(tracer: Packet, model: ErrorModel): boolean {
    const leg = tracer.tracer as Leg;
    if (leg.isSpared) return false;
    if (leg.isHandshake(tracer))
      return (
        this.islands.postings.carrierOf(this.link)?.corruptsSyn?.(leg.flow, this.link) ??
        meanLossRatio(model, tracer.bytes) >= 0.5
      );
    const losses = this.lossesOf(leg, this.islands.postings.carrierOf(this.link));
    if (!losses) return leg.followsRatio("corruptedPackets", this.link, meanLossRatio(model, tracer.bytes));
    return !model.marksInsteadOfDropping && leg.followsTotal("corruptedPackets", this.link, losses.corruptedPackets);
  }

  /** Also marks the tracer, if that is its fate. */
  private isDropped(packet: Packet, leg: Leg, carrier: Carrier, condition: Readonly<QueueCondition>): boolean {
    const { link } = this;
    const isCapable = (packet.flags & ECN_CAPABLE) !== 0;
    const { markRatio } = condition;
    const dropRatio = condition.dropRatio + (isCapable ? 0 : markRatio);
    if (leg.isHandshake(packet)) return dropRatio >= 0.5 && !leg.flow.progress().isConnected;
    const losses = this.lossesOf(leg, carrier);
    const isDropped = losses
      ? leg.followsTotal("droppedPackets", link, losses.droppedPackets)
      : leg.followsRatio("droppedPackets", link, dropRatio < 1 ? dropRatio * this.dropScale : 1) &&
        (dropRatio >= 1 || !leg.hasLostEnough);
    if (isDropped || !isCapable) return isDropped;
    const isMarked = losses
      ? leg.followsTotal("markedPackets", link, losses.markedPackets)
      : leg.followsRatio("markedPackets", link, markRatio / (1 - dropRatio));
    if (isMarked) packet.flags |= CONGESTION_MARK;
    return false;
  }

  /** Tracers only sample the drop ratio, so after each drop the ratio is bent to keep their total at the fluid's. */
  private steerDrops(): void {
    const { link } = this;
    if (link.errorsBeforeQueue.length + link.errorsAfterWire.length > 0) return;
    const fluidPackets = this.islands.postings.counters(link)?.droppedPackets ?? 0;
    const isLate = this.droppedPackets === undefined && fluidPackets > this.islands.flowCountOn(link);
    this.droppedPackets = isLate ? fluidPackets : (this.droppedPackets ?? 0) + 1;
    const scale = 1 + (fluidPackets - this.droppedPackets) / STEERING_PACKETS;
    this.dropScale = Math.min(Math.max(scale, 1 / MOST_DROP_SCALE), MOST_DROP_SCALE);
  }

  private lossesOf(leg: Leg, carrier: Carrier | undefined): Readonly<FlowLosses> | undefined {
    return leg.flow.carrier === carrier ? carrier?.flowLosses?.(leg.flow, this.link) : undefined;
  }
}
