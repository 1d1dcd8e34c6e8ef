import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { Meter } from "../../../models/few/meter.js";
import { type Cargo, INSTANT_SECONDS, type Train, UNNUMBERED } from "../../../models/few/train.js";
import { newMeter } from "./hop.js";
import type { Inflow } from "./inflow.js";
import type { Backlog } from "./server.js";

/** The work that a FIFO link has taken on. Whatever it admits is given its time of departure at once. */
export class Transmitter {
  /** When all that it has admitted will have been sent. */
  freeSeconds = 0.5;
  secondsPerByte = 0.5;
  delaySeconds = 0.5;
  /** What waits at the time of the last `look`. */
  waitingPackets = 0;
  waitingBytes = 0;
  /** When the first of it begins to be sent. Infinity if nothing waits. */
  nextStartSeconds = Infinity;

  /** When the link last stopped being idle. */
  idleEndSeconds = 0.5;
  private admittedPackets = 0;
  private admittedBytes = 0;
  /** The starts of transmissions, as read by the clock and by the solution, which runs ahead of it. */
  private readonly shown = newMeter();
  private readonly started = new Meter(this.shown.curve);

  /** Jitter looks back in time, which a meter cannot do. */
  private readonly jittered = new Meter(this.shown.curve);
  private readonly admissions = newMeter();

  constructor() {
    this.freeSeconds = 0;
  }

  /** The stretch of the waiting traffic that is sent next. */
  get nextInLine(): Train | undefined {
    return this.started.current;
  }

  /** A transmission that begins at this very time is taken not to have begun. */
  look(timeSeconds: number, isJittered = false): void {
    const started = isJittered ? this.jittered : this.started;
    const { packets, bytes } = started.moveTo(timeSeconds - INSTANT_SECONDS);
    this.waitingPackets = this.admittedPackets - packets;
    this.waitingBytes = this.waitingPackets > 0 ? Math.max(0, this.admittedBytes - bytes) : 0;
    this.nextStartSeconds = this.waitingPackets > 0 ? started.secondsAhead(1) : Infinity;
    // One that has just found the link free did not wait.
    const next = started.current;
    if (
      next === undefined ||
      next.startSeconds > timeSeconds + INSTANT_SECONDS ||
      next.startSeconds !== this.idleEndSeconds
    )
      return;
    if (next.startSeconds < timeSeconds - INSTANT_SECONDS) return;
    this.waitingPackets--;
    this.waitingBytes = Math.max(0, this.waitingBytes - next.bytes);
  }

  /** Admits the piece of each inflow. Between its first packet and its last, a flow's wait changes evenly. */
  admit(inflows: readonly Inflow[], inflowCount: number, cargo?: Cargo): void {
    let firstSeconds = Infinity;
    for (let i = 0; i < inflowCount; i++) {
      if (inflows[i].count > 0) firstSeconds = Math.min(firstSeconds, inflows[i].firstSeconds);
    }
    if (firstSeconds === Infinity) return;
    if (firstSeconds > this.freeSeconds + INSTANT_SECONDS) this.idleEndSeconds = firstSeconds;
    const busySeconds = Math.max(this.freeSeconds, firstSeconds);
    let packets = 0;
    let bytes = 0;
    let waitSeconds = 0;
    let lastStartSeconds = busySeconds;
    let lastSeconds = firstSeconds;
    for (let i = 0; i < inflowCount; i++) {
      const inflow = inflows[i];
      const { count, source, transmissionSeconds, gapSeconds } = inflow;
      if (count === 0) continue;
      const head = source.head as Train;
      const first = startOf(inflows, inflowCount, i, 0, busySeconds);
      const last =
        count > 1
          ? Math.max(
              first + (count - 1) * transmissionSeconds,
              startOf(inflows, inflowCount, i, count - 1, busySeconds),
            )
          : first;
      const meanWait = (first + last - (count - 1) * gapSeconds) / 2 - inflow.firstSeconds;
      const latency = transmissionSeconds + this.delaySeconds;
      const age = head.ageSeconds + meanWait + latency;
      inflow.hop.wire.add(
        first + latency,
        last + latency,
        count,
        source.headSegment,
        head.bytes,
        cargo ?? head.cargo,
        age,
      );
      source.take(count);
      inflow.pass(count);
      packets += count;
      bytes += count * head.bytes;
      waitSeconds += count * meanWait;
      lastStartSeconds = Math.max(lastStartSeconds, last);
      lastSeconds = Math.max(lastSeconds, inflow.firstSeconds + (count - 1) * gapSeconds);
      this.freeSeconds = Math.max(this.freeSeconds, last + transmissionSeconds);
    }
    this.admissions.curve.add(firstSeconds, lastSeconds, packets, 0, bytes / packets, UNNUMBERED, 0);
    this.book(busySeconds, lastStartSeconds, packets, bytes, waitSeconds / packets);
  }

