import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { Curve } from "../../../models/few/curve.js";
import { mix } from "../../../models/few/draws.js";
import { EarlyLoss } from "../../../models/few/early-loss.js";
import { thin } from "../../../models/few/thinning.js";
import { cargoOf, INSTANT_SECONDS, type Train } from "../../../models/few/train.js";
import type { FluidQueueLaw, QueueLoad } from "../../../models/queues/fluid-queue-law.js";
import type { Link } from "../../../network/topology.js";
import type { CarrierContext } from "../carrier.js";
import type { Hop } from "./hop.js";
import { Inflow } from "./inflow.js";
import { LawCourse } from "./law-course.js";
import { leastLatencyOf, secondsPerByteOf } from "./server.js";
import { winsTie } from "./ties.js";
import { Transmitter } from "./transmitter.js";

/** At the edge of loss, this many packets are looked at one by one before their fates stand for the rest. */
const SAMPLE_PACKETS = 400;
const LONG_PIECE_PACKETS = 24;
const KEPT_SAMPLE_SHARE = 0.75;
const REACH_GROWTH = 1.25;
/** The law's stretches last at least this many transmissions. */
const LEAST_STRETCH_PACKETS = 3;
/** And at most this many of the finest flow's resolution. */
const MOST_STRETCH_RESOLUTIONS = 200;

/**
 * A FIFO fluid queue. Time is cut into pieces in which every flow arrives at one rate, and a piece is admitted whole
 * for as long as nothing can be lost. At the edge of loss, the phases of the flows decide who loses.
 */
export class Fifo {
  readonly transmitter = new Transmitter();
  course: LawCourse;
  inflows: Inflow[] = [];

  private readonly early: EarlyLoss;
  private countsBytes = false;
  leastLatencySeconds = 0.5;
  private resolutionSeconds = 0.5;
  /** The inflows that arrive in the piece at hand. */
  private readonly active: Inflow[] = [];
  private activeCount = 0;
  private readonly load: QueueLoad = { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes: 1000 };
  private sampledPackets = 0;
  private sampledOverflows = 0;
  /** How many times its own length the sample may stand for. It grows while the edge lasts. */
  private reach = 1;

  constructor(
    private readonly link: Link,
    law: FluidQueueLaw,
    private readonly context: CarrierContext,
  ) {
    this.course = new LawCourse(law, context, undefined);
    this.early = new EarlyLoss(mix(context.options.seed, link.id));
  }

  configure(hops: readonly Hop[], law: FluidQueueLaw): void {
    const { link, transmitter } = this;
    const { settings } = link.queue;
    if (law !== this.course.law) this.course = new LawCourse(law, this.context, this.course.state);
    this.countsBytes = "countsBytes" in settings && settings.countsBytes;
    this.early.configure(settings);
    transmitter.secondsPerByte = secondsPerByteOf(link);
    transmitter.delaySeconds = Math.max(0, link.delaySeconds);
    this.leastLatencySeconds = leastLatencyOf(link, hops);
    this.inflows = hops.map((hop) => new Inflow(hop));
    this.resolutionSeconds = Math.min(
      ...hops.map((hop) => (hop.traffic.role === "open-loop" ? Infinity : hop.traffic.resolutionSeconds)),
    );
    this.reach = 1;
    this.forgetSample();
  }

  advance(frontSeconds: number): number {
    const { inflows, transmitter } = this;
    let untilSeconds = frontSeconds;
    for (const { source } of inflows) untilSeconds = Math.min(untilSeconds, source.knownUntilSeconds);
    const bySeconds = untilSeconds - INSTANT_SECONDS;
    for (;;) {
      let lead = inflows[0];
      for (let i = 1; i < inflows.length; i++) {
        if (inflows[i].source.headSeconds < lead.source.headSeconds - INSTANT_SECONDS) lead = inflows[i];
      }
      if (lead.source.headSeconds > bySeconds) break;
      this.context.statistics.evaluations++;
      this.takePiece(lead, bySeconds);
    }
    const knownSeconds = Math.max(untilSeconds, transmitter.freeSeconds) + this.leastLatencySeconds;
    for (const { hop } of inflows) hop.wire.publish(knownSeconds);
    return untilSeconds;
  }

