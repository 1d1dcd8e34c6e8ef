import { meanDropRatio } from "../../models/errors/fluid-loss.js";
import { lengthOf, limitOf } from "../../models/queues/buffer.js";
import { type Clock, Timer } from "../../network/clock.js";
import type { LinkCounters } from "../../network/link-control.js";
import { CONGESTION_MARK, EARLY_DROP, ECN_CAPABLE } from "../../network/packet-events.js";
import type { RandomStream } from "../../network/random-stream.js";
import type { Link } from "../../network/topology.js";
import { Flow, demandAtRate, offeredPackets } from "../fluid/flow.js";
import { initialProgress } from "../fluid/method.js";
import { SharedQueue } from "../tracers/shared-queue.js";
import type { ActiveFlows } from "../fluid/active-flows.js";
import { WholePackets } from "../fluid/whole-packets.js";
import { sumOf } from "../fluid/sums.js";
import type { Packet } from "../packet/packet.js";
import { DROPPED } from "../packet/plane.js";

/** The fluid learns of the packets' load this often: the smoothing interval of Liu (2006), section 3. */
const SMOOTHING_SECONDS = 0.01;
/** A pool allows for burstiness already, and a long queue would overflow only while a lone packet's fluid came. */
const SPREAD_SECONDS = 0.06;
/** A smaller change of load, as a share of the link's capacity, waits until it has added up. */
const NOTICED_SHARE = 0.005;

/** Real packets alike, as an open-loop flow over one link. */
interface StandIn {
  readonly flow: Flow;
  readonly losses: WholePackets;
  arrivedPackets: number;
  /** At the last update. */
  earlierPackets: number;
  /** The packets that the link's error models can be expected to have taken from it, before and after the queue. */
  corruptedBefore: number;
  corruptedAfter: number;
}

interface LoadContext {
  readonly clock: Clock;
  readonly flows: ActiveFlows;
  readonly random: RandomStream;
  takeFlowId(): number;
  /** A packet has had to wait. */
  queued(): void;
}

/** One link's fluid as real packets meet it, and their load as the fluid meets it. */
export class PacketLoad extends SharedQueue {
  private readonly standIns = new Map<number, StandIn>();
  private readonly timer = new Timer(() => this.update());
  private waitedPacketSeconds = 0;
  private waitedByteSeconds = 0;
  private clearSeconds = 0;

  constructor(
    link: Link,
    private readonly context: LoadContext,
  ) {
    super(link, context.flows);
  }

  /** Enough packets come for the fluid to notice. */
  get isFelt(): boolean {
    return this.timer.isPending;
  }

  /** The last fluid flow has gone, but some of its fluid still waits. */
  get isClearing(): boolean {
    return this.context.clock.nowSeconds < this.clearSeconds;
  }

  clearIn(seconds: number): void {
    this.clearSeconds = this.context.clock.nowSeconds + seconds;
  }

  /** Tells the fluid of a packet, without judging it. */
  count(packet: Packet): StandIn {
    const standIn = this.standInFor(packet);
    standIn.arrivedPackets += packet.bytes / standIn.flow.packetBytes;
    if (!this.timer.isPending) this.context.clock.scheduleIn(this.timer, SMOOTHING_SECONDS);
    return standIn;
  }

  admit(packet: Packet, laneWaitSeconds: number, real: Readonly<LinkCounters>): number {
    const { random } = this.context;
    const standIn = this.count(packet);
    const { packetBytes } = standIn.flow;
    const share = packet.bytes / packetBytes;
    standIn.corruptedBefore += share * meanDropRatio(this.link.errorsBeforeQueue, packetBytes);

    const {
      waitSeconds = 0,
      dropRatio = 0,
      markRatio = 0,
      isCrowded = false,
    } = this.flows.method?.queueCondition(this.link, standIn.flow) ?? {};
    if (Math.max(waitSeconds, laneWaitSeconds) * this.link.bitsPerSecond > 8 * packet.bytes) this.context.queued();
    // A burst can fill the queue before the fluid has heard of it.
    // The lane's wait includes the fluid ahead, whose packets may be far larger than this one.
    const fullSeconds = this.longestWaitSeconds(packet.bytes);
    const ownSeconds = waitSeconds > fullSeconds ? laneWaitSeconds - waitSeconds : laneWaitSeconds;
    const isOverfull = ownSeconds > fullSeconds + (8 * packet.bytes) / this.link.bitsPerSecond;
    if (((isOverfull && !(isCrowded && dropRatio > 0)) || this.isFilledBy(real, packet)) && !this.treatsFlowsApart) {
      standIn.losses.countDrop(this.link);
      return DROPPED;
    }
    if (this.isHit(standIn, dropRatio + markRatio, isCrowded)) {
      const isMarked = (packet.flags & ECN_CAPABLE) !== 0 && random.uniform() * (dropRatio + markRatio) < markRatio;
      if (isMarked) packet.flags |= CONGESTION_MARK;
      else {
        if (this.hasRoom(waitSeconds, packet.bytes)) packet.flags |= EARLY_DROP;
        return DROPPED;
      }
    }
    standIn.corruptedAfter += share * meanDropRatio(this.link.errorsAfterWire, packetBytes);
    const waitedSeconds = Math.max(waitSeconds, this.treatsFlowsApart ? 0 : laneWaitSeconds);
    this.waitedPacketSeconds += waitedSeconds;
    this.waitedByteSeconds += waitedSeconds * packet.bytes;
    return waitSeconds;
  }

