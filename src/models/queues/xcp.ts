// XCP's router. It serves XCP, TCP and other traffic in turn, and writes feedback into XCP's packets as they leave.
import type { XcpFields, XcpSettings } from "../../network/queue-xcp.js";
import type { Discipline } from "./discipline.js";
import { DropTailLaw } from "./drop-tail.js";
import type { QueueLoad, SteeredFlow } from "./fluid-queue-law.js";
import { InnerQueue } from "./inner-queue.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "./packet-queue.js";
import { Ticker } from "./ticker.js";
import {
  ASSUMED_ROUND_TRIP_SECONDS,
  LONGEST_ROUND_TRIP_SECONDS,
  SHORTEST_CONTROL_SECONDS,
  xcpGain,
  xcpLoss,
} from "./xcp-control.js";

declare module "../../network/queue.js" {
  interface QueueKinds {
    xcp: XcpSettings;
  }
}

const SHORTEST_SAMPLE_SECONDS = 0.002;

function fieldsOf(packet: QueuedPacket): XcpFields | undefined {
  return (packet.header as { xcp?: XcpFields } | undefined)?.xcp;
}

/** Feedback still to be handed out in this control interval. */
class Budget {
  left = 0;
  perUnit = 0;

  refill(total: number, units: number): void {
    this.left = total;
    this.perUnit = total / units;
  }

  offer(units: number): number {
    return Math.min(this.left, this.perUnit * units);
  }

  spend(amount: number): void {
    this.left = Math.max(0, this.left - amount);
    if (this.left === 0) this.perUnit = 0;
  }
}

class XcpPackets<Packet extends QueuedPacket> implements PacketQueue<Packet> {
  private readonly xcpLane: InnerQueue<Packet>;
  private readonly lanes: InnerQueue<Packet>[];
  private turn = 0;
  private readonly gain = new Budget();
  private readonly loss = new Budget();
  private controlSeconds = ASSUMED_ROUND_TRIP_SECONDS;
  private meanRoundTripSeconds = ASSUMED_ROUND_TRIP_SECONDS;
  private persistentBytes = 0;
  private leastBytes = 0;
  // Sums over this interval's arrivals. Weighting by a packet's share of time counts each flow once.
  private inputBytes = 0;
  private flowSeconds = 0;
  private weightedRoundTrips = 0;
  private nextSampleSeconds: number;
  private nextControlSeconds: number;
  private readonly ticker: Ticker;

  constructor(private readonly context: PacketQueueContext<Packet>) {
    const { xcpLane, otherLanes, firstQueueSampleSeconds, firstControlSeconds } = this.settings;
    this.xcpLane = new InnerQueue(context, xcpLane);
    this.lanes = [this.xcpLane, new InnerQueue(context, otherLanes), new InnerQueue(context, otherLanes)];
    this.nextSampleSeconds = firstQueueSampleSeconds;
    this.nextControlSeconds = firstControlSeconds;
    this.ticker = new Ticker(Math.min(firstQueueSampleSeconds, firstControlSeconds), () => this.tick());
  }

  private get settings(): XcpSettings {
    return this.context.link.queue.settings as XcpSettings;
  }

  enqueue(packet: Packet): void {
    this.ticker.catchUp(this.context.clock.nowSeconds);
    const fields = fieldsOf(packet);
    if (fields === undefined) {
      const isTcp = packet.type === "tcp" || packet.type === "ack";
      return this.lanes[isTcp ? 1 : 2].enqueue(packet, this.settings.otherLanes);
    }
    this.inputBytes += packet.bytes;
    if (!fields.isAck && fields.roundTripSeconds !== 0) {
      this.flowSeconds += fields.secondsPerPacket;
      this.weightedRoundTrips +=
        Math.min(fields.roundTripSeconds, LONGEST_ROUND_TRIP_SECONDS) * fields.secondsPerPacket;
    }
    this.xcpLane.enqueue(packet, this.settings.xcpLane);
  }

