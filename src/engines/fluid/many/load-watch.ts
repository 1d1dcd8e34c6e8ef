import { type LinkCounters, zeroLinkCounters } from "../../../network/link-control.js";
import type { Link } from "../../../network/topology.js";
import { type Bundle, passesNothing } from "./bundle.js";
import type { Catalogue } from "./catalogue.js";
import * as cell from "./cells.js";
import type { Gates, Hop } from "./gates.js";

/** A link gets the equations of a queue when its watched load passes this share of its bandwidth. */
const QUEUEING_LOAD_SHARE = 0.85;
/** A bundle is watched at this multiple of its rate, so that its links are visited only now and then. */
const HEADROOM = 1.15;
const STALE_SHARE = 0.6;

/** What a bundle offers a link at most: the slowest link before it, and the bytes it brings for each byte there. */
interface Feed {
  readonly narrowest: Link | undefined;
  readonly bytesPerByte: number;
}

function feedsOf({ course }: Bundle, hop: Hop): Feed[] {
  const { traffic, dataHops, ackHops } = course;
  const feeds: Feed[] = [];
  let narrowest: Link | undefined;
  for (const other of dataHops) {
    if (other === hop) feeds.push({ narrowest, bytesPerByte: 1 });
    if (!narrowest || other.link.bitsPerSecond <= narrowest.bitsPerSecond) narrowest = other.link;
  }
  const bytesPerByte = (traffic.acksPerPacket * traffic.ackBytes) / traffic.packetBytes;
  if (ackHops.includes(hop)) feeds.push({ narrowest, bytesPerByte });
  return feeds;
}

/** Whether the links upstream are together too slow to fill this one. */
function isShielded(hop: Hop): boolean {
  const shares = new Map<Link, number>();
  for (const bundle of hop.bundles) {
    for (const { narrowest, bytesPerByte } of feedsOf(bundle, hop)) {
      if (!narrowest) return false;
      shares.set(narrowest, Math.max(bytesPerByte, shares.get(narrowest) ?? 0));
    }
  }
  let bitsPerSecond = 0;
  for (const [link, share] of shares) bitsPerSecond += share * link.bitsPerSecond;
  return bitsPerSecond <= hop.link.bitsPerSecond;
}

/** Follows the load of the links that are pure delays, and turns one into a queue shortly before it fills. */
export class LoadWatch {
  private seenBundles = 0;
  private readonly filling = new Set<Hop>();

  constructor(
    private readonly gates: Gates,
    private readonly catalogue: Catalogue,
    /** Every link queues from the start. */
    private readonly isEager: boolean,
  ) {}

  /** Returns the links that must queue from now on. */
  check(nowSeconds: number): Hop[] {
    const { bundles } = this.catalogue;
    const { filling } = this;
    for (; this.seenBundles < bundles.length; this.seenBundles++) {
      const { dataHops, ackHops, traffic } = bundles[this.seenBundles].course;
      // An XCP pool can double in a round trip, which is faster than loads are watched.
      const isSudden = traffic.connection?.sender.protocol === "xcp";
      for (const hop of dataHops) {
        if (!hop.queues && (isSudden || this.actsWhenIdle(hop, traffic.packetBytes))) filling.add(hop);
      }
      for (const hop of ackHops) if (this.actsWhenIdle(hop, traffic.ackBytes)) filling.add(hop);
    }
    for (const bundle of bundles) {
      const rate = packetsPerSecondOf(bundle, nowSeconds);
      const watched = bundle.watchedPacketsPerSecond;
      if (rate > watched || rate < STALE_SHARE * watched) this.watch(bundle, HEADROOM * rate);
    }
    if (filling.size === 0) return [];
    const hops = [...filling].filter((hop) => !hop.queues);
    filling.clear();
    return hops;
  }

  /** Takes in an open-loop bundle's new rate, and tells whether a link must queue before that rate passes it. */
  foresee(bundle: Bundle): boolean {
    const rate = bundle.plannedPacketsPerSecond;
    if (rate > bundle.watchedPacketsPerSecond) this.watch(bundle, HEADROOM * rate);
    return this.filling.size > 0;
  }

  /** Gives a pure delay the equations of a queue, at the end of the last step. */
  promote(hop: Hop, nowSeconds: number): void {
    let [bytesPerSecond, bytes, packets] = [0, 0, 0];
    for (const bundle of hop.bundles) {
      const { traffic, dataHops } = bundle.course;
      const isData = dataHops.includes(hop);
      const packetBytes = isData ? traffic.packetBytes : traffic.ackBytes;
      const share = isData ? 1 : traffic.acksPerPacket;
      // An open-loop flow may have begun only now, and a TCP flow's rate has built up over round trips.
      if (traffic.law) bytesPerSecond += share * packetBytes * packetsPerSecondOf(bundle, nowSeconds);
      const weight = share * (bundle.watchedPacketsPerSecond + 1);
      packets += weight;
      bytes += weight * packetBytes;
    }
    const [passed, due] = [this.countersOf(hop, nowSeconds), this.countersOf(hop, nowSeconds, true)];
    hop.earlierCounters = passed;
    this.gates.equip(
      hop,
      Math.min(bytesPerSecond, (QUEUEING_LOAD_SHARE * hop.link.bitsPerSecond) / 8),
      bytes / packets || 1,
    );
    this.gates.expect(hop, due.arrivedBytes - passed.arrivedBytes, due.arrivedPackets - passed.arrivedPackets);
    this.catalogue.reconsider(hop);
  }

