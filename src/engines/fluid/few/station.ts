import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { mix } from "../../../models/few/draws.js";
import { ErrorPattern } from "../../../models/few/error-pattern.js";
import type { Meter } from "../../../models/few/meter.js";
import { INSTANT_SECONDS } from "../../../models/few/train.js";
import { XcpRouter } from "../../../models/few/xcp-router.js";
import type { FluidQueueLaw } from "../../../models/queues/fluid-queue-law.js";
import { fluidLawOf } from "../../../models/queues/index.js";
import type { ErrorModel } from "../../../network/error-model.js";
import { type LinkCounters, zeroLinkCounters } from "../../../network/link-control.js";
import type { Link } from "../../../network/topology.js";
import type { CarrierContext } from "../carrier.js";
import { sumOf } from "../sums.js";
import { FifoServer } from "./fifo-server.js";
import type { Fates, Hop } from "./hop.js";
import { LaneServer } from "./lane-server.js";
import { DeadLink, ErrorScreen, type Screen, XcpScreen } from "./screen.js";
import type { Server } from "./server.js";

/** Traffic that was counted at a stroke, and the bytes that the link had been shown to have sent by then. */
interface Passed {
  readonly sinceSeconds: number;
  readonly shownBytes: number;
  readonly bytes: number;
  readonly packets: number;
}

/** One link: its error models, its queue, and its counters. */
export class Station {
  hops: Hop[] = [];
  server: Server;
  /** Where it comes in a round, so that as far as possible what feeds it has gone first. */
  rank = 0;

  /** The link as it was at the last change. An edit comes before the step that it cuts has been solved again. */
  private readonly wire: Link;
  private law: FluidQueueLaw;
  private before: Screen[] = [];
  private after: Screen[] = [];
  private readonly patterns = new Map<ErrorModel, ErrorPattern>();
  private readonly fates = new Set<Fates>();
  /** The totals of the flows that have left. */
  private readonly former = zeroLinkCounters();
  private readonly counters = zeroLinkCounters();
  private passed: Passed | undefined = undefined;
  private xcp: XcpRouter | undefined = undefined;

  constructor(
    readonly link: Link,
    private readonly context: CarrierContext,
  ) {
    this.wire = { ...link, queue: { ...link.queue } };
    this.law = fluidLawOf(link);
    this.server = this.createServer();
  }

  attach(hop: Hop): void {
    this.hops = [...this.hops, hop].toSorted((one, other) => one.traffic.key - other.traffic.key);
    this.fates.add(hop.fates);
  }

  detach(hop: Hop): void {
    this.hops = this.hops.filter((other) => other !== hop);
    this.addArrivals(this.former, hop);
  }

  /** For what was on its way here when its flow left. It shows as soon as the link could have sent it. */
  countPassed(packets: number, bytes: number): void {
    const { former } = this;
    const shownBytes = this.read().departedBytes;
    const share = this.unshownShare(this.readAll());
    this.passed = {
      sinceSeconds: this.context.clock.nowSeconds,
      shownBytes,
      bytes: bytes + share * (this.passed?.bytes ?? 0),
      packets: packets + share * (this.passed?.packets ?? 0),
    };
    former.arrivedPackets += packets;
    former.arrivedBytes += bytes;
    former.departedPackets += packets;
    former.departedBytes += bytes;
  }

  /** No more time will pass for it. */
  close(): void {
    this.passed = undefined;
  }

  /** Keeps only the totals of a flow that has gone for good. */
  forget(fates: Fates): void {
    if (this.fates.delete(fates)) this.addFates(this.former, fates);
  }

  linkChanged(): void {
    const { link, server } = this;
    const { nowSeconds } = this.context.clock;
    const wasUp = this.wire.isUp;
    Object.assign(this.wire, link, { queue: { ...link.queue } });
    const hadLanes = this.law.scheduler !== undefined;
    this.law = fluidLawOf(link);
    if (hadLanes !== (this.law.scheduler !== undefined)) {
      for (const hop of this.hops) server.expel(hop, nowSeconds);
      this.server = this.createServer();
    }
    if (wasUp && !link.isUp) this.fail(server);
  }

  /** Lays out the curves of its hops for the link as it is now. */
  configure(): void {
    const { link, hops } = this;
    const { nowSeconds } = this.context.clock;
    this.before = [...(link.isUp ? [] : [new DeadLink()]), ...this.screensOf(link.errorsBeforeQueue)];
    const { settings } = link.queue;
    if (settings.kind === "xcp") {
      this.xcp ??= new XcpRouter(0, nowSeconds);
      this.xcp.capacity = settings.capacityBytesPerSecond;
      this.before.push(new XcpScreen(this.xcp));
    }
    this.after = this.screensOf(link.errorsAfterWire);
    for (const hop of hops) {
      const { fates, exit, wire: oldWire } = hop;
      hop.inner = [];
      hop.feed = hop.entrance.curve;
      for (const screen of this.before)
        screen.passages.push({ from: hop.feed, to: (hop.feed = hop.addInner()), fates });
      hop.wire = exit;
      for (const screen of this.after.toReversed())
        screen.passages.push({ to: hop.wire, from: (hop.wire = hop.addInner()), fates });
      while (oldWire !== exit && oldWire.head) oldWire.moveTo(hop.wire, oldWire.readyBy(Infinity), 0);
      exit.toleranceSeconds = INSTANT_SECONDS;
      exit.knownUntilSeconds = nowSeconds;
    }
    this.server.configure(hops, this.law);
  }

