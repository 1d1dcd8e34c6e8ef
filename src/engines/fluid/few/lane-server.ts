import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { mix, uniformAt } from "../../../models/few/draws.js";
import { Samples } from "../../../models/few/samples.js";
import { INSTANT_SECONDS } from "../../../models/few/train.js";
import type { FluidQueueLaw, FluidScheduler } from "../../../models/queues/fluid-queue-law.js";
import { LaneBank } from "../../../models/queues/lane-bank.js";
import type { Link } from "../../../network/topology.js";
import type { CarrierContext, QueueCondition, QueueHandover } from "../carrier.js";
import type { Hop } from "./hop.js";
import { Lane, serveInOrder, Tenant } from "./lane.js";
import {
  type Backlog,
  latencyOf,
  leastLatencyOf,
  secondsPerByteOf,
  type Server,
  TRACER_SLACK_SECONDS,
} from "./server.js";

/** A step lasts at least this many transmissions, and this share of the shortest round trip. */
const STEP_PACKETS = 2;
const STEP_ROUND_TRIPS = 0.04;

interface Sample extends Readonly<Backlog> {
  readonly seconds: number;
  readonly state: Float64Array;
  readonly lanes: readonly Lane[];
  readonly waitSeconds: Float64Array;
}

/**
 * A link whose scheduler shares it between lanes. A packet's departure depends on later arrivals, so this takes steps:
 * short ones while backlogs change, and ever longer ones while they do not.
 */
export class LaneServer implements Server {
  private lanes: Lane[] = [];
  /** The indices of the lanes that wait in one line. */
  private fifos: number[][] = [];
  private hops: readonly Hop[] = [];
  private bank: LaneBank;
  private state: Float64Array;
  private rates: Float64Array;
  private leastStepSeconds = 0.5;
  private packetSeconds = 0.5;
  private leastLatencySeconds = 0.5;
  private stepSeconds = 0.5;
  private draws = 0;
  private latest: Sample;
  private readonly samples: Samples<Sample>;

  constructor(
    private readonly link: Link,
    private law: FluidQueueLaw,
    private readonly context: CarrierContext,
  ) {
    this.bank = new LaneBank(this.scheduler, []);
    this.state = this.rates = new Float64Array(0);
    this.follow(law);
    const none = { waitingPackets: 0, waitingBytes: 0, waitingPacketSeconds: 0, waitingByteSeconds: 0 };
    this.latest = { ...none, seconds: context.clock.nowSeconds, state: this.state, lanes: [], waitSeconds: this.rates };
    this.samples = new Samples(this.latest);
  }

  get isHolding(): boolean {
    return this.lanes.some((lane) => lane.packets > 0);
  }

  private get key(): number {
    return mix(this.context.options.seed, this.link.id);
  }

  private get scheduler(): FluidScheduler {
    return this.law.scheduler as FluidScheduler;
  }

  configure(hops: readonly Hop[], law: FluidQueueLaw): void {
    this.follow(law);
    const old = this.lanes;
    const lanes = new Map<number, Lane>();
    for (const hop of hops) {
      // A hop keeps its lane for as long as it has traffic waiting there.
      const home = old.find((lane) => lane.tenants.some((tenant) => tenant.hop === hop && tenant.held.head));
      const id = home?.id ?? this.scheduler.laneOf(hop.traffic.label);
      const before = old.find((lane) => lane.id === id);
      const lane = lanes.get(id) ?? Object.assign(new Lane(id), before, { tenants: [] });
      lane.tenants.push(before?.tenants.find((tenant) => tenant.hop === hop) ?? new Tenant(hop));
      lanes.set(id, lane);
      hop.peakBytesPerSecond = Infinity;
      hop.wire.toleranceSeconds = hop.traffic.resolutionSeconds;
    }
    this.hops = hops;
    this.leastLatencySeconds = leastLatencyOf(this.link, hops);
    this.lanes = [...lanes.values()];
    this.bank = new LaneBank(this.scheduler, [...lanes.keys()]);
    this.packetSeconds = Math.max(...hops.map((hop) => hop.traffic.packetBytes)) * secondsPerByteOf(this.link);
    const fifoIds = this.lanes.map(({ id }) => this.scheduler.fifoOf?.(id) ?? id);
    this.fifos = [...new Set(fifoIds)].map((fifoId) => [...fifoIds.keys()].filter((i) => fifoIds[i] === fifoId));
    const roundTripSeconds = Math.min(...hops.map((hop) => hop.traffic.roundTripSeconds));
    this.stepSeconds = this.leastStepSeconds = Math.max(
      STEP_PACKETS * this.packetSeconds,
      STEP_ROUND_TRIPS * roundTripSeconds,
    );
  }

