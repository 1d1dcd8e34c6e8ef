import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { Curve } from "../../../models/few/curve.js";
import { mix } from "../../../models/few/draws.js";
import { EarlyLoss } from "../../../models/few/early-loss.js";
import { thin } from "../../../models/few/thinning.js";
import { cargoOf, INSTANT_SECONDS, type Train } from "../../../models/few/train.js";
import type { FluidQueueLaw, QueueLoad } from "../../../models/queues/fluid-queue-law.js";
import type { Link } from "../../../network/topology.js";
import type { CarrierContext } from "../carrier.js";
import { EdgeSample } from "./edge-sample.js";
import type { Hop } from "./hop.js";
import { Inflow } from "./inflow.js";
import { LawCourse } from "./law-course.js";
import { leadOf, Piece } from "./piece.js";
import { leastLatencyOf, secondsPerByteOf } from "./server.js";
import { winsTie } from "./ties.js";
import { Transmitter } from "./transmitter.js";

/** A piece this long is worth thinning by a sample, and if it is safe the edge of loss is over. */
const LONG_PIECE_PACKETS = 24;
/** The law's stretches last at least this many transmissions. */
const LEAST_STRETCH_PACKETS = 3;
/** And at most this share of the shortest round trip. */
const MOST_STRETCH_ROUND_TRIPS = 0.5;
/** A queue that holds more than this keeps its link busy. */
const BUSY_PACKETS = 2;
/** Evenly thinned flows run this far ahead of what a full queue would let in. */
const THINNING_SLACK_PACKETS = 2;

/**
 * A FIFO fluid queue. Time is cut into pieces in which every flow arrives at one rate, and a piece is admitted whole
 * for as long as nothing can be lost. At the edge of loss, the phases of the flows decide who loses.
 */
export class Fifo {
  readonly transmitter = new Transmitter();
  course: LawCourse;
  leastLatencySeconds = 0.5;

