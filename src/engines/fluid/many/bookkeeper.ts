import { tfrcReports } from "../tfrc-reports.js";
import * as cell from "./cells.js";
import { EARLY_SUM, type FlowClass, GOOD_SUM, OVERFLOW_SUM, SENT_SUM } from "./flow-class.js";
import type { QueueBook } from "./queue-book.js";
import type { Solution } from "./solution.js";
import { withRoom } from "./table.js";

/** After each step, takes what the classes have sent and lost in it along their paths, so that all counters agree. */
export class Bookkeeper {
  /** See `QueueBook.record`. */
  private offers = new Float64Array(0);
  /** The loss ratio at each gate of the path in hand. */
  private ratios = new Float64Array(0);

  constructor(
    private readonly solution: Solution,
    private readonly queues: QueueBook,
  ) {}

  record(classes: readonly FlowClass[]): void {
    const { gates, integrator } = this.solution;
    this.offers = withRoom(this.offers, 4 * gates.rowCount).fill(0);
    if (integrator.time <= integrator.stepStartTime) return;
    for (const flowClass of classes) {
      this.delay(flowClass);
      this.carry(flowClass);
    }
    this.queues.record(integrator.stepStartTime, integrator.time, this.offers);
  }

  /** The share of its arrivals that a gate has dropped in the last step. */
  dropRatioAt(gate: number): number {
    const at = 4 * this.solution.gates.numberOf(gate);
    return this.offers[at + 3] / (this.offers[at + 1] + this.offers[at + 3]) || 0;
  }

  /** Arrivals are read this far in the past. It may not grow faster than time passes, or they would fall. */
  private delay({ path, row }: FlowClass): void {
    const { gates, classes, integrator } = this.solution;
    const seconds = integrator.time - integrator.stepStartTime;
    let dataSeconds = 0;
    let roundSeconds = 0;
    for (let index = 0; index < path.rows.length; index++) {
      roundSeconds += gates.atEnd[path.rows[index] + cell.WAIT_SECONDS];
      if (index < path.dataGates) dataSeconds = roundSeconds;
    }
    classes.atEnd[row + cell.DATA_LAG] = Math.min(dataSeconds, classes.atStart[row + cell.DATA_LAG] + seconds);
    classes.atEnd[row + cell.ROUND_LAG] = Math.min(roundSeconds, classes.atStart[row + cell.ROUND_LAG] + seconds);
  }

  private carry(flowClass: FlowClass): void {
    const { classes, integrator } = this.solution;
    const { path, traffic, at, row, pooledFlows, directPacketsPerSecond, losses } = flowClass;
    if (pooledFlows === 0 && directPacketsPerSecond === 0) return;
    const { rows, dataGates } = path;
    const seconds = integrator.time - integrator.stepStartTime;
    const dropShare = this.measure(flowClass);
    const { ratios } = this;
    const earlySeconds = dropShare * this.gainOf(at + EARLY_SUM);
    classes.setOverStep(row + cell.EARLY_DROP_RATIO, earlySeconds / seconds);
    const perFlow = this.gainOf(at + SENT_SUM);
    const duplicates = (seconds * (classes.atStart[row + cell.DUPLICATES] + classes.atEnd[row + cell.DUPLICATES])) / 2;
    let packets = Math.max(0, pooledFlows * perFlow + directPacketsPerSecond * seconds);
    const lostByPool = pooledFlows * (perFlow - this.gainOf(at + GOOD_SUM) - duplicates);
    const lostByOthers = directPacketsPerSecond * (earlySeconds + this.gainOf(at + OVERFLOW_SUM));
    const lostPackets = Math.min(packets, Math.max(0, lostByPool + lostByOthers));

    // The step's ends tell where the losses were, and the solver how many.
    let passing = 1;
    for (let index = 0; index < dataGates; index++) {
      ratios[index] *= passing;
      passing -= ratios[index];
    }
    // A queue with hard corners can overflow between two ends at which it does not.
    if (passing === 1 && lostPackets > 0 && dataGates > 0) [ratios[this.fullestGate(flowClass)], passing] = [1, 0];
    const scale = passing < 1 ? lostPackets / (1 - passing) : 0;
    const acks = this.acksFor(flowClass, packets - scale * (1 - passing), lostPackets);
    losses.follow(path);
    losses.arrivedPackets += packets - scale * (1 - passing);
    losses.sentAcks += acks;
    for (let index = 0; index < rows.length; index++) {
      const isData = index < dataGates;
      if (index === dataGates) packets = acks;
      const dropped = ratios[index] * (isData ? scale : packets);
      packets -= dropped;
      losses.packets[index] += dropped;
      this.offer(rows[index], packets, dropped, isData ? traffic.packetBytes : traffic.ackBytes);
    }
  }

