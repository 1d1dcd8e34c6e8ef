import type { PacketQueueContext, QueuedPacket } from "./packet-queue.js";

/** Packets in order of arrival, in a ring that doubles when it is full. */
export class PacketFifo<Packet extends QueuedPacket> {
  length = 0;
  bytes = 0;

  private ring: (Packet | undefined)[] = [undefined, undefined, undefined, undefined];
  private head = 0;

  get first(): Packet | undefined {
    return this.ring[this.head];
  }

  push(packet: Packet): void {
    if (this.length === this.ring.length) this.grow();
    this.ring[this.slotOf(this.length++)] = packet;
    this.bytes += packet.bytes;
  }

  shift(): Packet | undefined {
    const packet = this.ring[this.head];
    if (packet === undefined) return undefined;
    this.ring[this.head] = undefined;
    this.head = this.slotOf(1);
    this.length--;
    this.bytes -= packet.bytes;
    return packet;
  }

  removeAt(position: number): Packet {
    const packet = this.ring[this.slotOf(position)] as Packet;
    this.length--;
    for (let i = position; i < this.length; i++) this.ring[this.slotOf(i)] = this.ring[this.slotOf(i + 1)];
    this.ring[this.slotOf(this.length)] = undefined;
    this.bytes -= packet.bytes;
    return packet;
  }

  private slotOf(position: number): number {
    return (this.head + position) & (this.ring.length - 1);
  }

  private grow(): void {
    const old = this.ring;
    this.ring = [...old.slice(this.head), ...old.slice(0, this.head), ...old.map(() => undefined)];
    this.head = 0;
  }
}

/** What the packet rules with one FIFO have in common. */
export abstract class FifoPackets<Packet extends QueuedPacket, Settings> {
  protected readonly waiting = new PacketFifo<Packet>();

  constructor(protected readonly context: PacketQueueContext<Packet>) {}

  protected get settings(): Settings {
    return this.context.link.queue.settings as Settings;
  }
}
