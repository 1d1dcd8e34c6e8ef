import { Timer } from "../../../network/clock.js";
import type { RouteEntry } from "../../../network/routing.js";
import { type Link, linkBetween } from "../../../network/topology.js";
import type { Packet } from "../packet.js";
import { type Announcement, routesFrom } from "./link-state-paths.js";
import { NO_ROUTE, Speaker } from "./speaker.js";

interface Announcing {
  readonly kind: "announcement";
  readonly announcement: Announcement;
  /** What ns-2 passes on from a map is flooded, but has lost its links and never counts as acknowledged. */
  readonly isHollow: boolean;
}

/** One node's links, or all that the sender knows, which it tells a neighbour that has come back. */
type Update = Announcing | { readonly kind: "map"; readonly map: ReadonlyMap<number, Announcement> };
type Message = Update | { readonly kind: "ack"; readonly update: Update };

const MESSAGE_BYTES = { announcement: 100, map: 200, ack: 20 };
/** An update is sent again after this many times the longest that a full queue of such packets could delay it. */
const TIMEOUT_FACTOR = 3;
const TIMEOUT_PACKET_BITS = 8000;
const USUAL_QUEUE_PACKETS = 50;
const MAP_KEY = -1;

interface Peer {
  readonly speaker: Speaker;
  readonly link: Link;
  isUp: boolean;
  /** By origin. */
  readonly unacknowledged: Map<number, Update>;
  readonly resendTimer: Timer;
  readonly timeoutSeconds: number;
}

function keyOf(update: Update): number {
  return update.kind === "map" ? MAP_KEY : update.announcement.origin;
}

function timeoutOf({ queue: { settings }, bitsPerSecond, delaySeconds }: Link): number {
  const limitPackets = "limitPackets" in settings ? settings.limitPackets : USUAL_QUEUE_PACKETS;
  return TIMEOUT_FACTOR * ((limitPackets * TIMEOUT_PACKET_BITS) / bitsPerSecond + delaySeconds);
}

/** Reliable flooding of each node's links, and Dijkstra's search over what has arrived: ns-2's LS. */
export class LinkStateSpeaker extends Speaker {
  private sequence = 0;
  private readonly map = new Map([[this.node.id, this.ownAnnouncement()]]);
  /** The latest sequence number passed on, by origin. */
  private readonly relayed = new Map<number, number>();
  /** Worked out when they are asked for. */
  private routes: (RouteEntry | undefined)[] | undefined = undefined;
  /** By node id, in rising order. */
  private readonly peers = new Map<number, Peer>();

  protected get advertJitter(): readonly [number, number] {
    return [0.5, 1.5];
  }

  meetPeers(speakers: ReadonlyMap<number, Speaker>): void {
    for (const link of this.links) {
      const speaker = speakers.get(link.to.id);
      if (!speaker) continue;
      const peer: Peer = {
        speaker,
        link,
        isUp: link.isUp,
        unacknowledged: new Map(),
        resendTimer: new Timer(() => this.resend(peer)),
        timeoutSeconds: timeoutOf(link),
      };
      this.peers.set(link.to.id, peer);
    }
  }

  interfacesChanged(): void {
    const flipped = [...this.peers.values()].filter((peer) => peer.isUp !== peer.link.isUp);
    for (const peer of flipped) {
      peer.isUp = peer.link.isUp;
      peer.unacknowledged.clear();
      this.context.clock.cancel(peer.resendTimer);
    }
    const own = this.ownAnnouncement();
    const isNews = !haveSameLinks(own, this.map.get(this.node.id));
    if (isNews) {
      this.learn(own);
      this.flood({ kind: "announcement", announcement: own, isHollow: false });
    }
    for (const link of this.settings.order.neighbours(this.node.outgoing)) {
      const revived = flipped.find((peer) => peer.link === link && peer.isUp);
      if (revived) this.sendReliably(revived, { kind: "map", map: this.map });
    }
    this.reviewDirectRoutes();
    this.context.tablesChanged(this.node);
    this.context.routesReviewed(this.node);
  }