  /** Brings the law up to a time at which nothing arrives. */
  settle(timeSeconds: number): void {
    const { course, transmitter } = this;
    if (course.law.stateCount === 0 || timeSeconds < course.sinceSeconds + course.stretchSeconds) return;
    const leastSeconds = LEAST_STRETCH_PACKETS * course.load.packetBytes * transmitter.secondsPerByte;
    const mostSeconds = MOST_STRETCH_RESOLUTIONS * this.resolutionSeconds;
    const idleSeconds = Math.max(transmitter.freeSeconds, course.sinceSeconds);
    if (timeSeconds > idleSeconds + course.stretchSeconds) course.solveTo(idleSeconds, 0, leastSeconds, mostSeconds);
    transmitter.look(timeSeconds);
    course.solveTo(timeSeconds, transmitter.waitingBytes, leastSeconds, mostSeconds);
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    checkpoint.keep(this);
    checkpoint.keep(this.early);
    for (const inflow of this.inflows) checkpoint.keep(inflow);
    this.transmitter.saveTo(checkpoint, nowSeconds);
    this.course.saveTo(checkpoint, nowSeconds);
  }

  private takePiece(lead: Inflow, bySeconds: number): void {
    const startSeconds = lead.source.headSeconds;
    const { transmitter, course } = this;
    this.settle(startSeconds);
    transmitter.look(startSeconds);
    let endSeconds = this.gather(lead, bySeconds);
    if (course.law.stateCount > 0) endSeconds = Math.min(endSeconds, course.sinceSeconds + course.stretchSeconds);
    const lossRatio = this.readLaw();
    const wholePackets = this.countUntil(lead, endSeconds);
    const roomySeconds = this.roomyUntil(startSeconds, wholePackets);
    const safePackets = lossRatio > 0 ? this.safePackets(wholePackets) : Infinity;
    if (
      this.sampledPackets >= SAMPLE_PACKETS + Math.min(4 * transmitter.waitingPackets, 2 * SAMPLE_PACKETS) &&
      wholePackets >= LONG_PIECE_PACKETS &&
      lead.gapSeconds > 0
    ) {
      const isFull = roomySeconds < startSeconds || this.sampledOverflows > 0;
      const sampled = this.inflows.reduce((sum, inflow) => sum + inflow.sampledPackets, 0);
      const share = Math.min(1, (this.reach * sampled) / wholePackets);
      this.countUntil(
        lead,
        Math.min(startSeconds + share * (endSeconds - startSeconds), isFull ? Infinity : roomySeconds),
      );
      return this.admitAsSampled(isFull);
    }
    if (roomySeconds < startSeconds || safePackets < 2) return this.decide(lead, bySeconds);
    let packets = wholePackets;
    if (lead.gapSeconds === 0) {
      packets = lead.count = Math.max(1, Math.min(packets, Math.floor(safePackets), this.spareRoom(lead) + 1));
    } else if (roomySeconds < endSeconds || safePackets < packets) {
      const share = Math.min(1, (safePackets - this.activeCount) / packets);
      packets = this.countUntil(lead, Math.min(roomySeconds, startSeconds + share * (endSeconds - startSeconds)));
    }
    if (packets === 1) return this.decide(lead, bySeconds);
    if (packets >= LONG_PIECE_PACKETS) {
      this.reach = 1;
      this.forgetSample();
    }
    for (let i = 0; i < this.activeCount; i++) {
      const inflow = this.active[i];
      if (inflow.count === 0) continue;
      inflow.sampledPackets += inflow.count;
      this.early.hits(inflow.count, inflow.earlyRatio, (inflow.source.head as Train).bytes);
    }
    this.admitActive();
  }

