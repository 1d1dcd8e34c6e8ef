import { averageNoiseShare, fullPhaseQueuePackets } from "../../../models/many/soft-queue.js";
import type { FluidQueueLaw, QueueLoad } from "../../../models/queues/fluid-queue-law.js";
import { curveOf } from "../../../models/queues/red-curves.js";
import type { Link } from "../../../network/topology.js";
import type { QueueHandover } from "../carrier.js";
import { bytesPerSecondOf } from "./bundle.js";
import * as cell from "./cells.js";
import { FifoEquations } from "./fifo-equations.js";
import * as fifo from "./fifo-layout.js";
import { withRoom } from "./table.js";

const TOLERANCE_PACKETS = 0.25;
const TOLERANCE_PIPE_SHARE = 0.01;
const IDLE_SUBSTEPS = 16;
/** A queue is at rest when it serves less than this many packets a second. */
const RESTING_PACKETS_PER_SECOND = 0.01;

/** Where a queue is kept, for other equations than the bank's own. */
export interface FifoParts {
  readonly link: Link;
  readonly law: FluidQueueLaw;
  readonly row: number;
  readonly levelAt: number;
  readonly packetBytesAt: number;
  readonly lawAt: number;
}

/** Adds, edits and reads the FIFOs of an island. */
export class FifoBank extends FifoEquations {
  readonly links: Link[] = [];

  /** Starts an empty queue that has been carrying this load. */
  add(link: Link, law: FluidQueueLaw, bytesPerSecond: number, packetBytes: number): number {
    const { integrator, gates, toleranceScale } = this.solution;
    const queue = this.links.push(link) - 1;
    this.settings = withRoom(this.settings, (queue + 1) * fifo.SETTINGS_COUNT);
    this.indices = withRoom(this.indices, (queue + 1) * fifo.INDEX_COUNT);
    const row = gates.addRow();
    const at = integrator.grow(fifo.STATE_COUNT, { absoluteTolerance: Infinity });
    this.indices.set([row, at], queue * fifo.INDEX_COUNT);
    const capacity = bytesPerSecondOf(link);
    const served = Math.min(capacity, bytesPerSecond);
    this.settings[queue * fifo.SETTINGS_COUNT + fifo.RELAXATION] = 1;
    integrator.state[at + fifo.LEVEL] = served - capacity;
    integrator.state[at + fifo.PACKET_BYTES] = packetBytes;
    integrator.setTolerance(at + fifo.PACKET_BYTES, 0.05 * packetBytes * toleranceScale);
    gates.set(row + cell.SERVED_BYTES, served);
    gates.set(row + cell.SERVED_PACKETS, served / packetBytes);
    this.setLaw(queue, law);
    return queue;
  }

  rowOf(queue: number): number {
    return this.indices[queue * fifo.INDEX_COUNT + fifo.ROW];
  }

  partsOf(queue: number): FifoParts {
    const [row, at, lawAt] = this.indices.subarray(queue * fifo.INDEX_COUNT);
    const [link, law] = [this.links[queue], this.laws[queue]];
    return { link, law, row, levelAt: at + fifo.LEVEL, packetBytesAt: at + fifo.PACKET_BYTES, lawAt };
  }

  /** The law's state carries over if it has the same shape. */
  setLaw(queue: number, law: FluidQueueLaw): void {
    const { integrator, toleranceScale } = this.solution;
    const link = this.links[queue];
    const old = this.laws[queue] as FluidQueueLaw | undefined;
    this.laws[queue] = law;
    if (old?.constructor !== law.constructor || old.stateCount !== law.stateCount) {
      const at = integrator.grow(law.stateCount, { absoluteTolerance: Infinity });
      const tolerances = new Float64Array(law.stateCount);
      law.initialise(this.lawState, tolerances, 0);
      for (let i = 0; i < law.stateCount; i++) {
        integrator.state[at + i] = this.lawState[i];
        integrator.setTolerance(at + i, tolerances[i] * toleranceScale, 10);
      }
      this.indices[queue * fifo.INDEX_COUNT + fifo.LAW_STATE] = at;
    }
    const { settings } = link.queue;
    const first = queue * fifo.SETTINGS_COUNT;
    this.settings[first + fifo.CAPACITY] = bytesPerSecondOf(link);
    this.settings[first + fifo.THRESHOLD] =
      settings.kind === "red" && settings.limitPackets > 0 ? curveOf(settings).minThreshold : 0;
    this.settings[first + fifo.THRESHOLD_IS_BYTES] = settings.kind === "red" && settings.countsBytes ? 1 : 0;
    this.settings[first + fifo.SCALES_BY_SIZE] =
      "scalesByPacketSize" in settings && settings.scalesByPacketSize && settings.limitPackets > 0 ? 1 : 0;
  }

  /** For a queue whose flows have no sawtooth to drown their phases. */
  setSteadyFlows(queue: number, flows: number): void {
    this.settings[queue * fifo.SETTINGS_COUNT + fifo.PHASE_PACKETS] = fullPhaseQueuePackets(flows);
  }

  setCrowd(queue: number, tcpFlows: number, evenness: number): void {
    this.settings[queue * fifo.SETTINGS_COUNT + fifo.TCP_FLOWS] = tcpFlows;
    this.settings[queue * fifo.SETTINGS_COUNT + fifo.OTHERS_IN_STEP] = evenness * Math.max(0, tcpFlows - 1);
  }

