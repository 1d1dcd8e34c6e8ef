import { meanDropRatio } from "../../models/errors/fluid-loss.js";
import type { RoundTripMix } from "../../models/pool/clumping.js";
import type { FlowLabel } from "../../models/queues/fluid-queue-law.js";
import { LONGEST_WAIT_SECONDS } from "../../models/queues/lane-bank.js";
import { BOUND_NAMES } from "../../network/queue.js";
import type { Link } from "../../network/topology.js";
import type { QueueCondition } from "../../engines/fluid/method.js";
import { Backlog } from "./backlog.js";
import { BoundTracker } from "./bounds.js";
import { SteppedCounters } from "./counters.js";
import type { FlowAtLink } from "./flow-at-link.js";
import { Service } from "./service.js";
import type { StepGrid } from "./tally.js";

/** After this many steps with no traffic, any average or controller has come to rest. */
const LONGEST_REST_STEPS = 100_000;

export const NO_WAIT: QueueCondition = { waitSeconds: 0, dropRatio: 0, markRatio: 0 };

/** A link's queue, one step at a time (Jansen et al., section 4.3). */
export class Station {
  readonly counters: SteppedCounters;
  readonly mix: RoundTripMix = { flows: 0, rounds: 0, squares: 0 };
  /** Only a FIFO has them. */
  bounds: BoundTracker | undefined = undefined;

  private visits: FlowAtLink[] = [];
  private backlogs: Backlog[] = [];
  /** By lane, in this step. */
  private readonly offeredPackets: number[] = [];
  private service: Service;
  private kind: string;
  private isFlushDue = false;
  private steppedSeconds = 0;

  constructor(
    readonly link: Link,
    private readonly grid: StepGrid,
    wantsBounds: boolean,
  ) {
    this.counters = new SteppedCounters(grid);
    this.service = new Service(link, grid.stepSeconds);
    this.kind = link.queue.settings.kind;
    if (wantsBounds && !this.service.law.scheduler) this.bounds = new BoundTracker();
  }

  add(visit: FlowAtLink): void {
    this.visits.push(visit);
    this.accommodate(visit);
  }

  linkChanged(): void {
    const { link } = this;
    const isSameKind = this.kind === link.queue.settings.kind;
    this.service = new Service(link, this.grid.stepSeconds, isSameKind ? this.service : undefined);
    this.kind = link.queue.settings.kind;
    this.isFlushDue ||= !link.isUp || !isSameKind;
    for (const visit of this.visits) this.accommodate(visit);
  }

  /** Returns whether it has anything to do in the next step. */
  step(): boolean {
    const isAwaited = this.openInboxes();
    const { load } = this.service;
    const holdsFluid = this.counters.front.waitingBytes > 0 || this.bounds?.isEmpty === false;
    if (load.arrivingBytesPerSecond === 0 && !holdsFluid) return isAwaited;
    this.counters.beginStep();
    this.rest();
    if (this.isFlushDue) for (const backlog of this.backlogs) this.dropFrom(backlog, Infinity);
    this.isFlushDue = false;
    load.waitingBytes = this.counters.front.waitingBytes;
    this.dropEarly();
    this.service.advance();
    this.admit();
    this.send();
    // What it has just sent is awaited somewhere.
    return true;
  }

  waitSeconds(laneIndex: number): number {
    const { waitingBytes } = this.backlogs[laneIndex];
    if (waitingBytes <= 0) return 0;
    const { bank, scheduler } = this.service;
    const pushedOut = scheduler.dropsFront ? bank.arrivingBytesPerSecond[laneIndex] * bank.dropRatio[laneIndex] : 0;
    return Math.min(LONGEST_WAIT_SECONDS, waitingBytes / (bank.servedBytesPerSecond[laneIndex] + pushedOut));
  }

