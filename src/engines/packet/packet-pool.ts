import { Packet } from "./packet.js";

/** Hands out packets with ns-2's running uid, and reuses those that have ended. */
export class PacketPool {
  private free: Packet | undefined = undefined;
  private nextUid = 0;

  take(): Packet {
    const packet = this.reuse();
    packet.uid = this.nextUid++;
    packet.type = "";
    packet.bytes = packet.flags = packet.flowId = packet.sequence = packet.hiddenSequence = packet.codePoint = 0;
    return packet;
  }

  /** The same packet again, uid and all, for another branch of its way. */
  copy(packet: Packet): Packet {
    return Object.assign(this.reuse(), packet);
  }

  give(packet: Packet): void {
    packet.header = packet.owner = packet.tracer = packet.consumer = undefined;
    packet.next = this.free;
    this.free = packet;
  }

  private reuse(): Packet {
    const packet = this.free;
    if (packet === undefined) return new Packet();
    this.free = packet.next;
    return packet;
  }
}
