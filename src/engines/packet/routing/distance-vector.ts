import type { RouteEntry } from "../../../network/routing.js";
import type { Link } from "../../../network/topology.js";
import type { Packet } from "../packet.js";
import { NO_ROUTE, Speaker } from "./speaker.js";

interface Peer {
  readonly speaker: Speaker;
  readonly link: Link;
  /** Of each destination through this peer, as it last told. */
  readonly costs: Float64Array;
  isUp: boolean;
}

function haveSameLinks(a: RouteEntry, b: RouteEntry): boolean {
  return a.links.length === b.links.length && a.links.every((link, index) => link === b.links[index]);
}

/** Bellman and Ford's algorithm with poisoned reverse, and updates both periodic and triggered: ns-2's DV. */
export class DistanceVectorSpeaker extends Speaker {
  private readonly nodeCount = this.context.network.nodes.length;
  private readonly learned = new Array<RouteEntry>(this.nodeCount).fill(NO_ROUTE);
  /** The routes in use, to tell whether they change. */
  private readonly installed = this.learned.map((_, destination) => this.entry(destination));
  /** By node id, in rising order. */
  private readonly peers = new Map<number, Peer>();

  protected get advertJitter(): readonly [number, number] {
    return [0.9, 1.1];
  }

  meetPeers(speakers: ReadonlyMap<number, Speaker>): void {
    for (const link of this.links) {
      const speaker = speakers.get(link.to.id);
      if (!speaker) continue;
      const costs = new Float64Array(this.nodeCount).fill(this.settings.unreachableCost);
      this.peers.set(link.to.id, { speaker, link, costs, isUp: link.isUp });
    }
  }

  interfacesChanged(): void {
    const revived: Peer[] = [];
    for (const peer of this.peers.values()) {
      if (peer.isUp === peer.link.isUp) continue;
      peer.isUp = peer.link.isUp;
      if (peer.isUp) revived.push(peer);
      else peer.costs.fill(this.settings.unreachableCost);
    }
    this.reviewDirectRoutes();
    if (this.review(this.learned.keys())) this.advertise();
    else for (const peer of revived) this.tell(peer);
    this.context.routesReviewed(this.node);
  }

  receive(packet: Packet): void {
    const peer = this.peers.get(packet.sourceNode);
    if (!peer) return;
    const told = packet.header as Float64Array;
    const altered: number[] = [];
    for (let destination = 0; destination < this.nodeCount; destination++) {
      const cost = Math.min(told[destination] + peer.link.cost, this.settings.unreachableCost);
      if (cost === peer.costs[destination]) continue;
      peer.costs[destination] = cost;
      altered.push(destination);
    }
    if (this.review(altered)) this.advertise();
    this.context.routesReviewed(this.node);
  }

  protected learnedEntry(destination: number): RouteEntry {
    return this.learned[destination] ?? NO_ROUTE;
  }

  protected advertise(): void {
    for (const peer of this.peers.values()) if (peer.link.isUp) this.tell(peer);
  }

  private tell(peer: Peer): void {
    const { unreachableCost } = this.settings;
    const costs = new Float64Array(this.nodeCount);
    for (let destination = 0; destination < this.nodeCount; destination++) {
      const { links, cost } = this.installed[destination];
      costs[destination] = links.length === 0 || links.includes(peer.link) ? unreachableCost : cost;
    }
    costs[this.node.id] = 0;
    this.context.sendMessage(this, peer.speaker, { type: "rtProtoDV", bytes: this.nodeCount, header: costs });
  }

  /** Chooses these routes again, and tells whether the peers should hear of it. */
  private review(destinations: Iterable<number>): boolean {
    let hasMoved = false;
    let hasNewCost = false;
    for (const destination of destinations) {
      if (destination === this.node.id) continue;
      this.learned[destination] = this.choose(destination);
      const before = this.installed[destination];
      const after = (this.installed[destination] = this.entry(destination));
      hasMoved ||= !haveSameLinks(before, after);
      hasNewCost ||= before.cost !== after.cost || before.isDirect !== after.isDirect;
    }
    if (hasMoved) this.context.tablesChanged(this.node);
    return hasMoved || hasNewCost;
  }

  /** A link in use is kept while no other is cheaper, and even when it leads nowhere, if no other does. */
  private choose(destination: number): RouteEntry {
    const current = this.learned[destination];
    let cost = this.settings.unreachableCost;
    let best: Link[] = [];
    for (const { costs, link } of this.peers.values()) {
      if (costs[destination] < cost) [cost, best] = [costs[destination], [link]];
      else if (costs[destination] === cost && best.length > 0) best.push(link);
    }
    if (best.length === 0) return current.links.length === 0 ? current : { ...current, cost };

    const kept = best.includes(current.links[0]) ? current.links.filter((link) => best.includes(link)) : [];
    const fresh = best.length === 1 ? best : this.settings.order.ties(best);
    const links = [...kept, ...fresh.filter((link) => !kept.includes(link))];
    return { links: this.isMultipath ? links : links.slice(0, 1), cost, isDirect: false };
  }
}
