// Generalised processor sharing (Milidrag, Kesidis and Devetsikiotis, section 2.3), with a weight for each flow id.
import { wouldReachLimit } from "../buffer.js";
import type { Discipline } from "../discipline.js";
import type { FlowLabel, LaneLoad } from "../fluid-queue-law.js";
import type { QueuedPacket } from "../packet-queue.js";
import { type PacketLane, PacketLanes } from "./packet-lanes.js";
import { perFlowClass, type PerFlowSettings, SeparateBufferScheduler } from "./scheduler.js";

/** By flow id, a weight; 1 if none is given. */
type GpsSettings = PerFlowSettings<"gps">;

function weightOf(settings: GpsSettings, flowId: number): number {
  return settings.byFlowId.get(flowId) ?? 1;
}

/** Packets leave in the order of their virtual finish times. A lane's account is its first packet's virtual start. */
class GpsPackets<Packet extends QueuedPacket> extends PacketLanes<Packet, GpsSettings> {
  /** The finish time of the packet sent last. */
  private virtualTime = 0;

  enqueue(packet: Packet): void {
    const lane = this.lane(packet.flowId);
    if (wouldReachLimit(this.settings.lane, lane, packet.bytes)) return this.context.drop(packet, false);
    if (lane.length === 0) lane.account = this.virtualTime;
    this.add(lane, packet);
  }

  dequeue(): Packet | undefined {
    const lane = this.leastBy((candidate) => this.finishOf(candidate));
    if (lane === undefined) return undefined;
    this.virtualTime = lane.account = this.finishOf(lane);
    return this.take(lane);
  }

  private finishOf(lane: PacketLane<Packet>): number {
    return lane.account + (lane.first as Packet).bytes / weightOf(this.settings, lane.id);
  }
}

class GpsScheduler extends SeparateBufferScheduler<GpsSettings> {
  laneOf(flow: FlowLabel): number {
    return flow.flowId;
  }

  protected override weightOf(load: LaneLoad, index: number): number {
    return weightOf(this.settings, load.lanes[index]);
  }
}

export const gps: Discipline<GpsSettings> = {
  kind: "gps",
  declaration: {
    ...perFlowClass("Queue/GPS", "gps"),
    flowMethod: { name: "weight", faultOf: (weight) => (weight > 0 ? undefined : "it must be above 0") },
  },
  Packets: GpsPackets,
  fluid: (settings, bytesPerSecond) => new GpsScheduler(settings, bytesPerSecond).asLaw(),
};