  /** Finds who arrives from the lead's next packet on, and returns until when their rates hold and the link stays busy. */
  private gather(lead: Inflow, bySeconds: number): number {
    const { active, transmitter } = this;
    const startSeconds = lead.source.headSeconds;
    const isBurst = (lead.source.head as Train).gapSeconds === 0;
    let endSeconds = isBurst ? startSeconds : bySeconds;
    let load = 0;
    let overlapSeconds = 0;
    this.activeCount = 0;
    for (const inflow of this.inflows) {
      const { head, headSeconds } = inflow.source;
      if (head === undefined || (inflow !== lead && (isBurst || headSeconds > endSeconds))) continue;
      if (inflow !== lead && (head.gapSeconds === 0 || headSeconds > startSeconds + head.gapSeconds)) {
        endSeconds = headSeconds - 2 * INSTANT_SECONDS;
        continue;
      }
      active[this.activeCount++] = inflow;
      inflow.firstSeconds = headSeconds;
      inflow.gapSeconds = head.gapSeconds;
      inflow.transmissionSeconds = head.bytes * transmitter.secondsPerByte;
      endSeconds = Math.min(endSeconds, head.lastSeconds + INSTANT_SECONDS / 2);
      load += inflow.transmissionSeconds / head.gapSeconds;
      if (inflow !== lead) overlapSeconds += inflow.transmissionSeconds;
    }
    const backlogSeconds = transmitter.freeSeconds - startSeconds;
    const drains = load < 1 && backlogSeconds > overlapSeconds + INSTANT_SECONDS;
    return drains ? Math.min(endSeconds, startSeconds + backlogSeconds / (1 - load)) : endSeconds;
  }

  private countUntil(lead: Inflow, endSeconds: number): number {
    let packets = 0;
    for (let i = 0; i < this.activeCount; i++) {
      const inflow = this.active[i];
      const { source } = inflow;
      if (inflow === lead) inflow.count = source.readyBy(endSeconds);
      else inflow.count = source.headSeconds <= endSeconds ? source.readyBy(endSeconds) : 0;
      packets += inflow.count;
    }
    return packets;
  }

  /** Sets each active inflow's early ratio, and returns the largest. */
  private readLaw(): number {
    const { course, load, transmitter } = this;
    const { law, state } = course;
    load.waitingBytes = transmitter.waitingBytes;
    load.arrivingBytesPerSecond = course.load.arrivingBytesPerSecond;
    load.packetBytes =
      transmitter.waitingPackets > 0
        ? Math.max(1, load.waitingBytes / transmitter.waitingPackets)
        : course.load.packetBytes;
    let mostRatio = 0;
    for (let i = 0; i < this.activeCount; i++) {
      const inflow = this.active[i];
      inflow.earlyRatio = law.earlyRatio(state, 0, load, (inflow.source.head as Train).bytes);
      mostRatio = Math.max(mostRatio, inflow.earlyRatio);
    }
    if (law.stateCount > 0) this.early.observe(mostRatio > 0 ? (law.variable("prob1_", state, 0, load) ?? 0) : 0);
    return mostRatio;
  }

  /** How many packets of the piece's mix come before the law takes one. */
  private safePackets(wholePackets: number): number {
    let ratio = 0;
    let bytes = 0;
    for (let i = 0; i < this.activeCount; i++) {
      const { count, earlyRatio, source } = this.active[i];
      ratio += count * earlyRatio;
      bytes += count * (source.head as Train).bytes;
    }
    return this.early.safePackets(ratio / wholePackets, bytes / wholePackets);
  }

  /** How many more packets like the inflow's next could wait, and still leave room for that one. */
  private spareRoom(inflow: Inflow): number {
    const bytes = Math.max(1, (inflow.source.head as Train).bytes);
    const { waitingBytes, waitingPackets } = this.transmitter;
    // The law's capacity is that of a fluid, which lies half a packet above the length at which packets are refused.
    const places =
      this.course.law.capacityBytes(bytes) / bytes - 0.5 - (this.countsBytes ? waitingBytes / bytes : waitingPackets);
    return Math.ceil(places - 1e-9) - 1;
  }