  advance(frontSeconds: number): number {
    for (const screen of this.before) screen.advance(frontSeconds);
    let reachedSeconds = this.server.advance(frontSeconds);
    for (const screen of this.after) reachedSeconds = Math.min(reachedSeconds, screen.advance(frontSeconds));
    return reachedSeconds;
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    if (this.xcp) checkpoint.keep(this.xcp);
    for (const pattern of this.patterns.values()) checkpoint.keep(pattern);
    for (const { inner } of this.hops) {
      for (const curve of inner) {
        curve.forgetBefore(Infinity, true);
        curve.saveTo(checkpoint);
      }
    }
    this.server.saveTo(checkpoint, nowSeconds);
  }

  read(): Readonly<LinkCounters> {
    const counters = this.readAll();
    const share = this.unshownShare(counters);
    if (share === 0) return counters;
    const { packets, bytes } = this.passed as Passed;
    counters.arrivedPackets -= share * packets;
    counters.departedPackets -= share * packets;
    counters.arrivedBytes -= share * bytes;
    counters.departedBytes -= share * bytes;
    return counters;
  }

  private unshownShare({ departedBytes }: LinkCounters): number {
    if (!this.passed?.bytes) return 0;
    const { sinceSeconds, shownBytes, bytes } = this.passed;
    const roomBytes = ((this.context.clock.nowSeconds - sinceSeconds) * this.link.bitsPerSecond) / 8;
    return Math.min(1, Math.max(0, (departedBytes - shownBytes - roomBytes) / bytes));
  }

  private readAll(): LinkCounters {
    const counters = Object.assign(this.counters, this.former);
    for (const hop of this.hops) this.addArrivals(counters, hop);
    for (const fates of this.fates) this.addFates(counters, fates);
    this.server.readBacklog(counters, this.context.clock.nowSeconds);
    counters.waitingBytes = Math.max(0, counters.waitingBytes);
    counters.departedPackets -= counters.waitingPackets;
    counters.departedBytes -= counters.waitingBytes;
    return counters;
  }

  /** What waits and what is on the wire is lost. The monitor has seen it come, and counts it as dropped. */
  private fail(server: Server): void {
    const { nowSeconds } = this.context.clock;
    const before = { ...this.readAll() };
    server.flush(nowSeconds);
    for (const { exit, wire, fates } of this.hops) {
      for (const curve of new Set([wire, exit])) {
        for (const { count, bytes, cargo } of curve.cutAfter(nowSeconds).trains) {
          fates.curveOf("vanished").add(nowSeconds, nowSeconds, count, 0, bytes, cargo, 0);
        }
      }
    }
    const unseen = sumOf(before, this.readAll(), -1);
    for (const unit of ["Packets", "Bytes"] as const) {
      this.former[`arrived${unit}`] += unseen[`arrived${unit}`];
      this.former[`dropped${unit}`] += unseen[`arrived${unit}`];
      this.former[`departed${unit}`] += unseen[`departed${unit}`] - this.counters[`waiting${unit}`];
    }
  }

  private addArrivals(counters: LinkCounters, { entrance, packetsBefore, bytesBefore }: Hop): void {
    const { packets, bytes } = entrance.moveTo(this.context.clock.nowSeconds);
    counters.arrivedPackets += packets - packetsBefore;
    counters.arrivedBytes += bytes - bytesBefore;
    counters.departedPackets += packets - packetsBefore;
    counters.departedBytes += bytes - bytesBefore;
  }

  /** A monitor never sees what is hidden from it or meets a link that is down. */
  private addFates(counters: LinkCounters, fates: Fates): void {
    const { nowSeconds } = this.context.clock;
    const hasLeft = this.link.errorsAfterWire.length > 0;
    const add = (meter: Meter | undefined, isReported: boolean, hasDeparted: boolean): void => {
      if (!meter) return;
      const { packets, bytes } = meter.moveTo(nowSeconds);
      if (isReported) {
        counters.droppedPackets += packets;
        counters.droppedBytes += bytes;
      }
      if (hasDeparted) return;
      counters.departedPackets -= packets;
      counters.departedBytes -= bytes;
      if (isReported) return;
      counters.arrivedPackets -= packets;
      counters.arrivedBytes -= bytes;
    };
    add(fates.dropped, true, false);
    add(fates.corrupted, true, hasLeft);
    add(fates.hidden, false, hasLeft);
    add(fates.vanished, false, false);
    counters.markedPackets += fates.marked?.moveTo(nowSeconds).packets ?? 0;
  }

  private screensOf(models: readonly ErrorModel[]): Screen[] {
    return models.map((model) => {
      const key = mix(mix(this.context.options.seed, this.link.id), this.patterns.size + 1);
      const pattern = this.patterns.get(model) ?? new ErrorPattern(model, key);
      pattern.model = { ...model };
      this.patterns.set(model, pattern);
      return new ErrorScreen(pattern);
    });
  }

  private createServer(): Server {
    return new (this.law.scheduler ? LaneServer : FifoServer)(this.wire, this.law, this.context);
  }
}
