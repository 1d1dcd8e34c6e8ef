import type { DropTailSettings } from "../../network/queue.js";
import type { Discipline } from "./discipline.js";
import { PacketFifo } from "./packet-fifo.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "./packet-queue.js";
import { StatelessLaw } from "./stateless-law.js";

type Buffer = Pick<DropTailSettings, "limitPackets" | "countsBytes" | "meanPacketBytes">;

/** An arrival that would reach the limit is refused, so the queue holds one less. */
export function wouldReachLimit(buffer: Buffer, waiting: PacketFifo<QueuedPacket>, packetBytes: number): boolean {
  return buffer.countsBytes
    ? waiting.bytes + packetBytes >= buffer.limitPackets * buffer.meanPacketBytes
    : waiting.length + 1 >= buffer.limitPackets;
}

/** The most that can wait under `wouldReachLimit`. */
export function bytesBelowLimit(buffer: Buffer, packetBytes: number): number {
  if (!buffer.countsBytes) return Math.max(0, buffer.limitPackets - 1) * packetBytes;
  return Math.max(0, buffer.limitPackets * buffer.meanPacketBytes - packetBytes / 2);
}

class DropTailPackets<Packet extends QueuedPacket> implements PacketQueue<Packet> {
  private readonly waiting = new PacketFifo<Packet>();

  constructor(private readonly context: PacketQueueContext<Packet>) {}

  enqueue(packet: Packet): void {
    const settings = this.context.link.queue.settings as DropTailSettings;
    if (!wouldReachLimit(settings, this.waiting, packet.bytes)) {
      this.waiting.push(packet);
    } else if (settings.dropsFront) {
      this.waiting.push(packet);
      this.context.drop(this.waiting.shift() as Packet, false);
    } else {
      this.context.drop(packet, false);
    }
  }

  dequeue(): Packet | undefined {
    return this.waiting.shift();
  }

  variable(): undefined {
    return undefined;
  }
}

class DropTailLaw extends StatelessLaw {
  constructor(private readonly settings: DropTailSettings) {
    super();
  }

  capacityBytes(packetBytes: number): number {
    return bytesBelowLimit(this.settings, packetBytes);
  }

  /** A buffer with no room for one packet loses everything, even on an idle link. */
  override earlyRatio(): number {
    return this.settings.limitPackets <= (this.settings.countsBytes ? 0 : 1) ? 1 : 0;
  }
}

export const dropTail: Discipline<DropTailSettings> = {
  Packets: DropTailPackets,
  fluid: (settings) => new DropTailLaw(settings),
};
