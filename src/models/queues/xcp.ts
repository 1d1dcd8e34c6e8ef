// XCP's router. It serves XCP, TCP and other traffic in turn, and writes feedback into XCP's packets as they leave.
import { Timer } from "../../network/clock.js";
import type { XcpFields, XcpSettings } from "../../network/queue-xcp.js";
import type { Discipline } from "./discipline.js";
import { DropTailLaw } from "./drop-tail.js";
import type { QueueLoad, SteeredFlow } from "./fluid-queue-law.js";
import { InnerQueue, innerVariable } from "./inner-queue.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "./packet-queue.js";
import { LONGEST_CATCH_UP } from "./ticker.js";
import {
  ASSUMED_ROUND_TRIP_SECONDS,
  LONGEST_ROUND_TRIP_SECONDS,
  SHORTEST_CONTROL_SECONDS,
  xcpGain,
  xcpLoss,
} from "./xcp-control.js";
import { XcpUsage } from "./xcp-usage.js";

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
  private readonly usage = new XcpUsage();
  /** The shortest and longest queue of this interval, for its trace. */
  private leastPackets = 0;
  private mostPackets = 0;
  /** Its timers run late, just before the queue is next used. Only a trace needs an event for them. */
  private readonly logTimer = new Timer(() => this.catchUp());

  constructor(private readonly context: PacketQueueContext<Packet>) {
    const { xcpLane, tcpLane, otherLane, firstQueueSampleSeconds, firstControlSeconds } = this.settings;
    this.xcpLane = new InnerQueue(context, xcpLane);
    this.lanes = [this.xcpLane, new InnerQueue(context, tcpLane), new InnerQueue(context, otherLane)];
    this.nextSampleSeconds = firstQueueSampleSeconds;
    this.nextControlSeconds = firstControlSeconds;
  }

  private get settings(): XcpSettings {
    return this.context.link.queue.settings as XcpSettings;
  }

  enqueue(packet: Packet): void {
    this.catchUp();
    const fields = fieldsOf(packet);
    if (fields === undefined) {
      const isTcp = packet.type === "tcp" || packet.type === "ack";
      return this.lanes[isTcp ? 1 : 2].enqueue(packet, isTcp ? this.settings.tcpLane : this.settings.otherLane);
    }
    this.noteLength();
    this.inputBytes += packet.bytes;
    if (!fields.isAck && fields.roundTripSeconds !== 0) {
      this.flowSeconds += fields.secondsPerPacket;
      this.weightedRoundTrips +=
        Math.min(fields.roundTripSeconds, LONGEST_ROUND_TRIP_SECONDS) * fields.secondsPerPacket;
    }
    this.xcpLane.enqueue(packet, this.settings.xcpLane);
  }

  dequeue(): Packet | undefined {
    this.catchUp();
    const { lanes } = this;
    for (let tried = 0; tried <= lanes.length; tried++) {
      this.turn = (this.turn + 1) % lanes.length;
      if (lanes[this.turn].length > 0) break;
    }
    if (lanes[this.turn] !== this.xcpLane) return lanes[this.turn].dequeue();
    this.leastBytes = Math.min(this.leastBytes, this.xcpLane.bytes);
    const packet = this.xcpLane.dequeue();
    if (packet !== undefined) this.giveFeedback(packet);
    this.noteLength();
    return packet;
  }

  variable(name: string): number | undefined {
    return innerVariable(this.lanes, name);
  }

  settingsChanged(): void {
    this.catchUp();
  }

  private noteLength(): void {
    this.leastPackets = Math.min(this.leastPackets, this.xcpLane.length);
    this.mostPackets = Math.max(this.mostPackets, this.xcpLane.length);
  }

  private log(timeSeconds: number, values: Record<string, number>): void {
    for (const name in values) this.settings.log?.(name, timeSeconds, values[name]);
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
      fields.controllingRouter = this.settings.routerId;
    } else {
      // The flow is held back elsewhere, which counts as this router's doing.
      loss = Math.min(this.loss.left, loss + shortfall);
      gain = fields.deltaBytesPerSecond + loss;
    }
    this.gain.spend(gain);
    this.loss.spend(loss);
    if (!this.settings.log) return;
    const feedback = { pos_fbk: gain, neg_fbk: loss, delta_throughput: fields.deltaBytesPerSecond };
    this.log(this.context.clock.nowSeconds, { ...feedback, [`X${packet.flowId}`]: fields.secondsPerPacket });
    this.usage.count(this.settings, packet, fields.roundTripSeconds);
  }

  private catchUp(): void {
    const {
      settings,
      usage,
      context: { clock },
    } = this;
    for (let count = 0; ; count++) {
      if (count === LONGEST_CATCH_UP) this.nextSampleSeconds = this.nextControlSeconds = clock.nowSeconds;
      const reportSeconds = settings.log ? usage.dueSeconds(settings) : Infinity;
      const dueSeconds = Math.min(this.nextSampleSeconds, this.nextControlSeconds, reportSeconds);
      if (dueSeconds > clock.nowSeconds) {
        if (settings.log && !this.logTimer.isPending) clock.watchAt(this.logTimer, dueSeconds);
        return;
      }
      if (dueSeconds === this.nextSampleSeconds) this.nextSampleSeconds += this.sampleQueue();
      else if (dueSeconds === this.nextControlSeconds) this.nextControlSeconds += this.control();
      else this.log(dueSeconds, usage.report(settings, this.xcpLane));
    }
  }

  /** The persistent queue is the least seen over half of a round trip without its queueing. */
  private sampleQueue(): number {
    const { bytes } = this.xcpLane;
    this.persistentBytes = this.leastBytes;
    this.leastBytes = bytes;
    const seconds = (this.meanRoundTripSeconds - bytes / this.settings.capacityBytesPerSecond) / 2;
    const intervalSeconds = seconds > SHORTEST_SAMPLE_SECONDS ? seconds : SHORTEST_SAMPLE_SECONDS;
    this.log(this.nextSampleSeconds, {
      Tq_: intervalSeconds,
      queue_bytes_: this.persistentBytes,
      routerId_: this.settings.routerId,
    });
    return intervalSeconds;
  }

  private control(): number {
    const { flowSeconds, inputBytes, persistentBytes } = this;
    const capacity = this.settings.capacityBytesPerSecond;
    const input = inputBytes / this.controlSeconds;
    const roundTrip = flowSeconds > 0 ? this.weightedRoundTrips / flowSeconds : ASSUMED_ROUND_TRIP_SECONDS;
    this.log(this.nextControlSeconds, {
      residue_pos_fbk_not_allocated: this.gain.left,
      residue_neg_fbk_not_allocated: this.loss.left,
    });
    this.gain.refill(inputBytes > 0 ? xcpGain(capacity, input, persistentBytes, roundTrip) : 0, flowSeconds || 1);
    this.loss.refill(inputBytes > 0 ? xcpLoss(capacity, input, persistentBytes, roundTrip) : 0, inputBytes || 1);
    this.log(this.nextControlSeconds, {
      input_traffic_bytes_: inputBytes,
      avg_rtt_: roundTrip,
      residue_pos_fbk_: this.gain.left,
      residue_neg_fbk_: this.loss.left,
      Qsize: this.xcpLane.length,
      min_queue_ci_: this.leastPackets,
      max_queue_ci_: this.mostPackets,
      routerId: this.settings.routerId,
    });
    this.leastPackets = this.mostPackets = this.xcpLane.length;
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
  approximationOf({ log }, sender) {
    if (log) return "a fluid leaves nothing in an XCP queue's own trace";
    const isXcp = sender.kind === "tcp" && sender.settings.protocol === "xcp";
    return isXcp ? undefined : "under fluid, an XCP queue does not keep other traffic apart from XCP's";
  },
};