  private inflows: Inflow[] = [];
  private readonly piece = new Piece(this.transmitter);
  private readonly sample = new EdgeSample();
  private readonly early: EarlyLoss;
  private readonly load: QueueLoad = { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes: 1000 };
  private countsBytes = false;
  private mostStretchSeconds = 0.5;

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
    if (("dropsFront" in settings && settings.dropsFront) || (settings.kind === "red" && settings.victim !== "tail")) {
      this.context.warn(
        "a fluid queue drops the arriving packet, not one that waits; --packet all models the difference",
      );
    }
    transmitter.secondsPerByte = secondsPerByteOf(link);
    transmitter.delaySeconds = Math.max(0, link.delaySeconds);
    this.leastLatencySeconds = leastLatencyOf(link, hops);
    this.inflows = hops.map((hop) => new Inflow(hop));
    this.sample.follow(this.inflows);
    const loops = hops.filter(({ traffic }) => traffic.role !== "open-loop");
    this.mostStretchSeconds =
      MOST_STRETCH_ROUND_TRIPS * Math.min(...loops.map(({ traffic }) => traffic.roundTripSeconds));
  }

  advance(frontSeconds: number): number {
    const { inflows, transmitter } = this;
    let untilSeconds = frontSeconds;
    for (const { source } of inflows) untilSeconds = Math.min(untilSeconds, source.knownUntilSeconds);
    const bySeconds = untilSeconds - INSTANT_SECONDS;
    for (let lead = leadOf(inflows); lead.source.headSeconds <= bySeconds; lead = leadOf(inflows)) {
      this.context.statistics.evaluations++;
      this.takePiece(lead, bySeconds);
    }
    const knownSeconds = Math.max(untilSeconds, transmitter.freeSeconds) + this.leastLatencySeconds;
    for (const { hop } of inflows) hop.wire.publish(knownSeconds);
    return untilSeconds;
  }

  /** Brings the law up to a time, if its stretch is over. */
  settle(timeSeconds: number): void {
    const { course, transmitter, mostStretchSeconds: mostSeconds } = this;
    if (course.law.stateCount === 0 || timeSeconds < course.sinceSeconds + course.stretchSeconds) return;
    const leastSeconds = LEAST_STRETCH_PACKETS * course.load.packetBytes * transmitter.secondsPerByte;
    const idleSeconds = Math.max(transmitter.freeSeconds, course.sinceSeconds);
    if (timeSeconds > idleSeconds + course.stretchSeconds) course.solveTo(idleSeconds, 0, leastSeconds, mostSeconds);
    transmitter.look(timeSeconds);
    course.solveTo(timeSeconds, transmitter.waitingBytes, leastSeconds, mostSeconds);
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    checkpoint.keep(this.sample);
    checkpoint.keep(this.early);
    for (const inflow of this.inflows) checkpoint.keep(inflow);
    this.transmitter.saveTo(checkpoint, nowSeconds);
    this.course.saveTo(checkpoint, nowSeconds);
  }

  private takePiece(lead: Inflow, bySeconds: number): void {
    const { transmitter, course, piece, sample } = this;
    const startSeconds = lead.source.headSeconds;
    this.settle(startSeconds);
    transmitter.look(startSeconds + lead.tieSeconds);
    let endSeconds = piece.gather(this.inflows, lead, bySeconds);
    if (course.law.stateCount > 0) endSeconds = Math.min(endSeconds, course.sinceSeconds + course.stretchSeconds);
    piece.endAt(endSeconds);
    const { packets } = piece;
    const safePackets = this.consultLaw();
    const roomySeconds = piece.roomyUntil(this.countsBytes);
    const seconds = endSeconds - startSeconds;
    const hasDrained = lead.sparePackets > Math.max(LONG_PIECE_PACKETS, transmitter.waitingPackets);
    if (hasDrained && sample.hasOverflowed) sample.leaveEdge();
    if (packets >= LONG_PIECE_PACKETS && lead.gapSeconds > 0 && sample.isComplete(transmitter.waitingPackets)) {
      const isFull = roomySeconds < startSeconds || sample.hasOverflowed;
      const share = Math.min(1, sample.packetsCovered(piece.arriving) / packets);
      if (share > 0)
        return this.admitAsSampled(Math.min(startSeconds + share * seconds, isFull ? Infinity : roomySeconds), isFull);
    }
    if (roomySeconds < startSeconds || safePackets < 2) return this.decide(lead, bySeconds);
    if (lead.gapSeconds === 0) piece.keepOnly(lead, Math.min(packets, Math.floor(safePackets), lead.sparePackets + 1));
    else if (roomySeconds < endSeconds || safePackets < packets) {
      piece.endAt(Math.min(roomySeconds, startSeconds + Math.min(1, (safePackets - piece.size) / packets) * seconds));
    }
    if (piece.packets === 1) return this.decide(lead, bySeconds);
    if (piece.packets >= LONG_PIECE_PACKETS) sample.leaveEdge();
    else sample.recordSafe(piece.packets);
    for (let i = 0; i < piece.size; i++) {
      const inflow = piece.members[i];
      inflow.sampledPackets += inflow.count;
      this.early.hits(inflow.count, inflow.earlyRatio, inflow.bytes);
    }
    if (course.law.stateCount > 0) this.showLaw();
    transmitter.admit(piece.members, piece.size);
  }

  /** Sets each member's early ratio and spare room. Returns how many packets come before the law takes one. */
  private consultLaw(): number {
    const { course, load, piece } = this;
    const { law, state } = course;
    const { waitingBytes, waitingPackets } = this.transmitter;
    load.waitingBytes = waitingBytes;
    load.arrivingBytesPerSecond = course.load.arrivingBytesPerSecond;
    load.packetBytes = waitingPackets > 0 ? Math.max(1, waitingBytes / waitingPackets) : course.load.packetBytes;
    let expectedLosses = 0;
    for (let i = 0; i < piece.size; i++) {
      const inflow = piece.members[i];
      inflow.earlyRatio = law.earlyRatio(state, 0, load, inflow.bytes);
      inflow.sparePackets = this.spareRoom(inflow.bytes);
      expectedLosses += inflow.count * inflow.earlyRatio;
    }
    if (law.stateCount > 0) this.early.observe(expectedLosses > 0 ? (law.variable("prob1_", state, 0, load) ?? 0) : 0);
    return expectedLosses > 0
      ? this.early.safePackets(expectedLosses / piece.packets, piece.bytes / piece.packets)
      : Infinity;
  }

  /** How many more packets of this size could wait, and still leave room for one. */
  private spareRoom(packetBytes: number): number {
    const bytes = Math.max(1, packetBytes);
    const { waitingBytes, waitingPackets } = this.transmitter;
    // The law's capacity is that of a fluid, which lies half a packet above the length at which packets are refused.
    const places = this.course.law.capacityBytes(bytes) / bytes - 0.5;
    return Math.ceil(places - (this.countsBytes ? waitingBytes / bytes : waitingPackets) - 1e-9) - 1;
  }

  /** Tells the law of the piece's arrivals, which on average find the queue as it is in the middle. */
  private showLaw(): void {
    const { waitingBytes, secondsPerByte } = this.transmitter;
    const { packets, bytes, startSeconds, lastSeconds } = this.piece;
    const growthBytes = bytes - bytes / packets - (lastSeconds - startSeconds) / secondsPerByte;
    this.course.arrive(packets, bytes, waitingBytes + Math.max(growthBytes, -waitingBytes) / 2);
  }

  /** Finds whose packet really comes next, and looks at the queue as that one finds it. */
  private lookAsFirst(lead: Inflow, bySeconds: number): Inflow {
    const { transmitter, piece } = this;
    let first = lead;
    let timeSeconds = lead.jitteredSeconds;
    for (let i = 0; i < piece.size; i++) {
      const rival = piece.members[i];
      if (rival === first || rival.firstSeconds > bySeconds) continue;
      const seconds = rival.jitteredSeconds;
      const isTie = Math.abs(seconds - timeSeconds) <= INSTANT_SECONDS;
      if (isTie ? !winsTie(rival.hop, first.hop) : seconds > timeSeconds) continue;
      first = rival;
      timeSeconds = seconds;
    }
    // Jitter moves a burst together with the transmissions that it has itself set going.
    const wasBusy = transmitter.idleEndSeconds < piece.startSeconds - first.hop.traffic.jitterSeconds / 2;
    if (wasBusy && Math.abs(timeSeconds - piece.startSeconds) > INSTANT_SECONDS) transmitter.look(timeSeconds, true);
    return first;
  }

  /** Decides the fate of the one packet that comes next. */
  private decide(lead: Inflow, bySeconds: number): void {
    const { transmitter, course } = this;
    const first = this.lookAsFirst(lead, bySeconds);
    const { source, hop, bytes } = first;
    const { cargo } = source.head as Train;
    const isFull = this.spareRoom(bytes) < 0;
    const isHit = this.early.hits(1, first.earlyRatio, bytes);
    const isMarked = isHit && cargo.isEcnCapable && course.law.markShare(course.state, 0, this.load) > 0.5;
    const isLost = isFull || (isHit && !isMarked);
    if (isHit || (isFull && course.law.stateCount > 0)) this.early.restart();
    // A full queue refuses all that comes before its next transmission begins.
    const openSeconds = transmitter.nextStartSeconds - first.tieSeconds - hop.traffic.jitterSeconds / 2;
    const count = isFull ? source.readyBy(Math.min(bySeconds, Math.max(source.headSeconds, openSeconds))) : 1;
    this.sample.record(first, count, isLost, isFull);
    course.arrive(count, count * bytes, transmitter.waitingBytes);
    if (isLost) {
      first.pass(count);
      return source.moveTo(hop.fates.curveOf("dropped"), count, 0);
    }
    if (isMarked) hop.fates.curveOf("marked").add(source.headSeconds, 0, 1, 0, bytes, cargo, 0);
    this.piece.keepOnly(first, 1);
    transmitter.admit(this.piece.members, 1, isMarked ? cargoOf(cargo.kind, { ...cargo, isMarked }) : undefined);
  }

  /** Thins each flow as the sample says, and admits the rest as far as it fits. */
  private admitAsSampled(endSeconds: number, isFull: boolean): void {
    const { piece, transmitter } = this;
    piece.endAt(endSeconds);
    const { arriving } = piece;
    const losses = this.sample.losses(arriving, isFull, transmitter.waitingPackets > BUSY_PACKETS);
    this.course.arrive(piece.packets, piece.bytes, transmitter.waitingBytes);
    for (const [index, inflow] of arriving.entries()) {
      const { source, count, hop } = inflow;
      thin(source, count, losses[index], (inflow.source = new Curve()), hop.fates.curveOf("dropped"));
    }
    let isOverfull = false;
    for (let lead = leadOf(arriving); lead.source.head; lead = leadOf(arriving)) {
      if (this.admitThinned(arriving, lead)) continue;
      isOverfull = true;
      lead.pass(1);
      lead.source.moveTo(lead.hop.fates.curveOf("dropped"), 1, 0);
    }
    if (isOverfull) this.sample.leaveEdge();
    for (const inflow of arriving) inflow.source = inflow.hop.feed;
  }

  /** A sample keeps the bytes level, but small packets that replace large ones can still fill the queue. */
  private admitThinned(arriving: readonly Inflow[], lead: Inflow): boolean {
    const { piece, transmitter } = this;
    transmitter.look(lead.source.headSeconds);
    const endSeconds = piece.gather(arriving, lead, Infinity);
    piece.endAt(endSeconds);
    for (let i = 0; i < piece.size; i++)
      piece.members[i].sparePackets = this.spareRoom(piece.members[i].bytes) + THINNING_SLACK_PACKETS;
    if (lead.sparePackets < 0) return false;
    const isAlike =
      arriving.every(({ bytes }) => bytes === lead.bytes) &&
      transmitter.waitingBytes === transmitter.waitingPackets * lead.bytes &&
      transmitter.freeSeconds - piece.startSeconds <= (transmitter.waitingPackets + 2) * lead.transmissionSeconds;
    if (!isAlike) piece.endAt(Math.max(piece.startSeconds, Math.min(endSeconds, piece.roomyUntil(this.countsBytes))));
    transmitter.admit(piece.members, piece.size);
    return true;
  }
}
