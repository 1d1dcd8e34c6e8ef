import type { Checkpoint } from "../../../models/few/checkpoint.js";
import type { Curve } from "../../../models/few/curve.js";
import type { Meter } from "../../../models/few/meter.js";
import { INSTANT_SECONDS, type Train } from "../../../models/few/train.js";
import type { Link, Route } from "../../../network/topology.js";
import { type Fates, Hop, newMeter, type Traffic } from "./hop.js";
import { latencyOf } from "./server.js";
import type { Station } from "./station.js";

/** Traffic between two agents of one node takes this long, so that time passes. */
const LOCAL_SECONDS = 1e-4;

export interface Registry {
  stationOf(link: Link): Station;
  fatesAt(link: Link): Fates;
}

/** One direction of a flow, from end to end. */
export class Path {
  readonly start = newMeter();
  readonly end = newMeter();
  hops: Hop[] = [];
  route: Route | undefined = undefined;

  /** Where a route that leads nowhere ends. */
  readonly strayed = newMeter();
  private inner: Meter[] = [];

  constructor(private readonly registry: Registry) {}

  latencySeconds(bytes: number): number {
    return this.route?.links.reduce((sum, link) => sum + latencyOf(link, bytes), 0) || LOCAL_SECONDS;
  }

  lay(route: Route | undefined, traffic: Traffic, nowSeconds: number): void {
    if (route === this.route) return;
    this.lift(nowSeconds);
    this.route = route;
    let entrance = this.start.moveTo(nowSeconds);
    for (const [index, link] of (route?.links ?? []).entries()) {
      const isLast = index + 1 === route?.links.length;
      const exit = isLast ? this.terminus : newMeter();
      const hop = new Hop(link, traffic, entrance, exit.curve, this.registry.fatesAt(link), this.hops.at(-1));
      this.registry.stationOf(link).attach(hop);
      this.hops.push(hop);
      if (!isLast) this.inner.push(exit);
      entrance = exit;
    }
  }

  /** Leaves its links. What is under way goes on to the end, as if it met no further queue. */
  lift(nowSeconds: number): void {
    let { terminus } = this;
    let delaySeconds = 0;
    for (const hop of this.hops.toReversed()) {
      const station = this.registry.stationOf(hop.link);
      station.server.expel(hop, nowSeconds);
      for (const curve of new Set([hop.exit, hop.wire])) {
        if (curve !== this.terminus.curve) moveAll(curve, terminus.curve, delaySeconds);
      }
      station.detach(hop);
      if (!hop.link.isUp) terminus = this.strayed;
      delaySeconds += latencyOf(hop.link, hop.traffic.packetBytes);
    }
    this.end.curve.toleranceSeconds = INSTANT_SECONDS;
    this.end.curve.knownUntilSeconds = nowSeconds;
    this.hops = [];
    this.inner = [];
    this.route = undefined;
  }

  /** Does what no station does: a path with no links, and the far end of one that leads nowhere. */
  advance(frontSeconds: number): void {
    const { start, end, route } = this;
    if (this.hops.length === 0) {
      moveAll(start.curve, this.terminus.curve, LOCAL_SECONDS);
      end.curve.publish(start.curve.knownUntilSeconds + LOCAL_SECONDS);
    }
    if (route?.arrives) return;
    end.curve.publish(frontSeconds);
    const { curve } = this.strayed;
    while (curve.headSeconds < frontSeconds) curve.take(curve.readyBy(frontSeconds));
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    this.start.saveTo(checkpoint, nowSeconds, true);
    this.end.saveTo(checkpoint, nowSeconds, true);
    if (!this.route?.arrives) this.strayed.saveTo(checkpoint, nowSeconds, true);
    for (const meter of this.inner) meter.saveTo(checkpoint, nowSeconds, true);
  }

  private get terminus(): Meter {
    return this.route?.arrives ? this.end : this.strayed;
  }
}

function moveAll(from: Curve, to: Curve, delaySeconds: number): void {
  while (from.head) from.moveTo(to, (from.head as Train).count - from.taken, delaySeconds);
}
