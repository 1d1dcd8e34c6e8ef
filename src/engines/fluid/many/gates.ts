import { meanLossRatio } from "../../../models/errors/fluid-loss.js";
import { type FluidQueueLaw, labelOf } from "../../../models/queues/fluid-queue-law.js";
import { fluidLawOf } from "../../../models/queues/index.js";
import { StatelessLaw } from "../../../models/queues/stateless-law.js";
import type { ErrorModel } from "../../../network/error-model.js";
import { type LinkCounters, zeroLinkCounters } from "../../../network/link-control.js";
import type { QueueSettings } from "../../../network/queue.js";
import type { Link, Route } from "../../../network/topology.js";
import { type Bundle, passesNothing } from "./bundle.js";
import * as cell from "./cells.js";
import { FifoBank } from "./fifo-bank.js";
import { LaneQueue } from "./lane-queue.js";
import type { Solution } from "./solution.js";

/** A link that flows cross. Until its load nears its bandwidth it is a pure delay, and has no equations. */
export class Hop {
  readonly bundles: Bundle[] = [];
  /** Its number in the bank of FIFOs, or -1. */
  fifo = -1;
  lanes: LaneQueue | undefined = undefined;
  /** A little above its load, while it is a pure delay. */
  watchedBytesPerSecond = 0;
  /** The number of bundles when the links upstream were last found too slow to fill it. */
  shieldedBundles = -1;
  /** What it had counted when it began to queue. */
  earlierCounters: LinkCounters | undefined = undefined;

  constructor(readonly link: Link) {}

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
  }

  /** Drops what waits in a FIFO. */
  flush(hop: Hop, nowSeconds: number): void {
    if (hop.fifo < 0 || !hop.earlierCounters) return;
    const { waitingPackets, waitingBytes } = this.countersOf(hop, nowSeconds);
    hop.earlierCounters.droppedPackets += waitingPackets;
    hop.earlierCounters.droppedBytes += waitingBytes;
    this.fifos.setWaiting(hop.fifo, 0);
  }

  /** Appends the gates that packets of this size meet on a route, in order. */
  listAlong(route: Route, hops: readonly Hop[], flowId: number, packetBytes: number, rows: number[]): void {
    for (const hop of hops) {
      const { link } = hop;
      if (passesNothing(link)) return void rows.push(this.lossRow(1, 0));
      if (link.errorsBeforeQueue.length > 0) this.listErrors(link.errorsBeforeQueue, packetBytes, rows);
      if (hop.lanes) rows.push(hop.lanes.rowOf(labelOf(flowId, route), packetBytes));
      else if (hop.fifo >= 0) rows.push(this.fifos.rowOf(hop.fifo));
      if (link.errorsAfterWire.length > 0) this.listErrors(link.errorsAfterWire, packetBytes, rows);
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
    return this.fifos.isAtRest() && this.laneQueues.every((queue) => queue.isAtRest());
  }

  rowsOf(hop: Hop): number[] {
    return hop.lanes?.rows ?? (hop.fifo >= 0 ? [this.fifos.rowOf(hop.fifo)] : []);
  }

  /** The share of all that has got into these links' queues that has left them. */
  releasedShare(hops: readonly Hop[], count: number, timeSeconds: number): number {
    const { gates } = this.solution;
    let share = 1;
    for (let index = 0; index < count; index++) {
      const hop = hops[index];
      if (hop.fifo < 0) continue;
      const row = this.fifos.rowOf(hop.fifo);
      const waiting = gates.valueAt(row + cell.WAITING_BYTES, timeSeconds);
      const departed = (hop.earlierCounters?.departedBytes ?? 0) + gates.totalAt(row + cell.SERVED_BYTES, timeSeconds);
      if (waiting > 0) share *= departed / (departed + waiting);
    }
    return share;
  }

  /** The counters of a link that queues. */
  countersOf(hop: Hop, timeSeconds: number): LinkCounters {
    const { gates } = this.solution;
    const counters = { ...(hop.earlierCounters ?? zeroLinkCounters()) };
    for (const row of this.rowsOf(hop)) {
      counters.departedPackets += gates.totalAt(row + cell.SERVED_PACKETS, timeSeconds);
      counters.departedBytes += gates.totalAt(row + cell.SERVED_BYTES, timeSeconds);
      counters.droppedPackets += gates.totalAt(row + cell.DROPPED_PACKETS, timeSeconds);
      counters.droppedBytes += gates.totalAt(row + cell.DROPPED_BYTES, timeSeconds);
      counters.markedPackets += gates.totalAt(row + cell.MARKED_PACKETS, timeSeconds);
      counters.waitingPackets += gates.valueAt(row + cell.WAITING_PACKETS, timeSeconds);
      counters.waitingBytes += gates.valueAt(row + cell.WAITING_BYTES, timeSeconds);
      counters.waitingPacketSeconds += gates.totalAt(row + cell.WAITING_PACKETS, timeSeconds);
      counters.waitingByteSeconds += gates.totalAt(row + cell.WAITING_BYTES, timeSeconds);
    }
    counters.arrivedPackets = counters.departedPackets + counters.droppedPackets + counters.waitingPackets;
    counters.arrivedBytes = counters.departedBytes + counters.droppedBytes + counters.waitingBytes;
    return counters;
  }

  private listErrors(models: readonly ErrorModel[], packetBytes: number, rows: number[]): void {
    for (const model of models) {
      const ratio = meanLossRatio(model, packetBytes);
      if (ratio > 0) rows.push(this.lossRow(ratio, model.marksInsteadOfDropping ? 1 : 0));
    }
  }
}