  receive(packet: Packet): void {
    const peer = this.peers.get(packet.sourceNode);
    if (!peer) return;
    const message = packet.header as Message;
    if (message.kind === "ack") return this.acknowledged(peer, message.update);

    this.send(peer, { kind: "ack", update: message });
    if (message.kind === "map") this.merge(message.map, peer);
    else this.relay(message, peer);
  }

  protected learnedEntry(destination: number): RouteEntry {
    const { node, context, map } = this;
    const { nodes } = context.network;
    this.routes ??= routesFrom(node.id, nodes.length, map.values(), (id) => linkBetween(node, nodes[id]) as Link);
    const route = this.routes[destination] ?? NO_ROUTE;
    if (route.links.length <= 1) return route;
    const links = this.isMultipath ? this.links.filter((link) => route.links.includes(link)) : [route.links[0]];
    return (this.routes[destination] = { ...route, links });
  }

  protected advertise(): void {
    const own = { ...(this.map.get(this.node.id) as Announcement), sequence: ++this.sequence };
    this.learn(own);
    this.flood({ kind: "announcement", announcement: own, isHollow: false });
  }

  private relay(update: Announcing, from: Peer): void {
    const { origin, sequence } = update.announcement;
    if (origin === this.node.id || (this.relayed.get(origin) ?? 0) >= sequence) return;
    this.relayed.set(origin, sequence);
    this.flood(update, from);
    if (!update.isHollow && this.learn(update.announcement)) this.context.routesReviewed(this.node);
  }

  private merge(map: ReadonlyMap<number, Announcement>, from: Peer): void {
    const news = [...map.values()].filter(
      ({ origin, sequence }) => origin !== this.node.id && (this.map.get(origin)?.sequence ?? 0) < sequence,
    );
    for (const announcement of news.sort((a, b) => a.origin - b.origin)) {
      this.learn(announcement);
      this.flood({ kind: "announcement", announcement, isHollow: true }, from);
    }
    if (news.length > 0) this.context.routesReviewed(this.node);
  }

  /** ns-2 announces whole costs only. */
  private ownAnnouncement(): Announcement {
    const links = this.links.filter((link) => link.isUp).map((link) => ({ ...link, cost: Math.trunc(link.cost) }));
    return { origin: this.node.id, sequence: ++this.sequence, links };
  }

  /** Tells whether routes may have changed. */
  private learn(announcement: Announcement): boolean {
    const isNews = !haveSameLinks(announcement, this.map.get(announcement.origin));
    this.map.set(announcement.origin, announcement);
    if (isNews) {
      this.routes = undefined;
      this.context.tablesChanged(this.node);
    }
    return isNews;
  }

  private flood(update: Announcing, from?: Peer): void {
    for (const [id, peer] of this.peers) {
      if (peer.isUp && peer !== from && id !== update.announcement.origin) this.sendReliably(peer, update);
    }
  }

  private sendReliably(peer: Peer, update: Update): void {
    peer.unacknowledged.set(keyOf(update), update);
    this.context.clock.scheduleIn(peer.resendTimer, peer.timeoutSeconds);
    this.send(peer, update);
  }

  private acknowledged(peer: Peer, update: Update): void {
    if (update.kind === "announcement" && update.isHollow) return;
    if (peer.unacknowledged.get(keyOf(update)) === update) peer.unacknowledged.delete(keyOf(update));
    if (peer.unacknowledged.size === 0) this.context.clock.cancel(peer.resendTimer);
  }

  private resend(peer: Peer): void {
    for (const [, update] of [...peer.unacknowledged].sort(([a], [b]) => a - b)) this.sendReliably(peer, update);
  }

  private send(peer: Peer, message: Message): void {
    const bytes = MESSAGE_BYTES[message.kind];
    this.context.sendMessage(this, peer.speaker, { type: "rtProtoLS", bytes, header: message });
  }
}

function haveSameLinks(a: Announcement, b: Announcement | undefined): boolean {
  return (
    a.links.length === b?.links.length &&
    a.links.every(({ id, cost }, index) => id === b.links[index].id && cost === b.links[index].cost)
  );
}
