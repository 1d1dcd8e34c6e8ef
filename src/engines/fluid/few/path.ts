import type { Checkpoint } from "../../../models/few/checkpoint.js";
import type { Curve } from "../../../models/few/curve.js";
import type { Meter } from "../../../models/few/meter.js";
import { INSTANT_SECONDS } from "../../../models/few/train.js";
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
  private readonly inner: Meter[] = [];

  constructor(private readonly registry: Registry) {}

  latencySeconds(bytes: number): number {
    return this.route?.links.reduce((sum, link) => sum + latencyOf(link, bytes), 0) || LOCAL_SECONDS;
  }

  /** Follows a new route. What is on the links that it begins with, as the old one did, stays there. */
  lay(route: Route | undefined, traffic: Traffic, nowSeconds: number): void {
    if (route === this.route) return;
    const links = route?.links ?? [];
    const innerCount = route?.arrives ? links.length - 1 : links.length;
    let kept = 0;
    while (kept < Math.min(this.inner.length, innerCount) && this.hops[kept].link === links[kept]) kept++;
    this.liftFrom(kept, nowSeconds);
    this.route = route;
    for (const link of links.slice(kept)) {
      const entrance = this.lastInner.moveTo(nowSeconds);
      const exit = this.hops.length < innerCount ? newMeter() : this.end;
      const hop = new Hop(link, traffic, entrance, exit.curve, this.registry.fatesAt(link), this.hops.at(-1));
      this.registry.stationOf(link).attach(hop);
      this.hops.push(hop);
      if (exit !== this.end) this.inner.push(exit);
    }
  }

  /** Leaves its links from this one on. What is under way there goes on to the end, as if it met no further queue. */
  liftFrom(index: number, nowSeconds: number): void {
    const { end, strayed } = this;
    let terminus = this.route?.arrives ? end.curve : strayed.curve;
    let delaySeconds = 0;
    let onward: Station[] = [];
    for (const hop of this.hops.splice(index).toReversed()) {
      const station = this.registry.stationOf(hop.link);
      station.server.expel(hop, nowSeconds);
      for (const curve of new Set([hop.exit, hop.wire])) {
        while (curve !== end.curve && curve.head) {
          const [packets, { bytes }] = [curve.readyBy(Infinity), curve.head];
          for (const later of onward) later.countPassed(packets, packets * bytes);
          curve.moveTo(terminus, packets, delaySeconds);
        }
      }
      station.detach(hop);
      if (hop.link.isUp) onward.push(station);
      else [terminus, onward] = [strayed.curve, []];
      delaySeconds += latencyOf(hop.link, hop.traffic.packetBytes);
    }
    this.inner.length = Math.min(this.inner.length, index);
    end.curve.toleranceSeconds = INSTANT_SECONDS;
    end.curve.knownUntilSeconds = nowSeconds;
  }

  /** Does what no station does: a path with no links, and the far end of one that leads nowhere. */
  advance(frontSeconds: number): void {
    const { start, end } = this;
    if (!this.route?.arrives) {
      moveUntil(this.lastInner.curve, this.strayed.curve, 0, frontSeconds);
      end.curve.publish(frontSeconds);
    } else if (this.hops.length === 0) {
      moveUntil(start.curve, end.curve, LOCAL_SECONDS, Infinity);
      end.curve.publish(start.curve.knownUntilSeconds + LOCAL_SECONDS);
    }
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    this.start.saveTo(checkpoint, nowSeconds, true);
    this.end.saveTo(checkpoint, nowSeconds, true);
    if (!this.route?.arrives) this.strayed.saveTo(checkpoint, nowSeconds, false);
    for (const meter of this.inner) meter.saveTo(checkpoint, nowSeconds, true);
  }

  private get lastInner(): Meter {
    return this.inner.at(-1) ?? this.start;
  }
}

function moveUntil(from: Curve, to: Curve, delaySeconds: number, untilSeconds: number): void {
  while (from.headSeconds < untilSeconds) from.moveTo(to, from.readyBy(untilSeconds), delaySeconds);
}