  /** The wait behind a full buffer. */
  longestWaitSeconds(queue: number): number {
    const packetBytes =
      this.solution.integrator.state[this.indices[queue * fifo.INDEX_COUNT + fifo.STATE] + fifo.PACKET_BYTES];
    return this.laws[queue].capacityBytes(packetBytes) / this.settings[queue * fifo.SETTINGS_COUNT + fifo.CAPACITY];
  }

  /** The round trips of the mean TCP flow that sends data through the queue, and of the mean packet; 0 if none does. */
  setRoundTrip(queue: number, seconds: number, clockSeconds: number, slack: number): void {
    const { integrator, fastestPerSecond, toleranceScale } = this.solution;
    const first = queue * fifo.SETTINGS_COUNT;
    const at = this.indices[queue * fifo.INDEX_COUNT + fifo.STATE];
    const relaxation = seconds > 0 ? 1 / seconds : fastestPerSecond;
    // What the link serves must not jump.
    if (integrator.state[at + fifo.LEVEL] < 0)
      integrator.state[at + fifo.LEVEL] *= this.settings[first + fifo.RELAXATION] / relaxation;
    this.settings[first + fifo.RELAXATION] = relaxation;
    this.settings[first + fifo.ROUND_TRIP] = seconds;
    this.settings[first + fifo.CLOCK_SECONDS] = seconds > 0 ? clockSeconds : Infinity;
    const { settings } = this.links[queue].queue;
    if (settings.kind === "red") {
      const packets = (this.settings[first + fifo.CAPACITY] * seconds) / integrator.state[at + fifo.PACKET_BYTES];
      this.settings[first + fifo.AVERAGE_NOISE] = averageNoiseShare(settings.averagingWeight * packets);
    }
    const pipeBytes = this.settings[first + fifo.CAPACITY] * Math.max(seconds, 1.5 / fastestPerSecond);
    const toleranceBytes =
      TOLERANCE_PACKETS * integrator.state[at + fifo.PACKET_BYTES] + TOLERANCE_PIPE_SHARE * pipeBytes;
    integrator.setTolerance(at + fifo.LEVEL, toleranceBytes * toleranceScale * slack, 2 * slack);
  }

  isAtRest(): boolean {
    const cells = this.solution.gates.values;
    return this.links.every((_, queue) => cells[this.rowOf(queue) + cell.SERVED_PACKETS] < RESTING_PACKETS_PER_SECOND);
  }

  /** Lets the laws' states drift through a time without traffic, in which no steps were taken. */
  idleFor(seconds: number): void {
    const { state } = this.solution.integrator;
    const slope = new Float64Array(state.length);
    const substepSeconds = seconds / IDLE_SUBSTEPS;
    this.laws.forEach((law, queue) => {
      const at = this.indices[queue * fifo.INDEX_COUNT + fifo.LAW_STATE];
      for (let substep = 0; substep < IDLE_SUBSTEPS; substep++) {
        law.derive(
          state,
          slope,
          at,
          { ...this.loadAt(queue, Infinity), arrivingBytesPerSecond: 0 },
          1 / substepSeconds,
        );
        for (let i = at; i < at + law.stateCount; i++) state[i] += substepSeconds * slope[i];
      }
    });
  }

  variable(queue: number, name: string, timeSeconds: number): number | undefined {
    const lawState = Float64Array.from(this.lawStateAt(queue, timeSeconds));
    return this.laws[queue].variable(name, lawState, 0, this.loadAt(queue, timeSeconds));
  }

  lawStateAt(queue: number, timeSeconds: number): number[] {
    const at = this.indices[queue * fifo.INDEX_COUNT + fifo.LAW_STATE];
    const valueOf = (_: unknown, i: number): number => this.solution.integrator.valueAt(at + i, timeSeconds);
    return Array.from({ length: this.laws[queue].stateCount }, valueOf);
  }

  takeOver(queue: number, { waitingBytes, lawState }: QueueHandover): void {
    if (lawState.length === this.laws[queue].stateCount) {
      this.solution.integrator.state.set(lawState, this.indices[queue * fifo.INDEX_COUNT + fifo.LAW_STATE]);
    }
    if (waitingBytes > 0) this.setWaiting(queue, waitingBytes);
  }

  setWaiting(queue: number, bytes: number): void {
    const { gates, integrator } = this.solution;
    const at = this.indices[queue * fifo.INDEX_COUNT + fifo.STATE];
    const row = this.rowOf(queue);
    integrator.state[at + fifo.LEVEL] = bytes > 0 ? bytes : Math.min(0, integrator.state[at + fifo.LEVEL]);
    gates.set(row + cell.WAITING_BYTES, bytes);
    gates.set(row + cell.WAITING_PACKETS, bytes / integrator.state[at + fifo.PACKET_BYTES]);
    gates.set(row + cell.WAIT_SECONDS, bytes / this.settings[queue * fifo.SETTINGS_COUNT + fifo.CAPACITY]);
  }

  private loadAt(queue: number, timeSeconds: number): QueueLoad {
    const { gates, integrator } = this.solution;
    const row = this.rowOf(queue);
    return {
      waitingBytes: gates.valueAt(row + cell.WAITING_BYTES, timeSeconds),
      arrivingBytesPerSecond: gates.valueAt(row + cell.ARRIVING_BYTES, timeSeconds),
      packetBytes: integrator.valueAt(
        this.indices[queue * fifo.INDEX_COUNT + fifo.STATE] + fifo.PACKET_BYTES,
        timeSeconds,
      ),
    };
  }
}