  /** After an edit of the link, all is looked at anew. */
  forget(): void {
    this.seenBundles = 0;
    for (const bundle of this.catalogue.bundles) {
      bundle.watchedPacketsPerSecond = 0;
      for (const hop of [...bundle.course.dataHops, ...bundle.course.ackHops]) {
        hop.watchedBytesPerSecond = 0;
        hop.shieldedBundles = -1;
      }
    }
  }

  /** A pure delay passes on what reaches it. With `countsHeld`, also what the queues before it still hold. */
  countersOf(hop: Hop, timeSeconds: number, countsHeld = false): LinkCounters {
    const counters = zeroLinkCounters();
    for (const bundle of hop.bundles) {
      const { traffic, dataHops, ackHops } = bundle.course;
      const arriving = bundle.arrivingAt(timeSeconds);
      const index = dataHops.indexOf(hop);
      const ackIndex = ackHops.indexOf(hop);
      const released = countsHeld
        ? 1
        : this.gates.releasedShare(dataHops, index < 0 ? dataHops.length : index, timeSeconds);
      let [data, acks] = [0, 0];
      if (index >= 0) {
        const lost = bundle.sentAt(timeSeconds) - arriving;
        data = released * (arriving + lost * (1 - this.lostBefore(bundle, index, true)));
      }
      if (ackIndex >= 0) {
        acks =
          released *
          arriving *
          (bundle.flowClass.losses.acksPerPacket || traffic.acksPerPacket) *
          (1 - this.lostBefore(bundle, ackIndex, false));
        if (!countsHeld) acks *= this.gates.releasedShare(ackHops, ackIndex, timeSeconds);
      }
      counters.arrivedPackets += data + acks;
      counters.arrivedBytes += data * traffic.packetBytes + acks * traffic.ackBytes;
    }
    counters.departedPackets = counters.arrivedPackets;
    counters.departedBytes = counters.arrivedBytes;
    return counters;
  }

  private lostBefore({ course, flowClass }: Bundle, position: number, isData: boolean): number {
    if (flowClass.losses.isEmpty) return 0;
    return flowClass.losses.shareAt(
      this.gates.gatesBefore(isData ? course.dataHops : course.ackHops, position),
      isData,
    );
  }

  private actsWhenIdle(hop: Hop, packetBytes: number): boolean {
    if (hop.queues) return false;
    if (this.isEager || hop.link.queue.settings.kind === "xcp") return true;
    const law = this.gates.lawOf(hop.link);
    return law.scheduler ? law.scheduler.holdsBack : law.capacityBytes(packetBytes) <= 0;
  }

  private watch(bundle: Bundle, packetsPerSecond: number): void {
    const { dataHops, ackHops, traffic } = bundle.course;
    let before = bundle.watchedPacketsPerSecond * traffic.packetBytes;
    let after = packetsPerSecond * traffic.packetBytes;
    bundle.watchedPacketsPerSecond = packetsPerSecond;
    for (const hop of dataHops) {
      if (!hop.queues) this.add(hop, after - before);
      before = Math.min(before, hop.link.bitsPerSecond / 8);
      after = Math.min(after, hop.link.bitsPerSecond / 8);
    }
    const ackChange = ((after - before) * traffic.acksPerPacket * traffic.ackBytes) / traffic.packetBytes;
    for (const hop of ackHops) if (!hop.queues) this.add(hop, ackChange);
  }

  private add(hop: Hop, bytesPerSecond: number): void {
    hop.watchedBytesPerSecond += bytesPerSecond;
    if (passesNothing(hop.link)) return;
    if (8 * hop.watchedBytesPerSecond < QUEUEING_LOAD_SHARE * hop.link.bitsPerSecond) return;
    if (hop.shieldedBundles === hop.bundles.length || this.filling.has(hop)) return;
    if (isShielded(hop)) hop.shieldedBundles = hop.bundles.length;
    else this.filling.add(hop);
  }
}

function packetsPerSecondOf(bundle: Bundle, nowSeconds: number): number {
  const { pooledFlows, directPacketsPerSecond, flowClass } = bundle;
  return directPacketsPerSecond + (pooledFlows > 0 ? pooledFlows * flowClass.rateAt(cell.SENT, nowSeconds) : 0);
}
