import { PacketFifo } from "../packet-fifo.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "../packet-queue.js";

export class PacketLane<Packet extends QueuedPacket> extends PacketFifo<Packet> {
  /** Whatever the discipline orders its lanes by: a deficit, a finish time or the like. */
  account = 0;

  constructor(readonly id: number) {
    super();
  }
}

/** A packet queue made of lanes, which come into being as they are used. */
export abstract class PacketLanes<Packet extends QueuedPacket, Settings> implements PacketQueue<Packet> {
  /** The lanes that hold packets, in the order in which they began to. */
  protected readonly busy: PacketLane<Packet>[] = [];
  protected totalPackets = 0;
  protected totalBytes = 0;
  private readonly lanes = new Map<number, PacketLane<Packet>>();

  constructor(protected readonly context: PacketQueueContext<Packet>) {}

  protected get settings(): Settings {
    return this.context.link.queue.settings as Settings;
  }

  abstract enqueue(packet: Packet): void;
  abstract dequeue(): Packet | undefined;

  protected lane(id: number): PacketLane<Packet> {
    let lane = this.lanes.get(id);
    if (lane === undefined) this.lanes.set(id, (lane = new PacketLane(id)));
    return lane;
  }

  protected add(lane: PacketLane<Packet>, packet: Packet): void {
    if (lane.length === 0) this.busy.push(lane);
    lane.push(packet);
    this.totalPackets++;
    this.totalBytes += packet.bytes;
  }

  protected take(lane: PacketLane<Packet>): Packet {
    const packet = lane.shift() as Packet;
    if (lane.length === 0) this.busy.splice(this.busy.indexOf(lane), 1);
    this.totalPackets--;
    this.totalBytes -= packet.bytes;
    return packet;
  }

  /** Sends the first busy lane to the back. */
  protected rotate(): void {
    this.busy.push(this.busy.shift() as PacketLane<Packet>);
  }

  /** The busy lane with the least key; the first of them on a tie. */
  protected leastBy(key: (lane: PacketLane<Packet>) => number): PacketLane<Packet> | undefined {
    let best: PacketLane<Packet> | undefined;
    for (const lane of this.busy) if (best === undefined || key(lane) < key(best)) best = lane;
    return best;
  }
}

/** How ns-2's SFQ and DRR scatter addresses over their buckets. */
export function scatter(address: number): number {
  return address + (address >> 8) - (address >> 4) - 1;
}