  condition(flow: FlowLabel | undefined): QueueCondition {
    const { service } = this;
    const laneIndex = flow ? service.bank.lanes.indexOf(service.scheduler.laneOf(flow)) : 0;
    const isBusy = laneIndex >= 0 && this.steppedSeconds === this.grid.frontSeconds;
    if (!isBusy) return NO_WAIT;
    const earlyRatio = service.earlyRatio(service.load);
    const markRatio = earlyRatio * service.markShare();
    const dropRatio = 1 - (1 - earlyRatio + markRatio) * (1 - service.bank.dropRatio[laneIndex]);
    return { waitSeconds: this.waitSeconds(laneIndex), dropRatio, markRatio };
  }

  variable(name: string, nowSeconds: number): number | undefined {
    if (BOUND_NAMES.some((bound) => bound === name)) return this.bounds?.[name as (typeof BOUND_NAMES)[number]];
    const { law, state, load } = this.service;
    return law.variable(name, state, 0, { ...load, waitingBytes: this.counters.at(nowSeconds).waitingBytes });
  }

  private accommodate(visit: FlowAtLink): void {
    const { link } = this;
    const { packetBytes } = visit.traffic;
    visit.lossRatio = visit.idleLossRatio = link.isUp ? meanDropRatio(link.errorsBeforeQueue, packetBytes) : 1;
    visit.wireLossRatio = meanDropRatio(link.errorsAfterWire, packetBytes);
    visit.laneIndex = this.service.laneIndexOf(visit.traffic.label);
    this.backlogs[visit.laneIndex] ??= new Backlog(this.grid);
  }

  /** Takes in what is due, less what the error models in front of the queue drop. Returns whether more will come. */
  private openInboxes(): boolean {
    const { link, grid } = this;
    let [bytes, packets, isAwaited, hasLeftovers] = [0, 0, false, false];
    for (const visit of this.visits) {
      const { inbox, traffic } = visit;
      inbox.open();
      isAwaited ||= inbox.isAwaited;
      hasLeftovers ||= visit.isAbandoned;
      visit.lossRatio = visit.idleLossRatio;
      visit.overflowRatio = visit.markRatio = 0;
      if (inbox.packets === 0) continue;
      const perSecond = inbox.packets / grid.stepSeconds;
      visit.lossRatio = meanDropRatio(link.errorsBeforeQueue, traffic.packetBytes, perSecond);
      visit.wireLossRatio = meanDropRatio(link.errorsAfterWire, traffic.packetBytes, perSecond);
      if (visit.lossRatio > 0) visit.corrupted.add(inbox.packets * visit.lossRatio);
      packets += inbox.packets * (1 - visit.lossRatio);
      bytes += inbox.packets * (1 - visit.lossRatio) * traffic.packetBytes;
    }
    if (hasLeftovers) this.visits = this.visits.filter((visit) => !visit.isAbandoned);
    const { load } = this.service;
    load.arrivingBytesPerSecond = bytes / grid.stepSeconds;
    if (packets > 0) load.packetBytes = bytes / packets;
    return isAwaited;
  }

  /** Lets the law live through the steps in which the link had nothing to do. */
  private rest(): void {
    const { service, grid } = this;
    const idleSteps = Math.round((grid.frontSeconds - this.steppedSeconds) / grid.stepSeconds) - 1;
    this.steppedSeconds = grid.frontSeconds;
    if (idleSteps <= 0 || service.state.length === 0) return;
    const { arrivingBytesPerSecond } = service.load;
    service.load.arrivingBytesPerSecond = service.load.waitingBytes = 0;
    service.bank.arrivingBytesPerSecond.fill(0);
    service.bank.waitingBytes.fill(0);
    for (let left = Math.min(idleSteps, LONGEST_REST_STEPS); left > 0 && service.advance();) left--;
    service.load.arrivingBytesPerSecond = arrivingBytesPerSecond;
  }

