import { type Clock, ClockEvent } from "../../network/clock.js";
import type { Packet, PacketReceiver } from "./packet.js";

/**
 * Packets on their way to one place. They nearly always arrive in the order in which they left, so only the first
 * stands on the clock; each keeps the turn among simultaneous events that it would have had there.
 */
export class Wire extends ClockEvent {
  private first: Packet | undefined = undefined;
  private last: Packet | undefined = undefined;

  constructor(
    private readonly clock: Clock,
    private readonly farEnd: PacketReceiver,
  ) {
    super();
    this.booking.isTransit = true;
  }

  carry(packet: Packet, seconds: number): void {
    packet.dueSeconds = this.clock.nowSeconds + seconds;
    packet.order = this.clock.takeOrder();
    packet.next = undefined;
    const last = this.last;
    if (last === undefined) this.first = this.last = packet;
    else if (last.dueSeconds <= packet.dueSeconds) this.last = last.next = packet;
    else this.overtake(packet);
    if (this.first === packet) this.clock.book(this.booking, packet.dueSeconds, packet.order);
  }

  fire(): void {
    const packet = this.first as Packet;
    const next = (this.first = packet.next);
    if (next === undefined) this.last = undefined;
    else this.clock.book(this.booking, next.dueSeconds, next.order);
    this.farEnd.receive(packet);
  }

  /** Takes off all that it carries. */
  clear(): Packet[] {
    const packets: Packet[] = [];
    for (let packet = this.first; packet; packet = packet.next) packets.push(packet);
    this.first = this.last = undefined;
    this.clock.cancel(this);
    return packets;
  }

  /** After the delay has been shortened. */
  private overtake(packet: Packet): void {
    let before: Packet | undefined;
    let after = this.first as Packet;
    while (after.dueSeconds <= packet.dueSeconds) {
      before = after;
      after = after.next as Packet;
    }
    packet.next = after;
    if (before) before.next = packet;
    else this.first = packet;
  }
}
