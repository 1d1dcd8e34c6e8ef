// Strict priority (Milidrag, Kesidis and Devetsikiotis, section 2.6), with a lane for each rank.
import { wouldReachLimit } from "../buffer.js";
import type { Discipline } from "../discipline.js";
import type { FlowLabel, LaneLoad } from "../fluid-queue-law.js";
import type { QueuedPacket } from "../packet-queue.js";
import { PacketLanes } from "./packet-lanes.js";
import { perFlowClass, type PerFlowSettings, SeparateBufferScheduler } from "./scheduler.js";

/** By flow id, a rank. The lowest goes first, equal ranks share a lane, and flows with none go last. */
type PrioritySettings = PerFlowSettings<"priority">;

const LAST_RANK = 2 ** 31;

function rankOf(settings: PrioritySettings, flowId: number): number {
  return settings.byFlowId.get(flowId) ?? LAST_RANK;
}

class PriorityPackets<Packet extends QueuedPacket> extends PacketLanes<Packet, PrioritySettings> {
  enqueue(packet: Packet): void {
    const lane = this.lane(rankOf(this.settings, packet.flowId));
    if (wouldReachLimit(this.settings.lane, lane, packet.bytes)) this.context.drop(packet, false);
    else this.add(lane, packet);
  }

  dequeue(): Packet | undefined {
    const lane = this.leastBy(({ id }) => id);
    return lane && this.take(lane);
  }
}

class PriorityScheduler extends SeparateBufferScheduler<PrioritySettings> {
  laneOf(flow: FlowLabel): number {
    return rankOf(this.settings, flow.flowId);
  }

  override serve(_state: Float64Array, _at: number, { lanes }: LaneLoad, rates: Float64Array): void {
    const wantedAhead = this.weights.sized(rates.length).fill(0);
    for (let i = 0; i < rates.length; i++) {
      for (let other = 0; other < rates.length; other++) if (lanes[other] < lanes[i]) wantedAhead[i] += rates[other];
    }
    for (let i = 0; i < rates.length; i++)
      rates[i] = Math.max(0, Math.min(rates[i], this.bytesPerSecond - wantedAhead[i]));
  }
}

export const priority: Discipline<PrioritySettings> = {
  kind: "priority",
  declaration: {
    ...perFlowClass("Queue/Priority", "priority"),
    flowMethod: { name: "rank", faultOf: (rank) => (rank === (rank | 0) ? undefined : "it must be a whole number") },
  },
  Packets: PriorityPackets,
  fluid: (settings, bytesPerSecond) => new PriorityScheduler(settings, bytesPerSecond).asLaw(),
};
