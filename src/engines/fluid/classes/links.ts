import { ErrorPattern } from "../../../models/errors/error-pattern.js";
import { type FlowLabel, type FluidQueueLaw, labelOf } from "../../../models/queues/fluid-queue-law.js";
import type { ErrorModel } from "../../../network/error-model.js";
import { type LinkCounters, zeroLinkCounters } from "../../../network/link-control.js";
import type { RandomStream } from "../../../network/random-stream.js";
import type { Link, Route } from "../../../network/topology.js";
import { ByLink } from "../by-id.js";
import { admitsNothing, passesNothing, type Place, Queue, Station } from "../kernel/parts.js";
import type { Solution } from "../kernel/solution.js";

/** A link that flows cross. Until its load nears its bandwidth it is a pure delay, and has no queue. */
export class FluidLink {
  queue: Queue | undefined = undefined;
  /** All that it has had. */
  stations: readonly Station[] = [];
  /** The TCP flows with endless data that send it this way. */
  endlessFlows = 0;
  /** Its counters stand still while it is down, and never fall below `least`. */
  whileDown: LinkCounters | undefined = undefined;
  least: LinkCounters | undefined = undefined;
  private pastCounters: LinkCounters | undefined = undefined;

  constructor(readonly link: Link) {}

  /** What handshakes, and classes that are gone, have added to its counters. */
  get past(): LinkCounters {
    return (this.pastCounters ??= zeroLinkCounters());
  }
}

/** The links that the fluid has crossed, and their stations. */
export class Links {
  readonly stations: Station[] = [];
  readonly patterns = new Map<Station, ErrorPattern>();
  /** A station has been added or edited since the equations were last laid out. */
  isChanged = false;
  private readonly byLink = new ByLink<FluidLink | undefined>(undefined);
  /** Where traffic with no onward route ends. */
  private noRoute: Station | undefined = undefined;

  constructor(
    private readonly solution: Solution,
    readonly lawOf: (link: Link) => FluidQueueLaw,
    private readonly random: RandomStream,
  ) {}

  find(link: Link): FluidLink | undefined {
    return this.byLink.of(link);
  }

  of(link: Link): FluidLink {
    let found = this.byLink.of(link);
    if (!found) {
      this.byLink.set(link, (found = new FluidLink(link)));
      if (!link.isUp) found.whileDown = zeroLinkCounters();
    }
    return found;
  }

  /** Gives a link the equations of a queue, or new ones after an edit. The law's state stays if its shape does. */
  equip(fluidLink: FluidLink, nowSeconds: number): void {
    const { link, queue } = fluidLink;
    const law = this.lawOf(link);
    this.isChanged = true;
    if (!queue || queue.law.scheduler?.constructor !== law.scheduler?.constructor) {
      fluidLink.queue = new Queue(link, law);
      return;
    }
    if (queue.law.constructor !== law.constructor || queue.law.stateCount !== law.stateCount) queue.lawAt = -1;
    queue.law = law;
    for (const station of queue.lanes) {
      if (link.bitsPerSecond === 8 * station.serviceBytesPerSecond || !(link.bitsPerSecond > 0)) continue;
      station.earlierBytesPerSecond = station.serviceBytesPerSecond;
      station.serviceBytesPerSecond = link.bitsPerSecond / 8;
      station.serviceChangedSeconds = nowSeconds;
    }
  }

  /** The stations that packets meet on a route, in order. Without a route they meet a dead end. */
  stationsAlong(route: Route | undefined, flowId: number, packetBytes: number): Station[] {
    const stations: Station[] = [];
    for (const link of route?.links ?? []) {
      const fluidLink = this.of(link);
      if (!fluidLink.queue && this.actsWhenIdle(link, packetBytes)) this.equip(fluidLink, NaN);
      for (const model of link.errorsBeforeQueue) stations.push(this.lossStation(fluidLink, "before-queue", model));
      if (fluidLink.queue) stations.push(this.laneOf(fluidLink.queue, labelOf(flowId, route as Route), packetBytes));
      for (const model of link.errorsAfterWire) stations.push(this.lossStation(fluidLink, "after-wire", model));
    }
    if (!route?.arrives) stations.push((this.noRoute ??= this.addStation(undefined, "dead-end")));
    return stations;
  }

  /** Some queues act on a link that has room, or steer windows faster than loads are watched. */
  private actsWhenIdle(link: Link, packetBytes: number): boolean {
    const law = this.lawOf(link);
    return (
      passesNothing(link) ||
      law.scheduler?.holdsBack === true ||
      law.grantedPackets !== undefined ||
      admitsNothing(law, packetBytes)
    );
  }

  private laneOf(queue: Queue, label: FlowLabel, packetBytes: number): Station {
    const laneId = queue.law.scheduler?.laneOf(label) ?? -1;
    let station = queue.lanes.find((lane) => lane.laneId === laneId);
    if (station) return station;
    queue.lanes.push((station = this.addStation(this.of(queue.link), "queue", queue, laneId)));
    if (queue.link.bitsPerSecond > 0) station.serviceBytesPerSecond = queue.link.bitsPerSecond / 8;
    if (queue.law.scheduler) station.leftTrack = this.solution.addTrack();
    station.packetBytes = Math.max(1, packetBytes);
    station.backlogTrack = this.solution.addTrack();
    return station;
  }

  private lossStation(fluidLink: FluidLink, place: Place, model?: ErrorModel): Station {
    let station = fluidLink.stations.find((known) => known.place === place && known.errors === model);
    if (station) return station;
    station = this.addStation(fluidLink, place, undefined, -1, model);
    if (model) this.patterns.set(station, new ErrorPattern(model, this.random));
    return station;
  }

  private addStation(
    on: FluidLink | undefined,
    place: Place,
    queue?: Queue,
    laneId?: number,
    model?: ErrorModel,
  ): Station {
    const station = new Station(this.stations.length, on?.link, place, queue, laneId, model);
    this.stations.push(station);
    if (on) on.stations = [...on.stations, station];
    this.isChanged = true;
    return station;
  }
}
