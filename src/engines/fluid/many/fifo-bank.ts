import {
  fullPhaseQueuePackets,
  phaseQueuePackets,
  softPositive,
  softStep,
  averageNoiseShare,
  FULL_WIDTH_FACTOR,
  noiseWidth,
  OVERFLOWS_PER_ROUND_TRIP,
} from "../../../models/many/soft-queue.js";
import type { FluidQueueLaw, QueueLoad } from "../../../models/queues/fluid-queue-law.js";
import { curveOf } from "../../../models/queues/red-curves.js";
import type { Link } from "../../../network/topology.js";
import type { QueueHandover } from "../carrier.js";
import { bytesPerSecondOf } from "./bundle.js";
import * as cell from "./cells.js";
import type { Solution } from "./solution.js";
import { withRoom } from "./table.js";

// A queue's state. Its level is the bytes in flight beyond what the path holds: below 0 the link idles part of the
// time, and above the buffer's size it overflows.
const LEVEL = 0;
const WIDTH = 1;
const PACKET_BYTES = 2;
const STATE_COUNT = 3;

const CAPACITY = 0;
/** One over the round trip of the flows that load it. */
const RELAXATION = 1;
const ROUND_TRIP = 2;
/** RED's lower threshold and whether that counts bytes; 0 for other disciplines. */
const THRESHOLD = 3;
const THRESHOLD_IS_BYTES = 4;
const SCALES_BY_SIZE = 5;
/** The share of the queue's noise that gets through to RED's average. */
const AVERAGE_NOISE = 6;
/** The round trip of the mean packet, which is how fast the senders' ACK clocks answer a change of the queue. */
const CLOCK_SECONDS = 7;
/** The mean queue, in packets, that its steady flows would keep by their phases alone if they just filled it. */
const PHASE_PACKETS = 8;
const SETTINGS_COUNT = 9;

const ROW = 0;
const STATE = 1;
const LAW_STATE = 2;
const INDEX_COUNT = 3;

/**
 * The rate served is a mean over the last round trip. Departures are counted this share of a round trip ahead of it,
 * so that they come before the arrivals at the sinks.
 */
const DEPARTURE_LEAD = 0.6;
const MOST_MIXING = 1.15;
const TOLERANCE_PACKETS = 0.25;
const TOLERANCE_PIPE_SHARE = 0.01;
const MOST_LAW_STATES = 8;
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

/** The equations of all first-in first-out queues of an island, on flat arrays. Queues are numbered from 0. */
export class FifoBank {
  readonly links: Link[] = [];
  private readonly laws: FluidQueueLaw[] = [];
  private settings = new Float64Array(0);
  private indices = new Int32Array(0);
  private readonly load: QueueLoad = { waitingBytes: 0.5, arrivingBytesPerSecond: 0.5, packetBytes: 0.5 };
  private readonly lawState = new Float64Array(MOST_LAW_STATES);

  constructor(private readonly solution: Solution) {}

  /** Starts an empty queue that has been carrying this load. */
  add(link: Link, law: FluidQueueLaw, bytesPerSecond: number, packetBytes: number): number {
    const { integrator, gates, toleranceScale } = this.solution;
    const queue = this.links.push(link) - 1;
    this.settings = withRoom(this.settings, (queue + 1) * SETTINGS_COUNT);
    this.indices = withRoom(this.indices, (queue + 1) * INDEX_COUNT);
    const row = gates.addRow();
    const at = integrator.grow(STATE_COUNT, { absoluteTolerance: Infinity });
    this.indices.set([row, at], queue * INDEX_COUNT);
    const capacity = bytesPerSecondOf(link);
    const served = Math.min(capacity, bytesPerSecond);
    this.settings[queue * SETTINGS_COUNT + RELAXATION] = 1;
    integrator.state[at + LEVEL] = served - capacity;
    integrator.state[at + PACKET_BYTES] = packetBytes;
    integrator.setTolerance(at + PACKET_BYTES, 0.05 * packetBytes * toleranceScale);
    gates.set(row + cell.SERVED_BYTES, served);
    gates.set(row + cell.SERVED_PACKETS, served / packetBytes);
    this.setLaw(queue, law);
    return queue;
  }

  rowOf(queue: number): number {
    return this.indices[queue * INDEX_COUNT + ROW];
  }

