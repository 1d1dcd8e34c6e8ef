import { Lane } from "./lane.js";
import type { Packet } from "./packet.js";

/** Packets that wait as long as the fluid has told them, and then for each other. */
export class FluidLane extends Lane {
  /** A waiting packet's `dueSeconds` is when it may leave. */
  private first: Packet | undefined = undefined;
  private last: Packet | undefined = undefined;
  private clearSeconds = 0;

  /** How long the packets now in the lane will keep it. */
  get waitSeconds(): number {
    return Math.max(0, this.clearSeconds - this.clock.nowSeconds);
  }

  offer(packet: Packet, waitSeconds: number, transmissionSeconds: number, mayOvertake: boolean): void {
    const readySeconds = this.clock.nowSeconds + waitSeconds;
    this.clearSeconds = Math.max(this.clearSeconds, readySeconds) + transmissionSeconds;
    packet.dueSeconds = readySeconds;
    packet.next = undefined;
    if (this.last === undefined) {
      if (waitSeconds === 0 && !this.isBusy) return this.outlet.transmit(packet, this);
      this.first = this.last = packet;
    } else if (mayOvertake && readySeconds < this.last.dueSeconds) this.insertByTime(packet);
    else this.last = this.last.next = packet;
    if (this.first === packet) this.fireWhenFree();
  }

  fire(): void {
    const packet = this.first as Packet;
    this.first = packet.next;
    if (this.first === undefined) this.last = undefined;
    this.outlet.transmit(packet, this);
  }

  flush(): void {
    let packet = this.first;
    this.first = this.last = undefined;
    this.clearSeconds = 0;
    this.clock.cancel(this);
    while (packet) {
      const next = packet.next;
      this.outlet.discard(packet);
      packet = next;
    }
  }

  protected needsTurn(): boolean {
    return this.first !== undefined;
  }

  protected override fireWhenFree(): void {
    const readySeconds = (this.first as Packet).dueSeconds;
    if (readySeconds <= this.freeSeconds && this.isBusy) super.fireWhenFree();
    else if (readySeconds < Infinity) this.clock.scheduleAt(this, Math.max(readySeconds, this.clock.nowSeconds));
  }

  /** It stays behind all that are ready before it, and behind those of its own flow. */
  private insertByTime(packet: Packet): void {
    let before: Packet | undefined;
    for (let other = this.first; other; other = other.next) {
      const isOwnFlow = other.sourceNode === packet.sourceNode && other.sourcePort === packet.sourcePort;
      if (isOwnFlow || other.dueSeconds <= packet.dueSeconds) before = other;
    }
    packet.next = before ? before.next : this.first;
    if (before) before.next = packet;
    else this.first = packet;
    if (packet.next === undefined) this.last = packet;
  }
}