  /** Until when the piece surely finds room. Before `startSeconds` if its first packet may not. */
  private roomyUntil(startSeconds: number, wholePackets: number): number {
    const { countsBytes, transmitter } = this;
    let sparePackets = Infinity;
    let unit = 1;
    let arriving = 0;
    let load = 0;
    let flows = 0;
    let shortestSeconds = Infinity;
    let stallSeconds = Math.min(transmitter.nextStartSeconds, transmitter.freeSeconds) - startSeconds;
    let jitterSeconds = 0;
    for (let i = 0; i < this.activeCount; i++) {
      const inflow = this.active[i];
      if (inflow.count === 0) continue;
      const weight = countsBytes ? (inflow.source.head as Train).bytes : 1;
      sparePackets = Math.min(sparePackets, this.spareRoom(inflow));
      unit = Math.max(unit, weight);
      arriving += weight / inflow.gapSeconds;
      load += inflow.transmissionSeconds / inflow.gapSeconds;
      jitterSeconds = Math.max(jitterSeconds, inflow.hop.traffic.jitterSeconds);
      flows++;
      shortestSeconds = Math.min(shortestSeconds, inflow.transmissionSeconds);
      stallSeconds = Math.max(stallSeconds, inflow.transmissionSeconds);
    }
    if (sparePackets >= wholePackets - 1) return Infinity;
    // Whole packets run ahead of their fluid by less than one in each flow.
    sparePackets -= flows - (jitterSeconds > 0 ? 0 : 1);
    if (sparePackets < 0) return -Infinity;
    if (!(arriving < Infinity)) return Infinity;
    // Small packets pile up while a large one is sent.
    sparePackets -= Math.ceil((arriving * (stallSeconds - shortestSeconds - INSTANT_SECONDS)) / unit);
    if (sparePackets < 0) return -Infinity;
    const next = transmitter.nextInLine;
    const ownRate = arriving / load;
    const nextRate = next ? (countsBytes ? next.bytes : 1) / (next.bytes * transmitter.secondsPerByte) : ownRate;
    const growth = arriving - nextRate;
    const filledSeconds = growth > 1e-6 * arriving ? startSeconds + (sparePackets * unit) / growth : Infinity;
    const steadySeconds = next ? next.lastSeconds + next.bytes * transmitter.secondsPerByte : Infinity;
    return Math.min(filledSeconds, Math.max(steadySeconds, startSeconds + (sparePackets * unit) / arriving));
  }

  private admitActive(): void {
    const { course, transmitter } = this;
    if (course.law.stateCount > 0) this.showLaw();
    transmitter.admit(this.active, this.activeCount);
  }

  /** Tells the law of the piece's arrivals, which on average find the queue as it is in the middle. */
  private showLaw(): void {
    const { transmitter } = this;
    let [packets, bytes, firstSeconds, lastSeconds] = [0, 0, Infinity, -Infinity];
    for (let i = 0; i < this.activeCount; i++) {
      const inflow = this.active[i];
      if (inflow.count === 0) continue;
      packets += inflow.count;
      bytes += inflow.count * (inflow.source.head as Train).bytes;
      firstSeconds = Math.min(firstSeconds, inflow.firstSeconds);
      lastSeconds = Math.max(lastSeconds, inflow.firstSeconds + (inflow.count - 1) * inflow.gapSeconds);
    }
    if (packets === 0) return;
    const growthBytes = bytes - bytes / packets - (lastSeconds - firstSeconds) / transmitter.secondsPerByte;
    this.course.arrive(packets, bytes, transmitter.waitingBytes + Math.max(growthBytes, -transmitter.waitingBytes) / 2);
  }