  partsOf(queue: number): FifoParts {
    const [row, at, lawAt] = this.indices.subarray(queue * INDEX_COUNT);
    const [link, law] = [this.links[queue], this.laws[queue]];
    return { link, law, row, levelAt: at + LEVEL, packetBytesAt: at + PACKET_BYTES, lawAt };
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
      this.indices[queue * INDEX_COUNT + LAW_STATE] = at;
    }
    const { settings } = link.queue;
    const first = queue * SETTINGS_COUNT;
    this.settings[first + CAPACITY] = bytesPerSecondOf(link);
    this.settings[first + THRESHOLD] =
      settings.kind === "red" && settings.limitPackets > 0 ? curveOf(settings).minThreshold : 0;
    this.settings[first + THRESHOLD_IS_BYTES] = settings.kind === "red" && settings.countsBytes ? 1 : 0;
    this.settings[first + SCALES_BY_SIZE] =
      "scalesByPacketSize" in settings && settings.scalesByPacketSize && settings.limitPackets > 0 ? 1 : 0;
  }

  /** For a queue whose flows have no sawtooth to drown their phases. */
  setSteadyFlows(queue: number, flows: number): void {
    this.settings[queue * SETTINGS_COUNT + PHASE_PACKETS] = fullPhaseQueuePackets(flows);
  }

  /** The wait behind a full buffer. */
  longestWaitSeconds(queue: number): number {
    const packetBytes = this.solution.integrator.state[this.indices[queue * INDEX_COUNT + STATE] + PACKET_BYTES];
    return this.laws[queue].capacityBytes(packetBytes) / this.settings[queue * SETTINGS_COUNT + CAPACITY];
  }

  /** The round trips of the mean TCP flow that sends data through the queue, and of the mean packet; 0 if none does. */
  setRoundTrip(queue: number, seconds: number, clockSeconds: number): void {
    const { integrator, fastestPerSecond, toleranceScale } = this.solution;
    const first = queue * SETTINGS_COUNT;
    const at = this.indices[queue * INDEX_COUNT + STATE];
    const relaxation = seconds > 0 ? 1 / seconds : fastestPerSecond;
    // What the link serves must not jump.
    if (integrator.state[at + LEVEL] < 0)
      integrator.state[at + LEVEL] *= this.settings[first + RELAXATION] / relaxation;
    this.settings[first + RELAXATION] = relaxation;
    this.settings[first + ROUND_TRIP] = seconds;
    this.settings[first + CLOCK_SECONDS] = seconds > 0 ? clockSeconds : Infinity;
    const { settings } = this.links[queue].queue;
    if (settings.kind === "red") {
      const packets = (this.settings[first + CAPACITY] * seconds) / integrator.state[at + PACKET_BYTES];
      this.settings[first + AVERAGE_NOISE] = averageNoiseShare(settings.averagingWeight * packets);
    }
    const pipeBytes = this.settings[first + CAPACITY] * Math.max(seconds, 1.5 / fastestPerSecond);
    const toleranceBytes = TOLERANCE_PACKETS * integrator.state[at + PACKET_BYTES] + TOLERANCE_PIPE_SHARE * pipeBytes;
    integrator.setTolerance(at + LEVEL, toleranceBytes * toleranceScale, 2);
  }

  /** Works out what a packet meets at each queue, which depends on the state alone. */
  observe(state: Float64Array): void {
    const { settings, indices, laws, load, lawState } = this;
    const { fastestPerSecond, gates } = this.solution;
    const cells = gates.values;
    for (let queue = 0; queue < laws.length; queue++) {
      const law = laws[queue];
      const first = queue * SETTINGS_COUNT;
      const row = indices[queue * INDEX_COUNT + ROW];
      const at = indices[queue * INDEX_COUNT + STATE];
      const capacity = settings[first + CAPACITY];
      const level = state[at + LEVEL];
      const width = state[at + WIDTH];
      const packetBytes = Math.max(1, state[at + PACKET_BYTES]);
      const backlog = softPositive(level, width);
      const served = capacity - settings[first + RELAXATION] * (backlog - level);
      const isClocked = settings[first + ROUND_TRIP] > 0;
      let waiting = backlog;
      let overflow = 0;
      if (backlog > 0) {
        const bufferBytes = law.capacityBytes(packetBytes);
        const excess = Math.min(backlog, softPositive(level - bufferBytes, FULL_WIDTH_FACTOR * width));
        const fullRoundTrip = settings[first + ROUND_TRIP] + bufferBytes / capacity;
        waiting -= excess;
        overflow =
          excess *
          (isClocked ? Math.min(fastestPerSecond, OVERFLOWS_PER_ROUND_TRIP / fullRoundTrip) : fastestPerSecond);
      }
      if (settings[first + PHASE_PACKETS] > 0) {
        const phaseBytes = packetBytes * phaseQueuePackets(served / capacity, settings[first + PHASE_PACKETS]);
        if (phaseBytes > 0) waiting += (phaseBytes * phaseBytes) / (phaseBytes + waiting);
        waiting = Math.min(waiting, law.capacityBytes(packetBytes));
      }
      load.waitingBytes = waiting;
      load.arrivingBytesPerSecond = served + overflow;
      load.packetBytes = packetBytes;
      const lawAt = indices[queue * INDEX_COUNT + LAW_STATE];
      const threshold = settings[first + THRESHOLD];
      let early = 0;
      let markShare = 0;
      if (threshold === 0) {
        early = law.earlyRatio(state, lawAt, load, packetBytes);
        if (early > 0) markShare = law.markShare(state, lawAt, load);
      } else {
        // RED's average strays too, which rounds the foot of its curve.
        const averageWidth =
          (settings[first + AVERAGE_NOISE] * width) / (settings[first + THRESHOLD_IS_BYTES] ? 1 : packetBytes);
        const above = softPositive(state[lawAt] - threshold, Math.min(averageWidth, threshold));
        if (above > 0) {
          for (let i = 1; i < law.stateCount; i++) lawState[i] = state[lawAt + i];
          lawState[0] = threshold + above;
          // TCP sends in trains, which find a short queue even on a link that is not full.
          const busyShare = isClocked ? (served * served) / (capacity * capacity) : 1;
          if (isClocked) load.waitingBytes = Infinity;
          early = busyShare * law.earlyRatio(lawState, 0, load, packetBytes);
          markShare = law.markShare(lawState, 0, load);
        }
      }
      const bySize = settings[first + SCALES_BY_SIZE];
      cells[row + cell.WAIT_SECONDS] = waiting / capacity;
      cells[row + cell.EARLY_PER_PACKET] = early * (1 - bySize);
      cells[row + cell.EARLY_PER_BYTE] = (early * bySize) / packetBytes;
      cells[row + cell.OVERFLOW_RATIO] = overflow > 0 ? overflow / (Math.max(0, served) + overflow) : 0;
      cells[row + cell.MARK_SHARE] = markShare;
      cells[row + cell.WAITING_BYTES] = waiting;
      cells[row + cell.SERVED_BYTES] = served;
      cells[row + cell.DROPPED_BYTES] = overflow;
      for (let sum = row + cell.ARRIVING_BYTES; sum <= row + cell.MARKED_PACKETS; sum++) cells[sum] = 0;
    }
  }

  /** Called once the classes have added their traffic. */
  derive(state: Float64Array, slope: Float64Array): void {
    const { settings, indices, laws, load } = this;
    const { fastestPerSecond, gates } = this.solution;
    const cells = gates.values;
    for (let queue = 0; queue < laws.length; queue++) {
      const row = indices[queue * INDEX_COUNT + ROW];
      const at = indices[queue * INDEX_COUNT + STATE];
      const relaxation = Math.min(fastestPerSecond, settings[queue * SETTINGS_COUNT + RELAXATION]);
      const packetBytes = Math.max(1, state[at + PACKET_BYTES]);
      const bytes = cells[row + cell.ARRIVING_BYTES];
      const packets = cells[row + cell.ARRIVING_PACKETS];
      const served = cells[row + cell.SERVED_BYTES];
      const overflow = cells[row + cell.DROPPED_BYTES];
      const waiting = cells[row + cell.WAITING_BYTES];
      const dropped = overflow + cells[row + cell.EARLY_DROPPED_BYTES];
      const width = noiseWidth(cells[row + cell.WINDOW_VARIANCE], cells[row + cell.BURST_BYTES]);
      const halfRelaxation = relaxation / 2;
      // A queue among round trips far shorter than the island's is slowed, which leaves its balance as it is.
      const clockSeconds = settings[queue * SETTINGS_COUNT + CLOCK_SECONDS] + cells[row + cell.WAIT_SECONDS];
      slope[at + LEVEL] = (bytes - dropped - served) * Math.min(1, fastestPerSecond * clockSeconds);
      slope[at + WIDTH] = halfRelaxation * (width - state[at + WIDTH]);
      // What is admitted mixes with what waits and with what the served rate is a mean over.
      const arrivingSize = packets > 0 ? bytes / packets : packetBytes;
      const contentsBytes = Math.max(0, served) / settings[queue * SETTINGS_COUNT + RELAXATION] + waiting + packetBytes;
      const mixing = Math.min(
        MOST_MIXING * relaxation,
        ((bytes - dropped) * packetBytes) / (contentsBytes * arrivingSize),
      );
      slope[at + PACKET_BYTES] = Math.max(0, mixing) * (arrivingSize - state[at + PACKET_BYTES]);
      load.waitingBytes = waiting;
      load.arrivingBytesPerSecond = bytes;
      load.packetBytes = packetBytes;
      laws[queue].derive(state, slope, indices[queue * INDEX_COUNT + LAW_STATE], load, fastestPerSecond);

      const hit = cells[row + cell.EARLY_PER_PACKET] * packets + cells[row + cell.EARLY_PER_BYTE] * bytes;
      const perPacket = 1 / packetBytes;
      cells[row + cell.WAITING_PACKETS] = waiting * perPacket;
      const isClocked = settings[queue * SETTINGS_COUNT + ROUND_TRIP] > 0;
      const idleShare = isClocked ? 1 - softStep(state[at + LEVEL], state[at + WIDTH]) : 0;
      const departing = Math.max(0, served + DEPARTURE_LEAD * idleShare * slope[at + LEVEL]);
      cells[row + cell.SERVED_BYTES] = departing;
      cells[row + cell.SERVED_PACKETS] = departing * perPacket;
      cells[row + cell.DROPPED_BYTES] = dropped;
      cells[row + cell.DROPPED_PACKETS] =
        overflow / arrivingSize + Math.min(hit, packets) - cells[row + cell.MARKED_PACKETS];
    }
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
      const at = this.indices[queue * INDEX_COUNT + LAW_STATE];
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
    const lawState = Float64Array.from(this.handover(queue, timeSeconds).lawState);
    return this.laws[queue].variable(name, lawState, 0, this.loadAt(queue, timeSeconds));
  }

  handover(queue: number, timeSeconds: number): QueueHandover {
    const at = this.indices[queue * INDEX_COUNT + LAW_STATE];
    const valueOf = (_: unknown, i: number): number => this.solution.integrator.valueAt(at + i, timeSeconds);
    const lawState = Array.from({ length: this.laws[queue].stateCount }, valueOf);
    return { waitingBytes: this.loadAt(queue, timeSeconds).waitingBytes, lawState };
  }

  takeOver(queue: number, { waitingBytes, lawState }: QueueHandover): void {
    if (lawState.length === this.laws[queue].stateCount) {
      this.solution.integrator.state.set(lawState, this.indices[queue * INDEX_COUNT + LAW_STATE]);
    }
    if (waitingBytes > 0) this.setWaiting(queue, waitingBytes);
  }

  setWaiting(queue: number, bytes: number): void {
    const { gates, integrator } = this.solution;
    const at = this.indices[queue * INDEX_COUNT + STATE];
    const row = this.rowOf(queue);
    integrator.state[at + LEVEL] = bytes > 0 ? bytes : Math.min(0, integrator.state[at + LEVEL]);
    gates.set(row + cell.WAITING_BYTES, bytes);
    gates.set(row + cell.WAITING_PACKETS, bytes / integrator.state[at + PACKET_BYTES]);
    gates.set(row + cell.WAIT_SECONDS, bytes / this.settings[queue * SETTINGS_COUNT + CAPACITY]);
  }

  private loadAt(queue: number, timeSeconds: number): QueueLoad {
    const { gates, integrator } = this.solution;
    const row = this.rowOf(queue);
    return {
      waitingBytes: gates.valueAt(row + cell.WAITING_BYTES, timeSeconds),
      arrivingBytesPerSecond: gates.valueAt(row + cell.ARRIVING_BYTES, timeSeconds),
      packetBytes: integrator.valueAt(this.indices[queue * INDEX_COUNT + STATE] + PACKET_BYTES, timeSeconds),
    };
  }
}
