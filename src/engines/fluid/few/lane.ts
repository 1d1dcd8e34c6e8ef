import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { Curve } from "../../../models/few/curve.js";
import { Samples } from "../../../models/few/samples.js";
import { thin } from "../../../models/few/thinning.js";
import type { Train } from "../../../models/few/train.js";
import type { Hop } from "./hop.js";
import { secondsPerByteOf } from "./server.js";

/** One hop's part of a lane: what it brings in the step at hand, and what it has waiting. */
export class Tenant {
  readonly held = new Curve();
  arrivingPackets = 0;
  lossRemainder = 0.5;

  constructor(readonly hop: Hop) {}
}

/** One FIFO of a scheduler. It is served as a fluid, and a packet leaves when all of it has been served. */
export class Lane {
  tenants: Tenant[] = [];
  packets = 0;
  bytes = 0;
  /** How much of the oldest packets has been served. */
  servedBytes = 0;
  arrivingPackets = 0;
  arrivingBytes = 0;
  /** When the packets that came at these times began to be sent. */
  readonly starts = new Samples({ seconds: -Infinity, startSeconds: -Infinity });
  private leftSeconds = -Infinity;

  constructor(readonly id: number) {}

  /** The curve that holds its oldest packet. */
  get oldest(): Curve {
    return this.oldestTenant().held;
  }

  countArrivals(bySeconds: number): void {
    this.arrivingPackets = this.arrivingBytes = 0;
    for (const tenant of this.tenants) {
      const { feed } = tenant.hop;
      tenant.arrivingPackets = 0;
      for (let at = feed.headIndex, taken = feed.taken; at < feed.trains.length; at++, taken = 0) {
        const count = feed.trains[at].countBy(bySeconds) - taken;
        if (count <= 0) break;
        tenant.arrivingPackets += count;
        this.arrivingBytes += count * feed.trains[at].bytes;
      }
      this.arrivingPackets += tenant.arrivingPackets;
    }
  }

  /** Takes in the arrivals but for `lostPackets`, which the tenants lose in proportion to what they bring. */
  admit(lostPackets: number, bySeconds: number, dropsFront: boolean): void {
    let [left, offered] = [lostPackets, this.arrivingPackets];
    for (const tenant of this.tenants) {
      const { hop, held, arrivingPackets } = tenant;
      if (arrivingPackets === 0) continue;
      const due = tenant.lossRemainder + (left * arrivingPackets) / offered;
      tenant.lossRemainder = due % 1;
      let lost = Math.floor(due);
      left -= lost;
      offered -= arrivingPackets;
      for (let rest = arrivingPackets; rest > 0;) {
        const count = Math.min(rest, hop.feed.readyBy(bySeconds));
        const refused = dropsFront ? 0 : Math.min(count, Math.floor((lost * count) / rest));
        this.packets += count - refused;
        this.bytes += (count - refused) * (hop.feed.head as Train).bytes;
        thin(hop.feed, count, refused, held, refused > 0 ? hop.fates.curveOf("dropped") : held);
        lost -= refused;
        rest -= count;
      }
      held.publish(bySeconds);
      if (lost > 0) this.discard(tenant, lost, "dropped", Math.min(held.lastSeconds, bySeconds));
    }
  }

  /** Loses a tenant's oldest packets. */
  discard({ held, hop }: Tenant, packets: number, fate: "dropped" | "vanished", timeSeconds: number): void {
    for (let left = packets; left > 0 && held.head;) {
      const { bytes, cargo } = held.head;
      const count = Math.min(left, held.readyBy(Infinity));
      hop.fates.curveOf(fate).add(timeSeconds, timeSeconds, count, 0, bytes, cargo, 0);
      this.remove(held, count);
      left -= count;
    }
  }

