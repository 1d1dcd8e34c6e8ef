import type { Link, Route } from "../../../network/topology.js";
import type { Station, TrafficKind } from "../kernel/parts.js";
import type { Links } from "./links.js";

/** No round trip is shorter, so that no rate is infinite. */
const SHORTEST_ROUND_TRIP_SECONDS = 1e-6;
/** A burst is handed to its first link at once. As a fluid it takes this share of the time that the link needs. */
const BURST_SHARE = 1 / 8;

function transmissionSeconds(link: Link, packetBytes: number): number {
  return link.bitsPerSecond > 0 ? (8 * packetBytes) / link.bitsPerSecond : 0;
}

function transitSeconds(links: readonly Link[], packetBytes: number): number {
  return links.reduce((seconds, link) => seconds + link.delaySeconds + transmissionSeconds(link, packetBytes), 0);
}

/** Names the stations, and the links between them, which a class counts for as a whole. */
function keyOf(links: readonly Link[], stations: readonly Station[]): string {
  if (stations.length === 0) return "";
  const [first, last] = [stations[0].link, stations[stations.length - 1].link];
  const between = first ? links.slice(links.indexOf(first), last && links.indexOf(last)) : [];
  return `${stations.map(({ id }) => id).join()}/${between.map(({ id }) => id).join()}`;
}

/** One kind of traffic on one route there and one back, and what it meets on them now. */
export class RoutePair<Flow = unknown> {
  readonly flows = new Set<Flow>();
  readonly dataLinks: readonly Link[];
  readonly ackLinks: readonly Link[];
  dataStations: readonly Station[] = [];
  ackStations: readonly Station[] = [];
  /** Pairs with the same key look alike but for their delays. */
  key = "";
  /** Nothing gets there and back. */
  isBroken = false;
  /** With empty queues. */
  oneWaySeconds = NaN;
  roundTripSeconds = NaN;
  /** A data packet's time on the slowest link, and the least between two that are sent together. */
  spacingSeconds = NaN;
  burstGapSeconds = NaN;
  /** What its flows outside pools send in the coming step, what all do, and a little more than that. */
  directPacketsPerSecond = -0;
  packetsPerSecond = -0;
  watchedPacketsPerSecond = -0;

  constructor(
    readonly kind: TrafficKind,
    readonly dataRoute: Route,
    readonly ackRoute: Route | undefined,
    /** -1 unless a queue on the way sorts packets by it. */
    readonly flowId: number,
  ) {
    this.dataLinks = dataRoute.links;
    this.ackLinks = ackRoute?.links ?? [];
  }

  get handshakeSeconds(): number {
    const { ends, ackBytes } = this.kind;
    return transitSeconds(this.dataLinks, ends?.sender.synBytes ?? 0) + transitSeconds(this.ackLinks, ackBytes);
  }

  /** Takes in the links as they are now. */
  survey(links: Links): void {
    const { kind, dataLinks, ackLinks, flowId } = this;
    this.dataStations = links.stationsAlong(this.dataRoute, flowId, kind.packetBytes);
    this.ackStations = kind.ends ? links.stationsAlong(this.ackRoute, flowId, kind.ackBytes) : [];
    this.key = `${kind.id} ${keyOf(dataLinks, this.dataStations)} ${keyOf(ackLinks, this.ackStations)}`;
    this.isBroken =
      this.dataStations.some((station) => station.isClosed(kind.packetBytes)) ||
      this.ackStations.some((station) => station.isClosed(kind.ackBytes));
    this.oneWaySeconds = transitSeconds(dataLinks, kind.packetBytes);
    const backSeconds = transitSeconds(ackLinks, kind.ackBytes);
    this.roundTripSeconds = Math.max(SHORTEST_ROUND_TRIP_SECONDS, this.oneWaySeconds + backSeconds);
    this.spacingSeconds = Math.max(0, ...dataLinks.map((link) => transmissionSeconds(link, kind.packetBytes)));
    const firstSeconds = dataLinks.length > 0 ? transmissionSeconds(dataLinks[0], kind.packetBytes) : 0;
    this.burstGapSeconds = BURST_SHARE * (firstSeconds || SHORTEST_ROUND_TRIP_SECONDS);
  }
}