  advance(frontSeconds: number): number {
    let untilSeconds = frontSeconds;
    for (const { feed } of this.hops) untilSeconds = Math.min(untilSeconds, feed.knownUntilSeconds);
    while (this.latest.seconds < untilSeconds) this.step(Math.min(untilSeconds, this.stepEnd()), untilSeconds);
    for (const { wire } of this.hops) wire.publish(untilSeconds + this.leastLatencySeconds);
    return untilSeconds;
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    checkpoint.keep(this);
    this.samples.saveTo(checkpoint, nowSeconds);
    for (const lane of this.lanes) lane.saveTo(checkpoint, nowSeconds);
  }

  flush(nowSeconds: number): void {
    for (const lane of this.lanes)
      for (const tenant of lane.tenants) lane.discard(tenant, Infinity, "vanished", nowSeconds);
  }

  expel(hop: Hop, nowSeconds: number): void {
    for (const lane of this.lanes) {
      const held = lane.tenants.find((tenant) => tenant.hop === hop)?.held;
      while (held?.head) {
        const { bytes, cargo, ageSeconds } = held.head;
        const count = held.readyBy(Infinity);
        const firstSeconds = Math.max(hop.wire.lastSeconds, nowSeconds + latencyOf(this.link, bytes));
        const lastSeconds = firstSeconds + count * bytes * secondsPerByteOf(this.link);
        hop.wire.add(
          firstSeconds,
          lastSeconds,
          count,
          held.headSegment,
          bytes,
          cargo,
          ageSeconds + firstSeconds - held.headSeconds,
        );
        lane.remove(held, count);
      }
    }
  }

  /** The backlog is left to build up again, as nothing tells whose it was. */
  adopt({ lawState }: QueueHandover): void {
    if (lawState.length === this.state.length) this.state = Float64Array.from(lawState);
  }

  readBacklog(backlog: Backlog, nowSeconds: number): void {
    const [before, after = before] = this.samples.around(nowSeconds);
    const share = after === before ? 0 : (nowSeconds - before.seconds) / (after.seconds - before.seconds);
    const between = (key: keyof Backlog): number => before[key] + share * (after[key] - before[key]);
    backlog.waitingPackets = between("waitingPackets");
    backlog.waitingBytes = between("waitingBytes");
    backlog.waitingPacketSeconds = between("waitingPacketSeconds");
    backlog.waitingByteSeconds = between("waitingByteSeconds");
  }

  readCondition(condition: QueueCondition, hop: Hop | undefined, nowSeconds: number): void {
    const [before, after = before] = this.samples.around(nowSeconds);
    const index = after.lanes.findIndex((lane) => lane.tenants.some((tenant) => tenant.hop === hop));
    const waitSeconds =
      index < 0 ? 0 : (after.lanes[index].waitSecondsAt(nowSeconds - TRACER_SLACK_SECONDS) ?? after.waitSeconds[index]);
    // Whole packets that are held for a fluid's finish would leave the link idle in between.
    condition.waitSeconds = Math.max(0, waitSeconds - this.packetSeconds);
    condition.dropRatio = condition.markRatio = 0;
  }

  lawStateAt(nowSeconds: number): Float64Array {
    return this.samples.around(nowSeconds)[0].state;
  }

  variable(name: string, nowSeconds: number): number | undefined {
    const [{ state, waitingBytes, waitingPackets }] = this.samples.around(nowSeconds);
    const packetBytes = waitingBytes > 0 ? waitingBytes / waitingPackets : 1;
    return this.law.variable(name, state, 0, { waitingBytes, packetBytes, arrivingBytesPerSecond: 0 });
  }

  private follow(law: FluidQueueLaw): void {
    this.law = law;
    if (law.stateCount === this.state.length) return;
    this.state = new Float64Array(law.stateCount);
    this.rates = new Float64Array(law.stateCount);
    law.initialise(this.state, this.rates, 0);
  }

  /** A long step ends where any flow's rate changes. */
  private stepEnd(): number {
    const { seconds } = this.latest;
    let [firstSeconds, cornerSeconds] = [Infinity, Infinity];
    for (const { feed } of this.hops) {
      if (!feed.head) continue;
      const hasBegun = feed.headSeconds <= seconds + feed.head.gapSeconds;
      firstSeconds = Math.min(firstSeconds, feed.headSeconds);
      cornerSeconds = Math.min(cornerSeconds, hasBegun ? feed.head.lastSeconds : feed.headSeconds);
    }
    const leastSeconds = seconds + Math.max(this.leastStepSeconds, 4 * Number.EPSILON * seconds);
    if (firstSeconds > leastSeconds && !this.isHolding) return firstSeconds;
    return Math.max(leastSeconds, Math.min(seconds + this.stepSeconds, cornerSeconds));
  }

