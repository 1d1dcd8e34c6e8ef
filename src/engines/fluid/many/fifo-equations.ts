import {
  noiseWidth,
  OVERFLOWS_PER_ROUND_TRIP,
  phaseQueuePackets,
  softPositive,
  spellFactorOf,
} from "../../../models/many/soft-queue.js";
import type { FluidQueueLaw, QueueLoad } from "../../../models/queues/fluid-queue-law.js";
import * as cell from "./cells.js";
import * as fifo from "./fifo-layout.js";
import type { Solution } from "./solution.js";

const MOST_MIXING = 1.15;
const MOST_LAW_STATES = 8;

/** The equations of all first-in first-out queues of an island, on flat arrays. Queues are numbered from 0. */
export class FifoEquations {
  protected readonly laws: FluidQueueLaw[] = [];
  protected settings = new Float64Array(0);
  protected indices = new Int32Array(0);
  protected readonly lawState = new Float64Array(MOST_LAW_STATES);
  private readonly load: QueueLoad = { waitingBytes: 0.5, arrivingBytesPerSecond: 0.5, packetBytes: 0.5 };

  constructor(protected readonly solution: Solution) {}

  /** Works out what a packet meets at each queue, which depends on the state alone. */
  observe(state: Float64Array): void {
    this.measure(state);
    this.askLaws(state);
  }

  private measure(state: Float64Array): void {
    const { settings, indices, laws } = this;
    const { fastestPerSecond, gates } = this.solution;
    const cells = gates.values;
    for (let queue = 0; queue < laws.length; queue++) {
      const law = laws[queue];
      const first = queue * fifo.SETTINGS_COUNT;
      const row = indices[queue * fifo.INDEX_COUNT + fifo.ROW];
      const at = indices[queue * fifo.INDEX_COUNT + fifo.STATE];
      const capacity = settings[first + fifo.CAPACITY];
      const level = state[at + fifo.LEVEL];
      const width = state[at + fifo.WIDTH];
      const packetBytes = Math.max(1, state[at + fifo.PACKET_BYTES]);
      const backlog = softPositive(level, width);
      const served = capacity - settings[first + fifo.RELAXATION] * (backlog - level);
      const isClocked = settings[first + fifo.ROUND_TRIP] > 0;
      let waiting = backlog;
      let overflow = 0;
      if (backlog > 0) {
        const bufferBytes = law.capacityBytes(packetBytes);
        const excess = Math.min(backlog, softPositive(level - bufferBytes, width));
        const fullRoundTrip = settings[first + fifo.ROUND_TRIP] + bufferBytes / capacity;
        waiting -= excess;
        overflow =
          excess *
          (isClocked ? Math.min(fastestPerSecond, OVERFLOWS_PER_ROUND_TRIP / fullRoundTrip) : fastestPerSecond);
      }
      if (settings[first + fifo.PHASE_PACKETS] > 0) {
        const phaseBytes = packetBytes * phaseQueuePackets(served / capacity, settings[first + fifo.PHASE_PACKETS]);
        if (phaseBytes > 0) waiting += (phaseBytes * phaseBytes) / (phaseBytes + waiting);
        waiting = Math.min(waiting, law.capacityBytes(packetBytes));
      }
      cells[row + cell.WAIT_SECONDS] = waiting / capacity;
      cells[row + cell.OVERFLOW_RATIO] = overflow > 0 ? overflow / (Math.max(0, served) + overflow) : 0;
      cells[row + cell.WAITING_BYTES] = waiting;
      cells[row + cell.SERVED_BYTES] = served;
      cells[row + cell.DROPPED_BYTES] = overflow;
      cells[row + cell.ARRIVING_BYTES] = cells[row + cell.ARRIVING_PACKETS] = cells[row + cell.EARLY_DROPPED_BYTES] = 0;
      cells[row + cell.WINDOW_VARIANCE] = cells[row + cell.BURST_BYTES] = cells[row + cell.MARKED_PACKETS] = 0;
    }
  }

