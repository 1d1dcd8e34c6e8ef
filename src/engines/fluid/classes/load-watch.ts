import type { Link } from "../../../network/topology.js";
import { LinkCounts } from "../by-id.js";
import type { Catalogue } from "./catalogue.js";
import type { Links } from "./links.js";
import type { RoutePair } from "./route-pair.js";

/** A link gets the equations of a queue when its watched load passes this share of its bandwidth. */
const QUEUEING_LOAD_SHARE = 0.85;
/** A pair is watched at this multiple of its rate, so that its links are visited only now and then. */
const HEADROOM = 1.15;
const STALE_SHARE = 0.6;

/** Whether the links upstream are together too slow to fill this one. */
function isShielded(link: Link, pairs: Iterable<RoutePair>): boolean {
  // For the slowest link before it on each route: the most bytes that it gets for each byte there.
  const shares = new Map<Link, number>();
  for (const { dataLinks, ackLinks, kind } of pairs) {
    let narrowest: Link | undefined;
    const feed = (share: number): unknown =>
      narrowest && shares.set(narrowest, Math.max(share, shares.get(narrowest) ?? 0));
    for (const other of dataLinks) {
      if (other === link && !feed(1)) return false;
      if (!narrowest || other.bitsPerSecond <= narrowest.bitsPerSecond) narrowest = other;
    }
    if (ackLinks.includes(link) && !feed((kind.acksPerPacket * kind.ackBytes) / kind.packetBytes)) return false;
  }
  let bitsPerSecond = 0;
  for (const [feeder, share] of shares) bitsPerSecond += share * feeder.bitsPerSecond;
  return bitsPerSecond <= link.bitsPerSecond;
}

/** Follows the load of the links that are pure delays, and finds those that are about to fill. */
export class LoadWatch<Flow> {
  private watchedBytesPerSecond = new LinkCounts();
  /** Found so, and no pair has come since. */
  private readonly shielded = new Set<Link>();
  private readonly filling = new Set<Link>();

  constructor(
    private readonly links: Links,
    private readonly catalogue: Catalogue<Flow>,
  ) {}

  addPair({ dataLinks, ackLinks }: RoutePair): void {
    for (const link of [...dataLinks, ...ackLinks]) this.shielded.delete(link);
  }

  /** After an edit of links, all is looked at anew. */
  forget(): void {
    this.watchedBytesPerSecond = new LinkCounts();
    for (const pair of this.catalogue.pairs.keys()) {
      pair.watchedPacketsPerSecond = 0;
      this.addPair(pair);
    }
  }

  /** Takes in the pairs' `packetsPerSecond`, and returns the links that must queue from now on. */
  check(): Link[] {
    for (const pair of this.catalogue.pairs.keys()) {
      const { packetsPerSecond, watchedPacketsPerSecond } = pair;
      const isOff =
        packetsPerSecond > watchedPacketsPerSecond || packetsPerSecond < STALE_SHARE * watchedPacketsPerSecond;
      if (isOff) this.watch(pair, HEADROOM * packetsPerSecond);
      if (packetsPerSecond === 0) this.catalogue.release(pair);
    }
    const links = [...this.filling];
    if (links.length > 0) this.filling.clear();
    return links;
  }

  private watch(pair: RoutePair, packetsPerSecond: number): void {
    const { dataLinks, ackLinks, kind } = pair;
    const isRising = packetsPerSecond > pair.watchedPacketsPerSecond;
    let before = pair.watchedPacketsPerSecond * kind.packetBytes;
    let after = packetsPerSecond * kind.packetBytes;
    pair.watchedPacketsPerSecond = packetsPerSecond;
    for (const link of dataLinks) {
      this.add(link, after - before, isRising);
      before = Math.min(before, link.bitsPerSecond / 8);
      after = Math.min(after, link.bitsPerSecond / 8);
    }
    const ackChange = ((after - before) * kind.acksPerPacket * kind.ackBytes) / kind.packetBytes;
    for (const link of ackLinks) this.add(link, ackChange, isRising);
  }

  private add(link: Link, bytesPerSecond: number, isRising: boolean): void {
    this.watchedBytesPerSecond.add(link, bytesPerSecond);
    if (!isRising || 8 * this.watchedBytesPerSecond.of(link) < QUEUEING_LOAD_SHARE * link.bitsPerSecond) return;
    if (this.links.of(link).queue || this.shielded.has(link) || this.filling.has(link)) return;
    (isShielded(link, this.catalogue.pairsOn(link)) ? this.shielded : this.filling).add(link);
  }
}
