// Fair queueing, as in ns-2: each flow id has a DropTail queue, and one more packet waiting at the scheduler.
import { type Values } from "../../../network/declarations.js";
import { wouldReachLimit } from "../buffer.js";
import type { Discipline } from "../discipline.js";
import { dropTailOf, type DropTailSettings } from "../drop-tail.js";
import type { FlowLabel } from "../fluid-queue-law.js";
import type { QueuedPacket } from "../packet-queue.js";
import { type PacketLane, PacketLanes } from "./packet-lanes.js";
import { SeparateBufferScheduler } from "./scheduler.js";

/** Equal shares for each flow id. */
export interface FqSettings {
  readonly kind: "fq";
  readonly lane: DropTailSettings;
}

/** A lane's account is the time at which its first packet counts as starting. */
class FqPackets<Packet extends QueuedPacket> extends PacketLanes<Packet, FqSettings> {
  enqueue(packet: Packet): void {
    const lane = this.lane(packet.flowId);
    const { first } = lane;
    const behindFirst = first === undefined ? lane : { length: lane.length - 1, bytes: lane.bytes - first.bytes };
    if (wouldReachLimit(this.settings.lane, behindFirst, packet.bytes)) return this.context.drop(packet, false);
    if (first === undefined) lane.account = Math.max(lane.account, this.context.clock.nowSeconds);
    this.add(lane, packet);
  }

  dequeue(): Packet | undefined {
    let next: PacketLane<Packet> | undefined;
    let earliestFinish = Infinity;
    const secondsPerByte = 8 / this.context.link.bitsPerSecond;
    for (const lane of this.busy) {
      const finish = lane.account + (lane.first as Packet).bytes * secondsPerByte * this.busy.length;
      if (next === undefined || finish < earliestFinish || (finish === earliestFinish && lane.id < next.id)) {
        next = lane;
        earliestFinish = finish;
      }
    }
    if (next === undefined) return undefined;
    next.account = Math.max(earliestFinish, this.context.clock.nowSeconds);
    return this.take(next);
  }
}

class FqScheduler extends SeparateBufferScheduler<FqSettings> {
  laneOf(flow: FlowLabel): number {
    return flow.flowId;
  }

  protected override loneCapacityBytes(packetBytes: number): number {
    return super.loneCapacityBytes(packetBytes) + packetBytes;
  }
}

function fqOf(laneValues: Values): FqSettings {
  return { kind: "fq", lane: dropTailOf(laneValues) };
}

export const fq: Discipline<FqSettings> = {
  kind: "fq",
  declaration: {
    name: "Queue/FQ",
    superclass: "Queue",
    // Each flow gets a new DropTail queue, so only that class's defaults set the limit.
    settingsOf: (_values, surroundings) => surroundings.defaultsOf("Queue/DropTail").derive(fqOf),
  },
  Packets: FqPackets,
  fluid: (settings, bytesPerSecond) => new FqScheduler(settings, bytesPerSecond).asLaw(),
};
