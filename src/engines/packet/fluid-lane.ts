import { Lane } from "./lane.js";
import type { Packet } from "./packet.js";
import type { FluidQueue } from "./plane.js";

function isSameFlow(one: Packet, other: Packet): boolean {
  return one.sourceNode === other.sourceNode && one.sourcePort === other.sourcePort;
}

/** Packets that wait as long as the fluid has told them, and then for each other. */
export class FluidLane extends Lane {
  /** A waiting packet's `dueSeconds` is when it may leave. */
  private first: Packet | undefined = undefined;
  private last: Packet | undefined = undefined;
  private clearSeconds = 0;
  private holdsPackets = true;

  /** How long the packets now in the lane will keep it. */
  get waitSeconds(): number {
    return Math.max(0, this.clearSeconds - this.clock.nowSeconds);
  }

  offer(packet: Packet, waitSeconds: number, transmissionSeconds: number, fluid: FluidQueue | undefined): void {
    const { nowSeconds } = this.clock;
    this.holdsPackets = fluid?.onlyOrders !== true;
    this.clearSeconds =
      Math.max(this.clearSeconds, nowSeconds + (this.holdsPackets ? waitSeconds : 0)) + transmissionSeconds;
    // A packet whose lane has no backlog goes before all that are late.
    const readySeconds = this.holdsPackets || waitSeconds > transmissionSeconds ? nowSeconds + waitSeconds : 0;
    packet.dueSeconds = readySeconds;
    packet.next = undefined;
    if (this.last === undefined) {
      if ((waitSeconds === 0 || !this.holdsPackets) && !this.isBusy) return this.outlet.transmit(packet, this);
      this.first = this.last = packet;
    } else if (fluid?.treatsFlowsApart && readySeconds < this.last.dueSeconds) this.insertByTime(packet);
    else this.last = this.last.next = packet;
    if (this.first === packet) this.fireWhenFree();
  }

  fire(): void {
    const packet = this.first as Packet;
    this.first = packet.next;
    if (this.first === undefined) this.last = undefined;
    this.outlet.transmit(packet, this);
  }

  /** Removes the first packet of the same flow. The very first stays, as the transmitter may be set for it. */
  takeOldestLike(packet: Packet): Packet | undefined {
    for (let before = this.first; before?.next; before = before.next) {
      const oldest = before.next;
      if (!isSameFlow(oldest, packet)) continue;
      before.next = oldest.next;
      if (oldest === this.last) this.last = before;
      return oldest;
    }
    return undefined;
  }

  drain(): Packet[] {
    const packets: Packet[] = [];
    for (let packet = this.first; packet; packet = packet.next) packets.push(packet);
    this.first = this.last = undefined;
    this.clearSeconds = 0;
    this.clock.cancel(this);
    return packets;
  }

  protected needsTurn(): boolean {
    return this.first !== undefined;
  }

  protected override fireWhenFree(): void {
    const readySeconds = this.holdsPackets ? (this.first as Packet).dueSeconds : 0;
    if (readySeconds <= this.freeSeconds && this.isBusy) super.fireWhenFree();
    else if (readySeconds < Infinity) this.clock.scheduleAt(this, Math.max(readySeconds, this.clock.nowSeconds));
  }

  /** It stays behind all that are ready before it, and behind those of its own flow. */
  private insertByTime(packet: Packet): void {
    let before: Packet | undefined;
    for (let other = this.first; other; other = other.next) {
      if (isSameFlow(other, packet) || other.dueSeconds <= packet.dueSeconds) before = other;
    }
    packet.next = before ? before.next : this.first;
    if (before) before.next = packet;
    else this.first = packet;
    if (packet.next === undefined) this.last = packet;
  }
}
