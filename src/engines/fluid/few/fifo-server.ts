import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { INSTANT_SECONDS, type Train } from "../../../models/few/train.js";
import type { FluidQueueLaw, QueueLoad } from "../../../models/queues/fluid-queue-law.js";
import type { Link } from "../../../network/topology.js";
import type { CarrierContext, QueueCondition, QueueHandover } from "../carrier.js";
import { Fifo } from "./fifo.js";
import type { Hop } from "./hop.js";
import { LawCourse } from "./law-course.js";
import { type Backlog, latencyOf, secondsPerByteOf, type Server, TRACER_SLACK_SECONDS } from "./server.js";

/** ACKs that can use no more than this share of a link are taken never to meet. */
const NEGLIGIBLE_ACK_LOAD = 0.25;

function peakArrival(hop: Hop): number {
  return hop.previous?.peakBytesPerSecond ?? hop.traffic.peakBytesPerSecond;
}

/** The ACKs of flows with the same narrowest link together come no faster than that link sends. */
function peakAckArrival(hops: readonly Hop[]): number {
  const peaks = new Map<Link | undefined, number>();
  for (const hop of hops) {
    const { narrowest } = hop.traffic;
    peaks.set(narrowest, Math.max(peaks.get(narrowest) ?? 0, peakArrival(hop)));
  }
  return [...peaks.values()].reduce((sum, peak) => sum + peak, 0);
}

/** A link with one line of waiting traffic. If its traffic can never queue, it is a pure delay. */
export class FifoServer implements Server {
  readonly isHolding = false;

  private readonly fifo: Fifo;
  private hops: readonly Hop[] = [];
  private isPureDelay = false;
  private readonly backlog: Backlog = {
    waitingPackets: 0,
    waitingBytes: 0,
    waitingPacketSeconds: 0,
    waitingByteSeconds: 0,
  };

  constructor(
    private readonly link: Link,
    law: FluidQueueLaw,
    private readonly context: CarrierContext,
  ) {
    this.fifo = new Fifo(link, law, context);
  }

  configure(hops: readonly Hop[], law: FluidQueueLaw): void {
    const { fifo, link } = this;
    const secondsPerByte = secondsPerByteOf(link);
    this.hops = hops;
    fifo.configure(hops, law);
    this.isPureDelay = fifo.transmitter.freeSeconds <= this.context.clock.nowSeconds && this.canNeverQueue(law);

    for (const hop of hops) {
      hop.peakBytesPerSecond = Math.min(this.isPureDelay ? peakArrival(hop) : Infinity, 1 / secondsPerByte);

      hop.wire.toleranceSeconds = this.isPureDelay ? INSTANT_SECONDS : hop.traffic.resolutionSeconds;
    }
  }

  advance(frontSeconds: number): number {
    if (!this.isPureDelay) {
      const untilSeconds = this.fifo.advance(frontSeconds);
      if (untilSeconds === frontSeconds) this.fifo.settle(frontSeconds);
      return untilSeconds;
    }
    const { link } = this;
    const bySeconds = frontSeconds - INSTANT_SECONDS;
    let reachedSeconds = frontSeconds;
    for (const { feed, wire } of this.hops) {
      while (feed.headSeconds <= bySeconds) {
        feed.moveTo(wire, feed.readyBy(bySeconds), latencyOf(link, (feed.head as Train).bytes));
      }
      const untilSeconds = Math.min(frontSeconds, feed.knownUntilSeconds);
      wire.publish(untilSeconds + this.fifo.leastLatencySeconds);
      reachedSeconds = Math.min(reachedSeconds, untilSeconds);
    }
    return reachedSeconds;
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    if (!this.isPureDelay) this.fifo.saveTo(checkpoint, nowSeconds);
  }

  flush(nowSeconds: number): void {
    this.fifo.transmitter.flush(nowSeconds);
  }

  expel(): void {}