  /** Takes on work that belongs to no flow. */
  occupy(packets: number, bytes: number, nowSeconds: number): void {
    const firstSeconds = Math.max(this.freeSeconds, nowSeconds + 2 * INSTANT_SECONDS);
    const seconds = bytes * this.secondsPerByte;
    this.freeSeconds = firstSeconds + seconds;
    this.admissions.curve.add(nowSeconds, nowSeconds, packets, 0, bytes / packets, UNNUMBERED, 0);
    this.book(firstSeconds, this.freeSeconds - seconds / packets, packets, bytes, seconds / 2);
  }

  /** Forgets all that waits. */
  flush(nowSeconds: number): void {
    const cut = new Meter(this.shown.curve.cutAfter(nowSeconds)).moveTo(Infinity);
    this.freeSeconds = Math.min(this.freeSeconds, nowSeconds);
    if (cut.packets > 0)
      this.shown.curve.add(nowSeconds, nowSeconds, cut.packets, 0, cut.bytes / cut.packets, UNNUMBERED, 0);
  }

  readBacklog(backlog: Backlog, nowSeconds: number): void {
    const shown = this.shown.moveTo(nowSeconds);
    const admissions = this.admissions.moveTo(nowSeconds);
    backlog.waitingPackets = Math.max(0, admissions.packets - shown.packets);
    backlog.waitingBytes = backlog.waitingPackets > 0 ? Math.max(0, admissions.bytes - shown.bytes) : 0;
    // A packet's wait is booked when it ends. Those still waiting are on average half way through theirs.
    const waitedSeconds = (shown.current?.ageSeconds ?? 0) / 2;
    backlog.waitingPacketSeconds = shown.packetSeconds + backlog.waitingPackets * waitedSeconds;
    backlog.waitingByteSeconds = shown.byteSeconds + backlog.waitingBytes * waitedSeconds;
  }

  /** The wait that is left to the latest packet to come by `cameSeconds`. */
  waitSecondsAt(nowSeconds: number, cameSeconds: number): number {
    const waitingPackets = this.admissions.curve.packetsBy(cameSeconds) - this.shown.moveTo(nowSeconds).packets;
    return waitingPackets > 0 ? this.shown.secondsAhead(waitingPackets) - nowSeconds : 0;
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    const { curve } = this.shown;
    const readers = [this.started, this.jittered].map((meter) => meter.moveTo(nowSeconds - 2 * INSTANT_SECONDS).index);
    curve.forgetBefore(Math.min(this.shown.moveTo(nowSeconds).index, ...readers), false);
    curve.saveTo(checkpoint);
    this.admissions.saveTo(checkpoint, nowSeconds, false);
    checkpoint.keep(this.shown);
    checkpoint.keep(this.started);
    checkpoint.keep(this.jittered);
    checkpoint.keep(this);
  }

  private book(firstSeconds: number, lastSeconds: number, packets: number, bytes: number, waitSeconds: number): void {
    this.admittedPackets += packets;
    this.admittedBytes += bytes;
    this.shown.curve.add(firstSeconds, lastSeconds, packets, 0, bytes / packets, UNNUMBERED, waitSeconds);
  }
}

/**
 * When packet `place` of one inflow's piece starts to be sent: once the work that came before it is done, or on a link
 * that has caught up, once the latest packet of any other flow is.
 */
function startOf(
  inflows: readonly Inflow[],
  inflowCount: number,
  own: number,
  place: number,
  busySeconds: number,
): number {
  const { firstSeconds, gapSeconds, transmissionSeconds } = inflows[own];
  const arrivalSeconds = firstSeconds + place * gapSeconds;
  let doneSeconds = busySeconds + place * transmissionSeconds;
  let clearSeconds = arrivalSeconds;
  for (let i = 0; i < inflowCount; i++) {
    const other = inflows[i];
    const before = i === own ? 0 : other.countBy(arrivalSeconds + (i < own ? INSTANT_SECONDS : -INSTANT_SECONDS));
    if (before === 0) continue;
    doneSeconds += before * other.transmissionSeconds;
    clearSeconds = Math.max(
      clearSeconds,
      other.firstSeconds + (before - 1) * other.gapSeconds + other.transmissionSeconds,
    );
  }
  return Math.max(doneSeconds, clearSeconds);
}