  private acksFor(flowClass: FlowClass, arrivedPackets: number, lostPackets: number): number {
    const { traffic, pooledFlows, bundles, roundTripSeconds } = flowClass;
    if (traffic.connection?.sink?.protocol !== "tfrc") return arrivedPackets * traffic.acksPerPacket;
    const { time, stepStartTime } = this.solution.integrator;
    const flows = bundles.reduce((sum, bundle) => sum + bundle.sendingFlows, pooledFlows);
    const rounds =
      (Math.max(1, flows) * (time - stepStartTime)) / (roundTripSeconds + flowClass.rateAt(cell.ROUND_LAG, time));
    return tfrcReports(arrivedPackets, lostPackets, rounds);
  }

  /** Fills `ratios`, and returns the share of the early hits on the data that are drops. */
  private measure({ path, traffic }: FlowClass): number {
    const { atStart, atEnd } = this.solution.gates;
    const ratios = (this.ratios = withRoom(this.ratios, path.rows.length));
    let hits = 0;
    let drops = 0;
    for (let index = 0; index < path.rows.length; index++) {
      const gate = path.rows[index];
      const isData = index < path.dataGates;
      const perPacket = atStart[gate + cell.EARLY_PER_PACKET] + atEnd[gate + cell.EARLY_PER_PACKET];
      const perByte = atStart[gate + cell.EARLY_PER_BYTE] + atEnd[gate + cell.EARLY_PER_BYTE];
      let early = Math.min(1, (perPacket + perByte * (isData ? traffic.packetBytes : traffic.ackBytes)) / 2);
      if (isData) {
        hits += early;
        if (traffic.usesEcn) early *= 1 - Math.max(atStart[gate + cell.MARK_SHARE], atEnd[gate + cell.MARK_SHARE]);
        drops += early;
      }
      ratios[index] =
        early + ((1 - early) * (atStart[gate + cell.OVERFLOW_RATIO] + atEnd[gate + cell.OVERFLOW_RATIO])) / 2;
    }
    return hits > 0 ? drops / hits : 1;
  }

  private fullestGate({ path: { rows, dataGates } }: FlowClass): number {
    const { atEnd } = this.solution.gates;
    let fullest = 0;
    for (let index = 1; index < dataGates; index++) {
      if (atEnd[rows[index] + cell.WAIT_SECONDS] > atEnd[rows[fullest] + cell.WAIT_SECONDS]) fullest = index;
    }
    return fullest;
  }

  private offer(gate: number, acceptedPackets: number, droppedPackets: number, packetBytes: number): void {
    const { offers } = this;
    const at = 4 * this.solution.gates.numberOf(gate);
    offers[at] += acceptedPackets * packetBytes;
    offers[at + 1] += acceptedPackets;
    offers[at + 2] += droppedPackets * packetBytes;
    offers[at + 3] += droppedPackets;
  }

  private gainOf(component: number): number {
    const { integrator } = this.solution;
    return integrator.state[component] - integrator.valueAt(component, integrator.stepStartTime);
  }
}