  adopt({ waitingBytes, lawState }: QueueHandover, nowSeconds: number): void {
    const { fifo, hops } = this;
    const packetBytes = Math.max(1, ...hops.map((hop) => hop.traffic.packetBytes));
    const packets = Math.round(waitingBytes / packetBytes);
    fifo.course = new LawCourse(fifo.course.law, this.context, lawState);
    fifo.transmitter.secondsPerByte = secondsPerByteOf(this.link);
    if (packets > 0) fifo.transmitter.occupy(packets, packets * packetBytes, nowSeconds);
  }

  readBacklog(backlog: Backlog, nowSeconds: number): void {
    this.fifo.transmitter.readBacklog(backlog, nowSeconds);
  }

  readCondition(condition: QueueCondition, hop: Hop | undefined, nowSeconds: number): void {
    condition.waitSeconds = condition.dropRatio = condition.markRatio = 0;
    if (this.isPureDelay) return;
    const { transmitter, course } = this.fifo;
    // A tracer must not wait for the burst that it is part of.
    condition.waitSeconds = transmitter.waitSecondsAt(nowSeconds, hop ? nowSeconds - TRACER_SLACK_SECONDS : nowSeconds);
    // A flow's own losses are told one by one.
    if (hop) {
      condition.dropRatio = Number(hop.fates.befallsSyn("dropped", nowSeconds));
      return;
    }
    const { law } = course;
    const [state, load] = [course.stateAt(nowSeconds), this.loadAt(nowSeconds)];
    const earlyRatio = law.earlyRatio(state, 0, load, load.packetBytes);
    const isFull = load.waitingBytes + load.packetBytes / 2 >= law.capacityBytes(load.packetBytes);
    condition.markRatio = isFull ? 0 : earlyRatio * law.markShare(state, 0, load);
    condition.dropRatio = isFull ? 1 : earlyRatio - condition.markRatio;
    if (condition.waitSeconds > 0) condition.waitSeconds += load.packetBytes * transmitter.secondsPerByte;
  }

  lawStateAt(nowSeconds: number): Float64Array {
    return this.fifo.course.stateAt(nowSeconds);
  }

  variable(name: string, nowSeconds: number): number | undefined {
    return this.fifo.course.law.variable(name, this.lawStateAt(nowSeconds), 0, this.loadAt(nowSeconds));
  }

  private loadAt(nowSeconds: number): QueueLoad {
    const { backlog } = this;
    const { packetBytes, arrivingBytesPerSecond } = this.fifo.course.load;
    this.readBacklog(backlog, nowSeconds);
    const { waitingBytes, waitingPackets } = backlog;
    return {
      waitingBytes,
      arrivingBytesPerSecond,
      packetBytes: waitingBytes > 0 ? waitingBytes / waitingPackets : packetBytes,
    };
  }

  private canNeverQueue(law: FluidQueueLaw): boolean {
    const { hops, link } = this;
    if (hops.length === 0) return false;
    const bytesPerSecond = (1 + 1e-12) / secondsPerByteOf(link);
    const sizes = hops.map((hop) => Math.max(1, hop.traffic.packetBytes));
    const [leastBytes, mostBytes] = [Math.min(...sizes), Math.max(...sizes)];
    const places = law.capacityBytes(mostBytes) / mostBytes - 0.5;
    const isAcks = hops.every((hop) => hop.traffic.role === "acks");
    if (places <= 0 || (law.stateCount > 0 && link.queue.settings.kind !== "red")) return false;
    if (this.fifo.course.state[0] > 0) return false;
    if (hops.length === 1) return peakArrival(hops[0]) <= bytesPerSecond;
    if (isAcks && places >= hops.length - 1 && peakAckArrival(hops) <= NEGLIGIBLE_ACK_LOAD * bytesPerSecond)
      return true;
    const upstream = hops[0].previous?.link;
    if (!upstream || hops.some((hop) => hop.previous?.link !== upstream)) return false;
    return mostBytes / leastBytes / secondsPerByteOf(upstream) <= bytesPerSecond;
  }
}
