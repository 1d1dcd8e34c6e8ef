import type { FlowLabel, FluidQueueLaw, FluidScheduler } from "../../../models/queues/fluid-queue-law.js";
import { LaneBank } from "../../../models/queues/lane-bank.js";
import * as cell from "./cells.js";
import type { Solution } from "./solution.js";

// What a lane does to its packets depends on what arrives, and that on the lanes upstream. So a packet meets the
// lane's drop ratio and wait through a short lag, which keeps the equations explicit.
const WAITING = 0;
const DROP_RATIO = 1;
const WAIT = 2;
const STATE_COUNT = 3;

interface Lane {
  readonly id: number;
  readonly row: number;
  readonly at: number;
  readonly usualPacketBytes: number;
}

/** The equations of one scheduled queue. Each of its lanes is a gate. */
export class LaneQueue {
  readonly rows: number[] = [];
  private readonly lanes: Lane[] = [];
  private bank: LaneBank;
  private readonly lawAt: number;

  constructor(
    private readonly solution: Solution,
    private law: FluidQueueLaw,
  ) {
    const { integrator, toleranceScale } = solution;
    this.lawAt = integrator.grow(law.stateCount, { absoluteTolerance: Infinity });
    const tolerances = new Float64Array(integrator.size);
    law.initialise(integrator.state, tolerances, this.lawAt);
    for (let at = this.lawAt; at < integrator.size; at++)
      integrator.setTolerance(at, tolerances[at] * toleranceScale, 10);
    this.bank = this.createBank();
  }

  /** False if the new law's state has another shape. */
  setLaw(law: FluidQueueLaw): boolean {
    if (law.scheduler?.constructor !== this.law.scheduler?.constructor) return false;
    if (law.stateCount !== this.law.stateCount) return false;
    this.law = law;
    this.bank = this.createBank();
    return true;
  }

  findRow(label: FlowLabel): number | undefined {
    const id = (this.law.scheduler as FluidScheduler).laneOf(label);
    return this.lanes.find((lane) => lane.id === id)?.row;
  }

  rowOf(label: FlowLabel, packetBytes: number): number {
    const known = this.findRow(label);
    if (known !== undefined) return known;
    const { integrator, gates, toleranceScale } = this.solution;
    const at = integrator.grow(STATE_COUNT, { absoluteTolerance: 0.02 * toleranceScale });
    integrator.setTolerance(at + WAITING, 0.5 * packetBytes * toleranceScale, 10);
    const id = (this.law.scheduler as FluidScheduler).laneOf(label);
    const row = gates.addRow();
    this.rows.push(row);
    this.lanes.push({ id, row, at, usualPacketBytes: packetBytes });
    this.bank = this.createBank();
    return row;
  }

  observe(state: Float64Array): void {
    const cells = this.solution.gates.values;
    for (const { row, at } of this.lanes) {
      cells.fill(0, row + cell.ARRIVING_BYTES, row + cell.MARKED_PACKETS + 1);
      cells[row + cell.WAIT_SECONDS] = Math.max(0, state[at + WAIT]);
      cells[row + cell.OVERFLOW_RATIO] = Math.min(1, Math.max(0, state[at + DROP_RATIO]));
    }
  }

  derive(state: Float64Array, slope: Float64Array): void {
    const { bank, lanes } = this;
    const { fastestPerSecond, gates } = this.solution;
    const cells = gates.values;
    for (let i = 0; i < lanes.length; i++) {
      const { row, at, usualPacketBytes } = lanes[i];
      const bytes = cells[row + cell.ARRIVING_BYTES];
      bank.arrivingBytesPerSecond[i] = bytes;
      bank.waitingBytes[i] = state[at + WAITING];
      bank.packetBytes[i] = bytes > 0 ? bytes / cells[row + cell.ARRIVING_PACKETS] : usualPacketBytes;
    }
    bank.evaluate(state, slope, this.lawAt, fastestPerSecond);
    for (let i = 0; i < lanes.length; i++) {
      const { row, at } = lanes[i];
      slope[at + WAITING] = bank.growthBytesPerSecond[i] - fastestPerSecond * Math.min(0, state[at + WAITING]);
      slope[at + DROP_RATIO] = fastestPerSecond * (bank.dropRatio[i] - state[at + DROP_RATIO]);
      slope[at + WAIT] = fastestPerSecond * (bank.waitSeconds[i] - state[at + WAIT]);
      cells[row + cell.WAITING_BYTES] = bank.waitingBytes[i];
      cells[row + cell.WAITING_PACKETS] = bank.waitingBytes[i] / bank.packetBytes[i];
      cells[row + cell.SERVED_BYTES] = bank.servedBytesPerSecond[i];
      cells[row + cell.SERVED_PACKETS] = bank.servedBytesPerSecond[i] / bank.packetBytes[i];
    }
  }

  isAtRest(): boolean {
    const cells = this.solution.gates.values;
    return this.lanes.every(({ row }) => cells[row + cell.SERVED_PACKETS] < 0.01);
  }

  variable(name: string, timeSeconds: number): number | undefined {
    const valueOf = (_: unknown, i: number): number => this.solution.integrator.valueAt(this.lawAt + i, timeSeconds);
    const state = Float64Array.from({ length: this.law.stateCount }, valueOf);
    return this.law.variable(name, state, 0, { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes: 1 });
  }

  private createBank(): LaneBank {
    return new LaneBank(
      this.law.scheduler as FluidScheduler,
      this.lanes.map((lane) => lane.id),
    );
  }
}
