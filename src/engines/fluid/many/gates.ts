import { meanLossRatio } from "../../../models/errors/fluid-loss.js";
import { type FluidQueueLaw, labelOf } from "../../../models/queues/fluid-queue-law.js";
import { fluidLawOf } from "../../../models/queues/index.js";
import { StatelessLaw } from "../../../models/queues/stateless-law.js";
import { type LinkCounters, zeroLinkCounters } from "../../../network/link-control.js";
import type { QueueSettings } from "../../../network/queue.js";
import type { Link, Route } from "../../../network/topology.js";
import { type Bundle, passesNothing } from "./bundle.js";
import * as cell from "./cells.js";
import { FifoBank } from "./fifo-bank.js";
import { LaneQueue } from "./lane-queue.js";
import { expectFractions } from "./number-storage.js";
import type { Solution } from "./solution.js";

const NO_ROWS: readonly number[] = [];

/** A link that flows cross. Until its load nears its bandwidth it is a pure delay, and has no equations. */
export class Hop {
  readonly bundles: Bundle[] = [];
  /** Its number in the bank of FIFOs, or -1. */
  fifo = -1;
  lanes: LaneQueue | undefined = undefined;
  /** The gates of its queue. */
  rows = NO_ROWS;
  /** A little above its load, while it is a pure delay. */
  watchedBytesPerSecond = 0;
  /** The number of bundles when the links upstream were last found too slow to fill it. */
  shieldedBundles = -1;
  /** What it had counted when it began to queue. */
  earlierCounters: LinkCounters | undefined = undefined;

  constructor(readonly link: Link) {
    expectFractions(this, "fifo", "shieldedBundles");
  }

  get queues(): boolean {
    return this.fifo >= 0 || this.lanes !== undefined;
  }
}

/** A scheduler taken for a FIFO the size of one of its lanes. */
class PlainBuffer extends StatelessLaw {
  constructor(private readonly scheduled: FluidQueueLaw) {
    super();
  }

  capacityBytes(packetBytes: number): number {
    return this.scheduled.capacityBytes(packetBytes);
  }
}

/** Everything in an island that can delay or lose packets. A gate is known by its row in the table. */
export class Gates {
  readonly fifos: FifoBank;
  readonly laneQueues: LaneQueue[] = [];
  private readonly hops = new Map<Link, Hop>();
  private readonly lossRows = new Map<string, number>();
  /** The gates at which a link has ever lost packets outside its queue: before its monitor, and after it. */
  private readonly errorRows = new Map<Hop, readonly [Set<number>, Set<number>]>();
  private readonly laws = new Map<QueueSettings, Map<number, FluidQueueLaw>>();

  constructor(
    private readonly solution: Solution,
    /** If not, a scheduler is taken for one FIFO. */
    private readonly hasLanes: boolean,
  ) {
    this.fifos = new FifoBank(solution);
  }

  find(link: Link): Hop | undefined {
    return this.hops.get(link);
  }

  hopOf(link: Link): Hop {
    let hop = this.hops.get(link);
    if (!hop) this.hops.set(link, (hop = new Hop(link)));
    return hop;
  }

  /** Links alike share one law, unless it has lanes. */
  lawOf(link: Link): FluidQueueLaw {
    let byBandwidth = this.laws.get(link.queue.settings);
    if (!byBandwidth) this.laws.set(link.queue.settings, (byBandwidth = new Map<number, FluidQueueLaw>()));
    const law = byBandwidth.get(link.bitsPerSecond) ?? fluidLawOf(link);
    if (!law.scheduler) byBandwidth.set(link.bitsPerSecond, law);
    return law;
  }

  /** Gives a link the equations of a queue, or new ones after an edit. */
  equip(hop: Hop, bytesPerSecond: number, packetBytes: number): void {
    let law = this.lawOf(hop.link);
    if (law.scheduler && !this.hasLanes) law = new PlainBuffer(law);
    if (!law.scheduler) {
      hop.lanes = undefined;
      if (hop.fifo >= 0) this.fifos.setLaw(hop.fifo, law);
      else hop.fifo = this.fifos.add(hop.link, law, bytesPerSecond, packetBytes);
    } else if (!hop.lanes?.setLaw(law)) {
      hop.fifo = -1;
      hop.lanes = new LaneQueue(this.solution, law);
      this.laneQueues.push(hop.lanes);
    }
    hop.rows = hop.lanes?.rows ?? [this.fifos.rowOf(hop.fifo)];
    this.solution.queues.open(hop);
  }

  /** A link that has just begun to queue has still to send what the queues before it hold. */
  expect(hop: Hop, bytes: number, packets: number): void {
    this.solution.queues.hold(hop, bytes, packets, false);
  }