  /** The link's counters, from the packets' and the fluid's. The stand-ins are in both, and are taken out. */
  join(packets: Readonly<LinkCounters>, fluid: Readonly<LinkCounters>): LinkCounters {
    const sum = sumOf(packets, fluid);
    sum.waitingPacketSeconds -= this.waitedPacketSeconds;
    sum.waitingByteSeconds -= this.waitedByteSeconds;
    for (const unit of ["Packets", "Bytes"] as const) {
      let [untold, underway] = [0, 0];
      for (const { flow, arrivedPackets, corruptedBefore, corruptedAfter } of this.standIns.values()) {
        const { sentPackets, lostPackets, receivedPackets } = flow.progress();
        const size = unit === "Bytes" ? flow.packetBytes : 1;
        const arrived = sentPackets - Math.min(corruptedBefore, lostPackets);
        const dropped = Math.max(0, lostPackets - corruptedBefore - corruptedAfter);
        sum[`arrived${unit}`] -= arrived * size;
        sum[`dropped${unit}`] -= dropped * size;
        sum[`departed${unit}`] -= (arrived - dropped) * size;
        untold += (arrivedPackets - sentPackets) * size;
        underway += (sentPackets - lostPackets - receivedPackets) * size;
      }
      const waiting = `waiting${unit}` as const;
      // What waits twice has departed from neither.
      const waitingTwice = Math.max(0, Math.min(packets[waiting] - untold, fluid[waiting], underway));
      sum[`departed${unit}`] = Math.max(0, sum[`departed${unit}`] + waitingTwice);
      sum[`dropped${unit}`] = Math.max(0, sum[`dropped${unit}`]);
      // What the two queues hold beyond the longer one is taken to be still on its way.
      sum[`arrived${unit}`] -= Math.min(packets[waiting], fluid[waiting]) - waitingTwice;
      sum[waiting] = Math.max(packets[waiting], fluid[waiting]);
    }
    return sum;
  }

  /** Whether the real packets before this one have reached the limit by themselves. */
  private isFilledBy({ waitingPackets, waitingBytes }: Readonly<LinkCounters>, packet: Packet): boolean {
    const { settings } = this.link.queue;
    if (waitingPackets <= 1 || !("countsBytes" in settings)) return false;
    return lengthOf(settings, { length: waitingPackets - 1, bytes: waitingBytes - packet.bytes }) >= limitOf(settings);
  }

  /** Outside a crowd, the packets lose as much as their stand-in has, so the link carries no more than it can. */
  private isHit({ flow, losses }: StandIn, ratio: number, isCrowded: boolean): boolean {
    const fluid = isCrowded ? undefined : flow.method?.flowLosses(flow, this.link);
    if (fluid) return losses.followsTotal("dropped", this.link, fluid.droppedPackets);
    return ratio > 0 && this.context.random.uniform() < ratio;
  }

  private standInFor(packet: Packet): StandIn {
    const sizeClass = Math.clz32(packet.bytes);
    const key = this.treatsFlowsApart ? sizeClass + 64 * (packet.flowId + 2 ** 20 * packet.sourceNode) : sizeClass;
    let standIn = this.standIns.get(key);
    if (!standIn) {
      const flow = new Flow(this.context.takeFlowId(), initialProgress(0), true);
      flow.flowId = packet.flowId;
      flow.packetBytes = Math.max(1, packet.bytes);
      flow.dataRoute = { id: -2 - this.link.id, links: [this.link], arrives: true };
      const losses = new WholePackets(flow, this.context.random);
      standIn = { flow, losses, arrivedPackets: 0, earlierPackets: 0, corruptedBefore: 0, corruptedAfter: 0 };
      this.standIns.set(key, standIn);
    }
    return standIn;
  }

  /** Sets each stand-in's rate so that it soon makes up for all that has come so far. */
  private update(): void {
    const { clock } = this.context;
    let isFlowing = false;
    for (const standIn of this.standIns.values()) {
      const { flow } = standIn;
      const offered = offeredPackets(flow.demand, clock.nowSeconds);
      const isSilent = standIn.arrivedPackets === standIn.earlierPackets;
      standIn.earlierPackets = standIn.arrivedPackets;
      const owedPackets = Math.max(0, standIn.arrivedPackets - offered - 1e-9);
      const { isCrowded, waitSeconds = 0 } = this.flows.method?.queueCondition(this.link, flow) ?? {};
      const isSpread = (isCrowded || waitSeconds > SPREAD_SECONDS) && (owedPackets > 1 || !isSilent);
      const packetsPerSecond = owedPackets / (isSpread ? SPREAD_SECONDS : SMOOTHING_SECONDS);
      const noticedPerSecond = (NOTICED_SHARE * this.link.bitsPerSecond) / (8 * flow.packetBytes);
      const isNoticed = Math.abs(packetsPerSecond - flow.demand.packetsPerSecond) > noticedPerSecond;
      // At a rate that would take over a second to make up for the rest, the stand-in might never come to a stop.
      const isSpent = packetsPerSecond === 0 || packetsPerSecond * SMOOTHING_SECONDS > flow.demand.packetsPerSecond;
      if (isNoticed || (isSilent && isSpent && flow.isActive)) {
        flow.demand = demandAtRate(flow.demand, packetsPerSecond, clock.nowSeconds);
        this.flows.offer(flow);
        this.flows.setActive(flow, packetsPerSecond > 0);
      }
      isFlowing ||= flow.isActive;
    }
    if (isFlowing) clock.scheduleIn(this.timer, SMOOTHING_SECONDS);
  }
}