  /** Applies a FIFO's early drops and marks, and tells the bank what is left for each lane. */
  private dropEarly(): void {
    const { service, offeredPackets, grid } = this;
    const { bank } = service;
    const { front } = this.counters;
    const markShare = service.markShare();
    bank.arrivingBytesPerSecond.fill(0);
    for (let i = 0; i < bank.lanes.length; i++) offeredPackets[i] = 0;
    for (const visit of this.visits) {
      const { inbox, traffic, laneIndex } = visit;
      const packets = inbox.packets * (1 - visit.lossRatio);
      if (packets === 0) continue;
      front.arrivedPackets += packets;
      front.arrivedBytes += packets * traffic.packetBytes;
      const earlyRatio = service.earlyRatio(traffic);
      visit.markRatio = traffic.isEcnCapable ? earlyRatio * markShare : 0;
      const kept = this.refuse(visit, this.link.isUp ? earlyRatio - visit.markRatio : 1);
      offeredPackets[laneIndex] += kept;
      bank.arrivingBytesPerSecond[laneIndex] += (kept * traffic.packetBytes) / grid.stepSeconds;
    }
    for (let i = 0; i < bank.lanes.length; i++) {
      const { waitingBytes, waitingPackets } = this.backlogs[i];
      bank.waitingBytes[i] = waitingBytes;
      // A limit in packets is on what waits, whatever arrives in this one step.
      const packets = waitingPackets + offeredPackets[i];
      if (packets > 0)
        bank.packetBytes[i] = (waitingBytes + bank.arrivingBytesPerSecond[i] * grid.stepSeconds) / packets;
    }
  }

  private admit(): void {
    const { bank, scheduler } = this.service;
    for (const visit of this.visits) {
      const { inbox, laneIndex } = visit;
      if (inbox.packets === 0) continue;
      visit.overflowRatio = (1 - visit.lossRatio) * bank.dropRatio[laneIndex];
      const kept = this.refuse(visit, scheduler.dropsFront ? 0 : bank.dropRatio[laneIndex]);
      if (kept > 0) this.backlogs[laneIndex].add(visit, kept, inbox.delaySumSeconds / inbox.packets);
      if (scheduler.dropsFront) visit.lossRatio += visit.overflowRatio;
      if (visit.markRatio === 0) continue;
      visit.marked.add(kept * visit.markRatio);
      this.counters.front.markedPackets += kept * visit.markRatio;
    }
  }

  private send(): void {
    const { bank, scheduler } = this.service;
    const { stepSeconds } = this.grid;
    let [waitingPackets, waitingBytes] = [0, 0];
    for (let i = 0; i < bank.lanes.length; i++) {
      const backlog = this.backlogs[i];
      if (scheduler.dropsFront)
        this.dropFrom(backlog, bank.arrivingBytesPerSecond[i] * bank.dropRatio[i] * stepSeconds);
      backlog.take(bank.servedBytesPerSecond[i] * stepSeconds, "send");
      waitingPackets += backlog.waitingPackets;
      waitingBytes += backlog.waitingBytes;
    }
    this.counters.endStep(waitingPackets, waitingBytes);
    const sendableBytes = (this.link.bitsPerSecond / 8) * stepSeconds;
    const arrivedBytes = bank.arrivingBytesPerSecond[0] * stepSeconds;
    this.bounds?.step(arrivedBytes, sendableBytes, scheduler.laneCapacityBytes(bank, 0), stepSeconds);
  }

  /** Drops this share of what is left of a flow's arrivals, and returns the packets that it keeps. */
  private refuse(visit: FlowAtLink, ratio: number): number {
    const packets = visit.inbox.packets * (1 - visit.lossRatio);
    if (ratio <= 0) return packets;
    const { front } = this.counters;
    const dropped = packets * Math.min(1, ratio);
    visit.dropped.add(dropped);
    visit.lossRatio += (1 - visit.lossRatio) * Math.min(1, ratio);
    front.droppedPackets += dropped;
    front.droppedBytes += dropped * visit.traffic.packetBytes;
    return packets - dropped;
  }

  private dropFrom(backlog: Backlog, bytes: number): void {
    const { front } = this.counters;
    const { waitingPackets, waitingBytes } = backlog;
    backlog.take(bytes, "drop");
    front.droppedPackets += waitingPackets - backlog.waitingPackets;
    front.droppedBytes += waitingBytes - backlog.waitingBytes;
  }
}