  /** Drops what waits in a queue. */
  flush(hop: Hop, nowSeconds: number): void {
    if (!hop.earlierCounters) return;
    const { waitingPackets, waitingBytes } = this.countersOf(hop, nowSeconds);
    hop.earlierCounters.droppedPackets += waitingPackets;
    hop.earlierCounters.droppedBytes += waitingBytes;
    this.solution.queues.empty(hop);
    if (hop.fifo >= 0) this.fifos.setWaiting(hop.fifo, 0);
  }

  /** Appends the gates that packets of this size meet on a route, in order. */
  listAlong(route: Route, hops: readonly Hop[], flowId: number, packetBytes: number, rows: number[]): void {
    for (const hop of hops) {
      const { link } = hop;
      if (passesNothing(link)) return void rows.push(this.errorRow(hop, 0, 1, 0));
      if (link.errorsBeforeQueue.length > 0) this.listErrors(hop, 0, packetBytes, rows);
      if (hop.lanes) rows.push(hop.lanes.rowOf(labelOf(flowId, route), packetBytes));
      else if (hop.fifo >= 0) rows.push(this.fifos.rowOf(hop.fifo));
      if (link.errorsAfterWire.length > 0) this.listErrors(hop, 1, packetBytes, rows);
    }
    if (!route.arrives) rows.push(this.lossRow(1, 0));
  }

  /** A gate that hits a fixed share of the packets. Equal ones are one, so that flows through them stay alike. */
  lossRow(ratio: number, markShare: number): number {
    const key = `${ratio} ${markShare}`;
    let row = this.lossRows.get(key);
    if (row === undefined) {
      const { gates } = this.solution;
      this.lossRows.set(key, (row = gates.addRow()));
      gates.set(row + cell.EARLY_PER_PACKET, ratio);
      gates.set(row + cell.MARK_SHARE, markShare);
    }
    return row;
  }

  observe(state: Float64Array): void {
    this.fifos.observe(state);
    for (const queue of this.laneQueues) queue.observe(state);
  }

  derive(state: Float64Array, slope: Float64Array): void {
    this.fifos.derive(state, slope);
    for (const queue of this.laneQueues) queue.derive(state, slope);
  }

  isAtRest(): boolean {
    return (
      this.fifos.isAtRest() && this.solution.queues.isAtRest() && this.laneQueues.every((queue) => queue.isAtRest())
    );
  }

  /** The gates that packets meet before the monitor of one of these links, and the part of each that lies there. */
  gatesBefore(hops: readonly Hop[], position: number): Map<number, number> {
    const [before, all] = [new Map<number, number>(), new Map<number, number>()];
    const count = (rows: Iterable<number>, isBefore: boolean): void => {
      for (const row of rows) {
        all.set(row, (all.get(row) ?? 0) + 1);
        if (isBefore) before.set(row, (before.get(row) ?? 0) + 1);
      }
    };
    hops.forEach((hop, index) => {
      const [early, late] = this.errorRows.get(hop) ?? [NO_ROWS, NO_ROWS];
      count(early, index <= position);
      count(hop.rows, index < position);
      count(late, index < position);
    });
    for (const [row, times] of before) before.set(row, times / (all.get(row) as number));
    return before;
  }

  /** The share of all that has got into these links' queues that has left them. */
  releasedShare(hops: readonly Hop[], count: number, timeSeconds: number): number {
    let share = 1;
    for (let index = 0; index < count; index++) {
      if (hops[index].queues) share *= this.solution.queues.releasedShare(hops[index], timeSeconds);
    }
    return share;
  }

  /** The counters of a link that queues. */
  countersOf(hop: Hop, timeSeconds: number): LinkCounters {
    const { gates } = this.solution;
    const counters = { ...(hop.earlierCounters ?? zeroLinkCounters()) };
    this.solution.queues.addTo(counters, hop, timeSeconds);
    for (const row of hop.rows) counters.markedPackets += gates.totalAt(row + cell.MARKED_PACKETS, timeSeconds);
    counters.arrivedPackets = counters.departedPackets + counters.droppedPackets + counters.waitingPackets;
    counters.arrivedBytes = counters.departedBytes + counters.droppedBytes + counters.waitingBytes;
    return counters;
  }

  private listErrors(hop: Hop, side: 0 | 1, packetBytes: number, rows: number[]): void {
    for (const model of side === 0 ? hop.link.errorsBeforeQueue : hop.link.errorsAfterWire) {
      const ratio = meanLossRatio(model, packetBytes);
      if (ratio > 0) rows.push(this.errorRow(hop, side, ratio, model.marksInsteadOfDropping ? 1 : 0));
    }
  }

  private errorRow(hop: Hop, side: 0 | 1, ratio: number, markShare: number): number {
    const row = this.lossRow(ratio, markShare);
    let sides = this.errorRows.get(hop);
    if (!sides) this.errorRows.set(hop, (sides = [new Set(), new Set()]));
    sides[side].add(row);
    return row;
  }
}
