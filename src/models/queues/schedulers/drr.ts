// Deficit round robin, as in ns-2: equal bytes for each bucket. A full buffer pushes out the head of the longest.
import { int, positive } from "../../../network/declarations.js";
import { type Discipline, shared } from "../discipline.js";
import type { FlowLabel, LaneLoad } from "../fluid-queue-law.js";
import type { QueuedPacket } from "../packet-queue.js";
import { fairLevel, LaneScratch } from "./fair-share.js";
import { type PacketLane, PacketLanes, scatter } from "./packet-lanes.js";
import { Scheduler } from "./scheduler.js";

/** Round robin by bytes, over buckets chosen by source node. */
export interface DrrSettings {
  readonly kind: "drr";
  readonly limitBytes: number;
  readonly bucketCount: number;
  readonly quantumBytes: number;
  /** Sixteen neighbouring nodes share a bucket. */
  readonly masksSource: boolean;
}

function bucketOf(settings: DrrSettings, flow: FlowLabel): number {
  return (scatter(settings.masksSource ? flow.sourceNode & 0xfff0 : flow.sourceNode) + 1) % settings.bucketCount;
}

/** A lane's account is its deficit in bytes. */
class DrrPackets<Packet extends QueuedPacket> extends PacketLanes<Packet, DrrSettings> {
  /** The buckets that have had their quantum and not yet used up their turn. */
  private readonly credited = new Set<PacketLane<Packet>>();

  enqueue(packet: Packet): void {
    const bucket = this.lane(bucketOf(this.settings, packet));
    if (bucket.length === 0) bucket.account = 0;
    this.add(bucket, packet);
    while (this.totalBytes > this.settings.limitBytes) {
      const longest = this.leastBy((lane) => -lane.bytes);
      if (longest === undefined) return;
      this.context.drop(this.take(longest), false);
    }
  }

  dequeue(): Packet | undefined {
    while (this.busy.length > 0) {
      const bucket = this.busy[0];
      if (!this.credited.has(bucket)) bucket.account += this.settings.quantumBytes;
      const { bytes } = bucket.first as Packet;
      const maySend = bucket.account >= bytes;
      if (maySend && bucket.length > 1) this.credited.add(bucket);
      else this.credited.delete(bucket);
      if (maySend) {
        bucket.account -= bytes;
        return this.take(bucket);
      }
      this.rotate();
    }
    return undefined;
  }
}

class DrrScheduler extends Scheduler {
  override readonly dropsFront = true;
  private readonly demands = new LaneScratch();

  constructor(
    private readonly settings: DrrSettings,
    bytesPerSecond: number,
  ) {
    super(bytesPerSecond);
  }

  laneOf(flow: FlowLabel): number {
    return bucketOf(this.settings, flow);
  }

  override earlyRatio(_state: Float64Array, _at: number, load: LaneLoad, index: number): number {
    return load.packetBytes[index] > this.settings.limitBytes ? 1 : 0;
  }

  /** A lane can grow until the buffer is full and no other is longer: its fair share of the buffer. */
  laneCapacityBytes(load: LaneLoad, index: number): number {
    const demands = this.demands.sized(load.lanes.length);
    demands.set(load.waitingBytes);
    demands[index] = Infinity;
    return fairLevel(
      demands,
      this.weights.sized(demands.length).fill(1),
      this.loneCapacityBytes(load.packetBytes[index]),
    );
  }

  protected loneCapacityBytes(packetBytes: number): number {
    return Math.max(0, this.settings.limitBytes - packetBytes / 2);
  }
}

export const drr: Discipline<DrrSettings> = {
  kind: "drr",
  declaration: {
    name: "Queue/DRR",
    superclass: "Queue",
    variables: { blimit_: int(25_000), buckets_: int(10), quantum_: int(250), mask_: int(0) },
    setters: ["blimit", "buckets", "quantum", "mask"],
    settingsOf: shared((values) => ({
      kind: "drr",
      limitBytes: values.number("blimit_"),
      bucketCount: positive(values, "buckets_"),
      quantumBytes: positive(values, "quantum_"),
      masksSource: values.flag("mask_"),
    })),
  },
  Packets: DrrPackets,
  fluid: (settings, bytesPerSecond) => new DrrScheduler(settings, bytesPerSecond).asLaw(),
};