  private askLaws(state: Float64Array): void {
    const { settings, indices, laws, load, lawState } = this;
    const cells = this.solution.gates.values;
    for (let queue = 0; queue < laws.length; queue++) {
      const law = laws[queue];
      const first = queue * fifo.SETTINGS_COUNT;
      const row = indices[queue * fifo.INDEX_COUNT + fifo.ROW];
      const at = indices[queue * fifo.INDEX_COUNT + fifo.STATE];
      const lawAt = indices[queue * fifo.INDEX_COUNT + fifo.LAW_STATE];
      const packetBytes = Math.max(1, state[at + fifo.PACKET_BYTES]);
      const threshold = settings[first + fifo.THRESHOLD];
      let trainShare = 1;
      let isDropping = true;
      load.waitingBytes = cells[row + cell.WAITING_BYTES];
      load.arrivingBytesPerSecond = cells[row + cell.SERVED_BYTES] + cells[row + cell.DROPPED_BYTES];
      load.packetBytes = packetBytes;
      for (let i = 0; i < law.stateCount; i++) lawState[i] = state[lawAt + i];
      if (threshold > 0) {
        // RED's average strays too, which rounds the foot of its curve.
        const unitBytes = settings[first + fifo.THRESHOLD_IS_BYTES] === 1 ? 1 : packetBytes;
        const width = Math.min(threshold, (settings[first + fifo.AVERAGE_NOISE] * state[at + fifo.WIDTH]) / unitBytes);
        lawState[0] = threshold + softPositive(lawState[0] - threshold, width);
        isDropping = lawState[0] > threshold;
        if (settings[first + fifo.ROUND_TRIP] > 0) {
          // TCP sends in trains, which find a short queue even on a link that is not full.
          trainShare = cells[row + cell.SERVED_BYTES] / settings[first + fifo.CAPACITY];
          trainShare *= trainShare;
          load.waitingBytes = Infinity;
        }
      }
      const early = isDropping ? trainShare * law.earlyRatio(lawState, 0, load, packetBytes) : 0;
      const bySize = settings[first + fifo.SCALES_BY_SIZE];
      cells[row + cell.EARLY_PER_PACKET] = early * (1 - bySize);
      cells[row + cell.EARLY_PER_BYTE] = (early * bySize) / packetBytes;
      cells[row + cell.MARK_SHARE] = early > 0 ? law.markShare(lawState, 0, load) : 0;
    }
  }

  /** Called once the classes have added their traffic. */
  derive(state: Float64Array, slope: Float64Array): void {
    const { settings, indices, laws, load } = this;
    const { fastestPerSecond, gates } = this.solution;
    const cells = gates.values;
    for (let queue = 0; queue < laws.length; queue++) {
      const row = indices[queue * fifo.INDEX_COUNT + fifo.ROW];
      const at = indices[queue * fifo.INDEX_COUNT + fifo.STATE];
      const relaxation = Math.min(fastestPerSecond, settings[queue * fifo.SETTINGS_COUNT + fifo.RELAXATION]);
      const packetBytes = Math.max(1, state[at + fifo.PACKET_BYTES]);
      const bytes = cells[row + cell.ARRIVING_BYTES];
      const packets = cells[row + cell.ARRIVING_PACKETS];
      const served = cells[row + cell.SERVED_BYTES];
      const overflow = cells[row + cell.DROPPED_BYTES];
      const waiting = cells[row + cell.WAITING_BYTES];
      const dropped = overflow + cells[row + cell.EARLY_DROPPED_BYTES];
      let variance = cells[row + cell.WINDOW_VARIANCE];
      if (overflow > 0) {
        const flows = Math.max(1, settings[queue * fifo.SETTINGS_COUNT + fifo.TCP_FLOWS]);
        const othersInStep = settings[queue * fifo.SETTINGS_COUNT + fifo.OTHERS_IN_STEP];
        const flowVariance = variance / (flows * packetBytes * packetBytes);
        variance *= spellFactorOf(cells[row + cell.OVERFLOW_RATIO], flowVariance, othersInStep);
      }
      const width = noiseWidth(variance, cells[row + cell.BURST_BYTES]);
      const halfRelaxation = relaxation / 2;
      // A queue among round trips far shorter than the island's is slowed, which leaves its balance as it is.
      const clockSeconds = settings[queue * fifo.SETTINGS_COUNT + fifo.CLOCK_SECONDS] + cells[row + cell.WAIT_SECONDS];
      slope[at + fifo.LEVEL] = (bytes - dropped - served) * Math.min(1, fastestPerSecond * clockSeconds);
      slope[at + fifo.WIDTH] = halfRelaxation * (width - state[at + fifo.WIDTH]);
      // What is admitted mixes with what waits and with what the served rate is a mean over.
      const arrivingSize = packets > 0 ? bytes / packets : packetBytes;
      const contentsBytes =
        Math.max(0, served) / settings[queue * fifo.SETTINGS_COUNT + fifo.RELAXATION] + waiting + packetBytes;
      const mixing = Math.min(
        MOST_MIXING * relaxation,
        ((bytes - dropped) * packetBytes) / (contentsBytes * arrivingSize),
      );
      slope[at + fifo.PACKET_BYTES] = Math.max(0, mixing) * (arrivingSize - state[at + fifo.PACKET_BYTES]);
      load.waitingBytes = waiting;
      load.arrivingBytesPerSecond = bytes;
      load.packetBytes = packetBytes;
      laws[queue].derive(state, slope, indices[queue * fifo.INDEX_COUNT + fifo.LAW_STATE], load, fastestPerSecond);

      const perPacket = 1 / packetBytes;
      cells[row + cell.WAITING_PACKETS] = waiting * perPacket;
      cells[row + cell.SERVED_PACKETS] = served * perPacket;
    }
  }
}