  private step(endSeconds: number, untilSeconds: number): void {
    const { lanes, bank, latest, link } = this;
    const seconds = endSeconds - latest.seconds;
    const bySeconds = endSeconds - INSTANT_SECONDS;

    for (const [i, lane] of lanes.entries()) {
      lane.countArrivals(bySeconds);
      const packets = lane.packets + lane.arrivingPackets;
      bank.arrivingBytesPerSecond[i] = lane.arrivingBytes / seconds;
      bank.waitingBytes[i] = lane.bytes - lane.servedBytes;
      if (packets > 0) bank.packetBytes[i] = Math.max(1, (lane.bytes + lane.arrivingBytes) / packets);
    }
    bank.evaluate(this.state, this.rates, 0, 1 / seconds);
    const busyLanes = lanes.filter((lane) => lane.packets + lane.arrivingPackets > 0).length;
    // A round with no evaluations is taken for a lull, and skipped.
    if (busyLanes > 0) this.context.statistics.evaluations++;
    const longestSeconds = this.admit(seconds, bySeconds);
    const linkBytesPerSecond = 1 / secondsPerByteOf(link);
    const spare = bank.servedBytesPerSecond.reduce((left, served) => left - served, linkBytesPerSecond);
    for (const fifo of this.fifos) {
      let [served, waitingBytes] = [0, 0];
      for (const i of fifo) {
        served += bank.servedBytesPerSecond[i];
        waitingBytes += lanes[i].bytes - lanes[i].servedBytes;
      }
      // A lane that gets all it wants is served as fast as its turns come.
      const isCleared = waitingBytes * (1 - 1e-9) <= served * seconds;
      const pace = isCleared ? Math.max(served + spare, linkBytesPerSecond / busyLanes) : served;
      if (served === 0 && !isCleared) continue;
      const sharing = fifo.map((i) => lanes[i]);
      serveInOrder(sharing, served * seconds, latest.seconds, pace, seconds, Math.max(0, link.delaySeconds));
    }
    if (this.state.length > 0) this.state = this.state.map((value, i) => value + seconds * this.rates[i]);
    const isOpenLoop = this.state.length === 0 && this.hops.every((hop) => hop.traffic.role === "open-loop");
    if (!isOpenLoop) this.stepSeconds = this.leastStepSeconds;
    else if (endSeconds < untilSeconds) this.stepSeconds = 2 * Math.min(this.stepSeconds, seconds);
    this.stepSeconds = Math.max(this.leastStepSeconds, Math.min(this.stepSeconds, longestSeconds));
    this.record(endSeconds);
  }

  /** Loses whole packets at the bank's ratios. Returns how long the next step may be. */
  private admit(seconds: number, bySeconds: number): number {
    const { bank, scheduler } = this;
    let longestSeconds = Infinity;
    let isStale = false;
    for (const [i, lane] of this.lanes.entries()) {
      const early = scheduler.earlyRatio(this.state, 0, bank, i) * lane.arrivingPackets;
      const overflow = Math.round(bank.dropRatio[i] * lane.arrivingPackets - early);
      const earlyLost = early > 0 ? Math.floor(early + uniformAt(this.key, this.draws++)) : 0;
      const lost = Math.min(lane.arrivingPackets, earlyLost + overflow);
      if (Math.abs(bank.growthBytesPerSecond[i] * seconds) > 1.5 * bank.packetBytes[i]) longestSeconds = 0;
      // A step's losses are taken from the head at once, so they must be a small part of what waits.
      if (lost > 0 && scheduler.dropsFront) longestSeconds = Math.min(longestSeconds, bank.waitSeconds[i] / 4);
      if (lost > 0 && scheduler.laneCapacityBytes(bank, i) === 0) {
        // A policer must not spend tokens on a part of a packet that it refuses.
        bank.arrivingBytesPerSecond[i] *= 1 - lost / lane.arrivingPackets;
        isStale = true;
      }
      lane.admit(lost, bySeconds, scheduler.dropsFront);
    }
    if (isStale) bank.evaluate(this.state, this.rates, 0, 1 / seconds);
    return longestSeconds;
  }

  private record(seconds: number): void {
    const { latest, lanes, state } = this;
    let [waitingPackets, waitingBytes] = [0, 0];
    for (const { packets, bytes, servedBytes } of lanes) {
      waitingBytes += bytes - servedBytes;
      waitingPackets += bytes > 0 ? packets * (1 - servedBytes / bytes) : 0;
    }
    const halfStep = (seconds - latest.seconds) / 2;
    const waitingPacketSeconds = latest.waitingPacketSeconds + halfStep * (latest.waitingPackets + waitingPackets);
    const waitingByteSeconds = latest.waitingByteSeconds + halfStep * (latest.waitingBytes + waitingBytes);
    const waitSeconds = this.bank.waitSeconds.slice();
    this.latest = {
      seconds,
      state,
      lanes,
      waitSeconds,
      waitingPackets,
      waitingBytes,
      waitingPacketSeconds,
      waitingByteSeconds,
    };
    this.samples.add(this.latest);
  }
}