  /**
   * Serves so many bytes from a time on, at a rate. Tenants take turns with what arrived within `turnSeconds`. Each
   * packet then takes `delaySeconds` to the far end.
   */
  serve(bytes: number, fromSeconds: number, bytesPerSecond: number, turnSeconds: number, delaySeconds: number): void {
    this.leftSeconds = Math.max(this.leftSeconds, fromSeconds - this.servedBytes / bytesPerSecond);
    this.servedBytes += bytes;
    while (this.packets > 0) {
      const { held, hop } = this.oldestTenant();
      const head = held.head as Train;
      const ready = held.readyBy(this.tenants.length > 1 ? held.headSeconds + turnSeconds : Infinity);
      const count = head.bytes > 0 ? Math.min(ready, Math.floor(this.servedBytes / head.bytes + 1e-6)) : ready;
      if (count === 0) return;
      const packetSeconds = head.bytes / bytesPerSecond;
      const lastArrivalSeconds = held.headSeconds + (count - 1) * head.gapSeconds;
      const first = Math.max(fromSeconds, Math.max(this.leftSeconds, held.headSeconds) + packetSeconds);
      const last = Math.max(first + (count - 1) * packetSeconds, lastArrivalSeconds + packetSeconds);
      const age = head.ageSeconds + (first + last - held.headSeconds - lastArrivalSeconds) / 2 + delaySeconds;
      hop.wire.add(first + delaySeconds, last + delaySeconds, count, held.headSegment, head.bytes, head.cargo, age);
      this.leftSeconds = last;
      const ownSeconds = head.bytes * secondsPerByteOf(hop.link);
      this.starts.add({ seconds: held.headSeconds, startSeconds: first - ownSeconds });
      if (count > 1) this.starts.add({ seconds: lastArrivalSeconds, startSeconds: last - ownSeconds });
      this.servedBytes = Math.max(0, this.servedBytes - count * head.bytes);
      this.remove(held, count);
    }
  }

  remove(held: Curve, count: number): void {
    this.packets -= count;
    this.bytes = this.packets > 0 ? this.bytes - count * (held.head as Train).bytes : 0;
    this.servedBytes = Math.min(this.servedBytes, this.bytes);
    held.take(count);
  }

  /** The wait of a packet that comes at this time, if the lane has been served that far. */
  waitSecondsAt(timeSeconds: number): number | undefined {
    const [before, after] = this.starts.around(timeSeconds);
    if (!after) return undefined;
    const share = (timeSeconds - before.seconds) / (after.seconds - before.seconds);
    const [early, late] = [before.startSeconds - before.seconds, after.startSeconds - after.seconds];
    return Math.max(0, share < 1 ? early + share * (late - early) : late);
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    checkpoint.keep(this);
    this.starts.saveTo(checkpoint, nowSeconds);
    for (const tenant of this.tenants) {
      checkpoint.keep(tenant);
      tenant.held.forgetBefore(Infinity, true);
      tenant.held.saveTo(checkpoint);
    }
  }

  private oldestTenant(): Tenant {
    return this.tenants.reduce((one, other) => (other.held.headSeconds < one.held.headSeconds ? other : one));
  }
}

/** `Lane.serve` for lanes that wait in one line: each packet in its turn, whichever lane it is in. */
export function serveInOrder(
  lanes: readonly Lane[],
  bytes: number,
  fromSeconds: number,
  bytesPerSecond: number,
  turnSeconds: number,
  delaySeconds: number,
): void {
  if (lanes.length === 1) return lanes[0].serve(bytes, fromSeconds, bytesPerSecond, turnSeconds, delaySeconds);
  for (let spent = 0; spent < bytes;) {
    const lane = lanes.reduce((one, other) => (other.oldest.headSeconds < one.oldest.headSeconds ? other : one));
    if (lane.packets === 0) return;
    const part = Math.min(bytes - spent, Math.max(1, (lane.oldest.head as Train).bytes - lane.servedBytes));
    lane.serve(part, fromSeconds + spent / bytesPerSecond, bytesPerSecond, turnSeconds, delaySeconds);
    spent += part;
  }
}