  /** Decides the fate of the one packet that comes next. */
  private decide(lead: Inflow, bySeconds: number): void {
    const { transmitter, course, active } = this;
    let first = lead;
    let timeSeconds = lead.jitteredSeconds;
    for (let i = 0; i < this.activeCount; i++) {
      const seconds = active[i].source.headSeconds <= bySeconds ? active[i].jitteredSeconds : Infinity;
      const isTie = active[i] !== first && Math.abs(seconds - timeSeconds) <= INSTANT_SECONDS;
      if (isTie ? !winsTie(active[i].hop, first.hop) : seconds >= timeSeconds) continue;
      first = active[i];
      timeSeconds = seconds;
    }
    // Jitter moves a burst together with the transmissions that it has itself set going.
    const isShifted = Math.abs(timeSeconds - lead.source.headSeconds) > INSTANT_SECONDS;
    if (isShifted && transmitter.idleEndSeconds < lead.source.headSeconds - first.hop.traffic.jitterSeconds / 2)
      transmitter.look(timeSeconds, true);
    const { source, hop } = first;
    const { bytes, cargo } = source.head as Train;
    const isFull = this.spareRoom(first) < 0;
    const isHit = this.early.hits(1, first.earlyRatio, bytes);
    const isMarked = isHit && cargo.isEcnCapable && course.law.markShare(course.state, 0, this.load) > 0.5;
    if (isHit || (isFull && course.law.stateCount > 0)) this.early.restart();
    first.sampledPackets++;
    if (++this.sampledPackets > 4 * SAMPLE_PACKETS) this.forgetSample();

    if (isFull || (isHit && !isMarked)) {
      // A full queue refuses all that comes before its next transmission begins.
      const openSeconds = transmitter.nextStartSeconds - hop.traffic.jitterSeconds / 2;
      const count = isFull ? source.readyBy(Math.min(bySeconds, Math.max(source.headSeconds, openSeconds))) : 1;
      if (isFull) this.sampledOverflows++;
      first.sampledLosses += count;
      first.sampledPackets += count - 1;
      first.pass(count);
      course.arrive(count, count * bytes, transmitter.waitingBytes);
      return source.moveTo(hop.fates.curveOf("dropped"), count, 0);
    }
    if (isMarked) hop.fates.curveOf("marked").add(source.headSeconds, 0, 1, 0, bytes, cargo, 0);
    first.count = 1;
    active[0] = first;
    course.arrive(1, bytes, transmitter.waitingBytes);
    transmitter.admit(active, 1, isMarked ? cargoOf(cargo.kind, { ...cargo, isMarked }) : undefined);
  }

  /** Each flow loses as it did in the sample, scaled so that a full queue stays full. */
  private admitAsSampled(isFull: boolean): void {
    const active = this.active.slice(0, this.activeCount).filter((inflow) => inflow.count > 0);
    const sampledRatio = (inflow: Inflow): number =>
      isFull && inflow.sampledPackets > 0 ? inflow.sampledLosses / inflow.sampledPackets : inflow.earlyRatio;
    let [load, keptLoad] = [0, 0];
    for (const inflow of active) {
      load += inflow.transmissionSeconds / inflow.gapSeconds;
      keptLoad += ((1 - sampledRatio(inflow)) * inflow.transmissionSeconds) / inflow.gapSeconds;
    }
    const keptScale = isFull && keptLoad > 1 ? 1 / keptLoad : 1;
    const lostScale =
      isFull && keptLoad < 1 && load > 1 && this.transmitter.waitingPackets > 2 ? (load - 1) / (load - keptLoad) : 1;
    if (this.course.law.stateCount > 0) {
      for (const { count, source } of active)
        this.course.arrive(count, count * (source.head as Train).bytes, this.transmitter.waitingBytes);
    }
    const survivors = active.map((inflow) => {
      const kept = new Curve();
      const ratio = 1 - (1 - sampledRatio(inflow) * lostScale) * keptScale;
      const lost = inflow.lossRemainder + ratio * inflow.count;
      inflow.lossRemainder = lost % 1;
      thin(inflow.source, inflow.count, Math.floor(lost), kept, inflow.hop.fates.curveOf("dropped"));
      inflow.source = kept;
      return inflow;
    });
    this.admitAll(survivors);
    for (const inflow of survivors) inflow.source = inflow.hop.feed;
    this.reach *= REACH_GROWTH;
    // Phases drift, so an old sample misleads. Under jitter there are none, and it takes noise out of the next.
    this.forgetSample(active.some(({ hop }) => hop.traffic.jitterSeconds > 0) ? KEPT_SAMPLE_SHARE : 0);
  }

  /** Admits all that the sources of these inflows hold, with no further losses. */
  private admitAll(inflows: Inflow[]): void {
    const all = this.inflows;
    this.inflows = inflows;
    for (;;) {
      const lead = inflows.reduce((one, other) => (other.source.headSeconds < one.source.headSeconds ? other : one));
      if (lead.source.headSeconds === Infinity) break;
      this.countUntil(lead, this.gather(lead, Infinity));
      this.transmitter.admit(this.active, this.activeCount);
    }
    this.inflows = all;
  }

  private forgetSample(keptShare = 0): void {
    if (this.sampledPackets === 0) return;
    this.sampledPackets = this.sampledOverflows = 0;
    for (const inflow of this.inflows) {
      inflow.sampledPackets *= keptShare;
      inflow.sampledLosses *= keptShare;
    }
  }
}