  dequeue(): Packet | undefined {
    this.ticker.catchUp(this.context.clock.nowSeconds);
    const { lanes } = this;
    for (let tried = 0; tried <= lanes.length; tried++) {
      this.turn = (this.turn + 1) % lanes.length;
      if (lanes[this.turn].length > 0) break;
    }
    if (lanes[this.turn] !== this.xcpLane) return lanes[this.turn].dequeue();
    this.leastBytes = Math.min(this.leastBytes, this.xcpLane.bytes);
    const packet = this.xcpLane.dequeue();
    if (packet !== undefined) this.giveFeedback(packet);
    return packet;
  }

  variable(): undefined {
    return undefined;
  }

  private giveFeedback(packet: Packet): void {
    const fields = fieldsOf(packet);
    if (fields === undefined || fields.isAck) return;
    if (fields.roundTripSeconds === 0) {
      fields.deltaBytesPerSecond = 0;
      return;
    }
    let gain = this.gain.offer(fields.secondsPerPacket);
    let loss = this.loss.offer(packet.bytes);
    const shortfall = gain - loss - fields.deltaBytesPerSecond;
    if (shortfall <= 0) {
      fields.deltaBytesPerSecond = gain - loss;
    } else {
      // The flow is held back elsewhere, which counts as this router's doing.
      loss = Math.min(this.loss.left, loss + shortfall);
      gain = fields.deltaBytesPerSecond + loss;
    }
    this.gain.spend(gain);
    this.loss.spend(loss);
  }

  /** Runs whichever of the two timers is due first. */
  private tick(): number {
    const dueSeconds = Math.min(this.nextSampleSeconds, this.nextControlSeconds);
    if (dueSeconds === this.nextSampleSeconds) this.nextSampleSeconds += this.sampleQueue();
    else this.nextControlSeconds += this.control();
    return Math.min(this.nextSampleSeconds, this.nextControlSeconds) - dueSeconds;
  }

  /** The persistent queue is the least seen over half of a round trip without its queueing. */
  private sampleQueue(): number {
    const { bytes } = this.xcpLane;
    this.persistentBytes = this.leastBytes;
    this.leastBytes = bytes;
    const seconds = (this.meanRoundTripSeconds - bytes / this.settings.capacityBytesPerSecond) / 2;
    return seconds > SHORTEST_SAMPLE_SECONDS ? seconds : SHORTEST_SAMPLE_SECONDS;
  }

  private control(): number {
    const { flowSeconds, inputBytes, persistentBytes } = this;
    const capacity = this.settings.capacityBytesPerSecond;
    const input = inputBytes / this.controlSeconds;
    const roundTrip = flowSeconds > 0 ? this.weightedRoundTrips / flowSeconds : ASSUMED_ROUND_TRIP_SECONDS;
    this.gain.refill(inputBytes > 0 ? xcpGain(capacity, input, persistentBytes, roundTrip) : 0, flowSeconds || 1);
    this.loss.refill(inputBytes > 0 ? xcpLoss(capacity, input, persistentBytes, roundTrip) : 0, inputBytes || 1);
    this.inputBytes = this.flowSeconds = this.weightedRoundTrips = 0;
    this.meanRoundTripSeconds = roundTrip;
    this.controlSeconds = Math.max(roundTrip, SHORTEST_CONTROL_SECONDS);
    return this.controlSeconds;
  }
}

/** To a fluid the queue is one FIFO. Its router shares the gain equally among flows, and the loss by their rates. */
class XcpLaw extends DropTailLaw {
  constructor(private readonly router: XcpSettings) {
    super(router.xcpLane);
  }

  grantedPackets({ arrivingBytesPerSecond, waitingBytes }: QueueLoad, flow: SteeredFlow): number {
    const capacity = this.router.capacityBytesPerSecond;
    const input = Math.max(1, arrivingBytesPerSecond);
    const controlSeconds = flow.meanRoundTripSeconds;
    const gain = xcpGain(capacity, input, waitingBytes, controlSeconds) / (flow.flowCount * flow.packetBytes);
    const loss = xcpLoss(capacity, input, waitingBytes, controlSeconds) / input;
    return ((gain * flow.roundTripSeconds - loss * flow.windowPackets) * flow.roundTripSeconds) / controlSeconds;
  }
}

export const xcp: Discipline<XcpSettings> = {
  kind: "xcp",
  Packets: XcpPackets,
  fluid: (settings) => new XcpLaw(settings),
};
