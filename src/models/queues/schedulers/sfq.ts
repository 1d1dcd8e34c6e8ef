// Stochastic fair queueing, as in ns-2: a packet from each bucket in turn, out of one shared buffer.
import { int, positive } from "../../../network/declarations.js";
import { type Discipline, shared } from "../discipline.js";
import type { FlowLabel, LaneLoad } from "../fluid-queue-law.js";
import type { QueuedPacket } from "../packet-queue.js";
import { PacketLanes, scatter } from "./packet-lanes.js";
import { Scheduler } from "./scheduler.js";

/** Round robin by packets, over buckets chosen by source and destination node. */
export interface SfqSettings {
  readonly kind: "sfq";
  readonly limitPackets: number;
  readonly bucketCount: number;
}

function bucketOf(settings: SfqSettings, flow: FlowLabel): number {
  return scatter(flow.sourceNode + flow.destinationNode) % settings.bucketCount;
}

/**
 * The most that a bucket may hold once an arrival is in. It is refused when the bucket holds half of the free
 * space, and when little space is free and the bucket holds more than its even share.
 */
function bucketLimitPackets({ limitPackets, bucketCount }: SfqSettings, packetsInOthers: number): number {
  const space = limitPackets - packetsInOthers;
  const evenShare = Math.floor(limitPackets / bucketCount);
  return Math.min((space + 1) / 3, Math.max(evenShare, space - bucketCount) + 1);
}

class SfqPackets<Packet extends QueuedPacket> extends PacketLanes<Packet, SfqSettings> {
  enqueue(packet: Packet): void {
    const bucket = this.lane(bucketOf(this.settings, packet));
    const fits = bucket.length + 1 <= bucketLimitPackets(this.settings, this.totalPackets - bucket.length);
    if (fits) this.add(bucket, packet);
    else this.context.drop(packet, false);
  }

  dequeue(): Packet | undefined {
    if (this.busy.length === 0) return undefined;
    const bucket = this.busy[0];
    const packet = this.take(bucket);
    if (bucket.length > 0) this.rotate();
    return packet;
  }
}

/** Whole packets fall short of a limit in thirds by one third, on average. */
const ROUNDING_PACKETS = 1 / 3;

class SfqScheduler extends Scheduler {
  private totalPackets = 0;

  constructor(
    private readonly settings: SfqSettings,
    bytesPerSecond: number,
  ) {
    super(bytesPerSecond);
  }

  laneOf(flow: FlowLabel): number {
    return bucketOf(this.settings, flow);
  }

  override observe(_state: Float64Array, _at: number, load: LaneLoad): void {
    this.totalPackets = 0;
    for (let i = 0; i < load.lanes.length; i++) this.totalPackets += load.waitingBytes[i] / load.packetBytes[i];
  }

  override earlyRatio(): number {
    return bucketLimitPackets(this.settings, 0) < 1 ? 1 : 0;
  }

  laneCapacityBytes(load: LaneLoad, index: number): number {
    const packetBytes = load.packetBytes[index];
    return this.capacityBeside(this.totalPackets - load.waitingBytes[index] / packetBytes) * packetBytes;
  }

  protected loneCapacityBytes(packetBytes: number): number {
    return this.capacityBeside(0) * packetBytes;
  }

  protected override weightOf(load: LaneLoad, index: number): number {
    return load.packetBytes[index];
  }

  private capacityBeside(packetsInOthers: number): number {
    return Math.max(0, bucketLimitPackets(this.settings, packetsInOthers) - ROUNDING_PACKETS);
  }
}

export const sfq: Discipline<SfqSettings> = {
  kind: "sfq",
  declaration: {
    name: "Queue/SFQ",
    superclass: "Queue",
    variables: { maxqueue_: int(40), buckets_: int(16) },
    settingsOf: shared((values) => ({
      kind: "sfq",
      limitPackets: values.number("maxqueue_"),
      bucketCount: positive(values, "buckets_"),
    })),
  },
  Packets: SfqPackets,
  fluid: (settings, bytesPerSecond) => new SfqScheduler(settings, bytesPerSecond).asLaw(),
};
