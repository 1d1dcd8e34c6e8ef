import { Activity, CLASS_STATE_COUNT, type ClassLaw, PathView } from "../../../models/many/class-law.js";
import { burstDeviationOf } from "../../../models/many/soft-queue.js";
import type { History } from "../../../solver/history.js";
import * as cell from "./cells.js";
import { GOOD_SUM, EARLY_SUM, type FlowClass, OVERFLOW_SUM, SENT_SUM } from "./flow-class.js";
import type { Gates } from "./gates.js";
import type { Solution } from "./solution.js";
import { withRoom } from "./table.js";
import { XcpRouters } from "./xcp-routers.js";

const POOLED_FLOWS = 0;
const DIRECT_RATE = 1;
const ROUND_TRIP = 2;
const PACKET_BYTES = 3;
const ACK_BYTES = 4;
const ACKS_PER_PACKET = 5;
const CLUMPING = 6;
const UNSEEN_WAIT = 7;
// These are passed from one part of an evaluation to the next.
const DATA_WAIT = 8;
const ACK_WAIT = 9;
const ACK_LOSS = 10;
const VARIANCE = 11;
/** The latest time at which any evaluation found overflow. A step after it, there is none to look up. */
const LAST_SPILL = 12;
const INPUT_COUNT = 13;

const STATE = 0;
const TRACK = 1;
const ROW = 2;
const FIRST_GATE = 3;
const FIRST_ACK_GATE = 4;
const END_OF_GATES = 5;
const SIGNAL = 6;
const MAY_HAVE_SPILLED = 7;
const INDEX_COUNT = 8;

/** What a class listens to besides losses. */
const NO_SIGNAL = 0;
const ECN_SIGNAL = 1;
const XCP_SIGNAL = 2;

/** When a drop is felt, in round trips. Overflow comes sooner, as a queue's level already lags. */
const EARLY_FEEDBACK_ROUNDS = 1.12;
const OVERFLOW_FEEDBACK_ROUNDS = 0.45;
/** A wait of this share of the round trip absorbs half of a class's noise. */
const ABSORBING_WAIT_SHARE = 0.05;
/** A window law relaxes at up to about this many times a round trip. */
const LAW_RELAXATIONS = 0.5;

/** The right-hand side of an island's equations. */
export interface Equations {
  /** Takes in the classes' gates and round trips. */
  arrange(classes: readonly FlowClass[]): void;
  /** Takes in the classes' numbers of flows and direct rates. */
  setInputs(classes: readonly FlowClass[]): void;
  derivative(time: number, state: Float64Array, slope: Float64Array, history: History): void;
}

/**
 * Sends each class's traffic through its gates, on flat arrays. The whole round trip is put into the way back: traffic
 * reaches every gate at once, and its losses are felt a round trip later. So only the sender looks into the past.
 */
export class PathEquations implements Equations {
  private laws: (ClassLaw | undefined)[] = [];
  private inputs = new Float64Array(0);
  private indices = new Int32Array(0);
  private gateRows = new Int32Array(0);
  /** For each pool in turn: when it looks for early drops and for overflow, and then the ratios that it finds. */
  private past = new Float64Array(0);
  private pastTracks = new Int32Array(0);
  private cursors = new Int32Array(0);
  private readonly path = new PathView();
  private readonly activity = new Activity();
  private readonly xcpRouters = new XcpRouters();

  constructor(
    private readonly solution: Solution,
    private readonly gates: Gates,
  ) {}

  arrange(classes: readonly FlowClass[]): void {
    const known = this.laws.length;
    this.laws = classes.map((flowClass) => flowClass.traffic.law);
    const inputs = (this.inputs = withRoom(this.inputs, classes.length * INPUT_COUNT));
    const indices = (this.indices = withRoom(this.indices, classes.length * INDEX_COUNT));
    this.past = withRoom(this.past, 2 * classes.length);
    this.pastTracks = withRoom(this.pastTracks, 2 * classes.length);
    this.cursors = withRoom(this.cursors, 2 * classes.length);
    let end = 0;
    for (let number = 0; number < classes.length; number++) {
      const { traffic, path, at, track, row, roundTripSeconds, clumping } = classes[number];
      inputs[number * INPUT_COUNT + CLUMPING] = clumping;
      // A class split from another has that one's past.
      if (number >= known) inputs[number * INPUT_COUNT + LAST_SPILL] = this.solution.integrator.time;
      const index = number * INDEX_COUNT;
      inputs[number * INPUT_COUNT + ROUND_TRIP] = roundTripSeconds;
      inputs[number * INPUT_COUNT + PACKET_BYTES] = traffic.packetBytes;
      inputs[number * INPUT_COUNT + ACK_BYTES] = traffic.ackBytes;
      inputs[number * INPUT_COUNT + ACKS_PER_PACKET] = traffic.acksPerPacket;
      indices[index + STATE] = at;
      indices[index + TRACK] = track;
      indices[index + ROW] = row;
      const isXcp = traffic.connection?.sender.protocol === "xcp";
      indices[index + SIGNAL] = isXcp ? XCP_SIGNAL : traffic.usesEcn ? ECN_SIGNAL : NO_SIGNAL;
      indices[index + FIRST_GATE] = end;
      indices[index + FIRST_ACK_GATE] = end + path.dataGates;
      this.gateRows = withRoom(this.gateRows, end + path.rows.length);
      for (const gateRow of path.rows) this.gateRows[end++] = gateRow;
      indices[index + END_OF_GATES] = end;
    }
  }

  setInputs(classes: readonly FlowClass[]): void {
    this.xcpRouters.count(this.gates, classes);
    for (let number = 0; number < classes.length; number++) {
      this.inputs[number * INPUT_COUNT + UNSEEN_WAIT] = classes[number].unseenWaitSeconds;
      this.inputs[number * INPUT_COUNT + POOLED_FLOWS] = classes[number].pooledFlows;
      this.inputs[number * INPUT_COUNT + DIRECT_RATE] = classes[number].directPacketsPerSecond;
    }
  }

  derivative(time: number, state: Float64Array, slope: Float64Array, history: History): void {
    this.gates.observe(state);
    this.listen(time, history);
    this.react(state, slope);
    this.carry(time, slope);
    this.gates.derive(state, slope);
  }

  /** Asks each pool's law what it does. */
  private react(state: Float64Array, slope: Float64Array): void {
    const { laws, inputs, indices, past, path, activity, solution } = this;
    let count = 0;
    const results = solution.classes.values;
    const shortestRoundTrip = LAW_RELAXATIONS / solution.fastestPerSecond;
    for (let number = 0; number < laws.length; number++) {
      const input = number * INPUT_COUNT;
      const index = number * INDEX_COUNT;
      const at = indices[index + STATE];
      const row = indices[index + ROW];
      if (inputs[input + POOLED_FLOWS] === 0) {
        for (let i = at; i < at + CLASS_STATE_COUNT; i++) slope[i] = 0;
        inputs[input + VARIANCE] = results[row + cell.SENT] = 0;
        continue;
      }
      const roundTrip = inputs[input + ROUND_TRIP] + inputs[input + DATA_WAIT] + inputs[input + ACK_WAIT];
      path.earlyRatio = Math.min(1, Math.max(0, past[count++]));
      path.overflowRatio = indices[index + MAY_HAVE_SPILLED] === 1 ? Math.min(1, Math.max(0, past[count++])) : 0;
      path.markShare = indices[index + SIGNAL] === ECN_SIGNAL ? this.markShare(number) : 0;
      path.ackLossRatio = inputs[input + ACK_LOSS];
      path.clumping = inputs[input + CLUMPING];
      path.roundTripSeconds = roundTrip;
      path.minRoundTripSeconds = Math.min(roundTrip, inputs[input + ROUND_TRIP] + inputs[input + UNSEEN_WAIT]);
      if (indices[index + SIGNAL] === XCP_SIGNAL) this.askRouters(number, state);
      (laws[number] as ClassLaw).derive(state, slope, at, path, activity);
      if (roundTrip < shortestRoundTrip) {
        for (let i = at; i < at + CLASS_STATE_COUNT; i++) slope[i] *= roundTrip / shortestRoundTrip;
      }
      inputs[input + VARIANCE] = activity.windowVariance;
      results[row + cell.SENT] = activity.packetsPerSecond;
      results[row + cell.DUPLICATES] = activity.duplicatesPerSecond;
      results[row + cell.CUTS] = activity.cutsPerSecond;
      results[row + cell.TIMEOUTS] = activity.timeoutsPerSecond;
      results[row + cell.ECN_RESPONSES] = activity.cutsPerSecond * path.markShare;
    }
  }

  /** Adds up what each class meets on its path now, and looks up the losses of a round trip ago. */
  private listen(time: number, history: History): void {
    const { inputs, indices, gateRows, past, pastTracks } = this;
    const stepSeconds = 2 * this.solution.integrator.longestStepSeconds;
    let count = 0;
    const gates = this.solution.gates.values;
    for (let number = 0; number < this.laws.length; number++) {
      const input = number * INPUT_COUNT;
      const index = number * INDEX_COUNT;
      const firstAckGate = indices[index + FIRST_ACK_GATE];
      const endOfGates = indices[index + END_OF_GATES];
      const ackBytes = inputs[input + ACK_BYTES];
      let dataWait = 0;
      let ackWait = 0;
      let ackLoss = 0;
      for (let gate = indices[index + FIRST_GATE]; gate < firstAckGate; gate++)
        dataWait += gates[gateRows[gate] + cell.WAIT_SECONDS];
      for (let gate = firstAckGate; gate < endOfGates; gate++) {
        const gateRow = gateRows[gate];
        ackWait += gates[gateRow + cell.WAIT_SECONDS];
        ackLoss += gates[gateRow + cell.EARLY_PER_PACKET] + gates[gateRow + cell.EARLY_PER_BYTE] * ackBytes;
        ackLoss += gates[gateRow + cell.OVERFLOW_RATIO];
      }
      inputs[input + DATA_WAIT] = dataWait;
      inputs[input + ACK_WAIT] = ackWait;
      inputs[input + ACK_LOSS] = Math.min(1, ackLoss);
      if (inputs[input + POOLED_FLOWS] === 0) continue;
      const roundTrip = inputs[input + ROUND_TRIP] + dataWait + ackWait;
      const track = indices[index + TRACK];
      pastTracks[count] = track + 1;
      past[count++] = time - EARLY_FEEDBACK_ROUNDS * roundTrip;
      const overflowSeconds = time - OVERFLOW_FEEDBACK_ROUNDS * roundTrip;
      indices[index + MAY_HAVE_SPILLED] = overflowSeconds - stepSeconds <= inputs[input + LAST_SPILL] ? 1 : 0;
      if (indices[index + MAY_HAVE_SPILLED] === 0) continue;
      pastTracks[count] = track + 2;
      past[count++] = overflowSeconds;
    }
    history.slopesAt(past, pastTracks, this.cursors, count);
  }

  /** Takes each class's data through its gates, and its ACKs back. */
  private carry(time: number, slope: Float64Array): void {
    const { inputs, indices, gateRows, solution } = this;
    const gates = solution.gates.values;
    const results = solution.classes.values;
    for (let number = 0; number < this.laws.length; number++) {
      const input = number * INPUT_COUNT;
      const index = number * INDEX_COUNT;
      const at = indices[index + STATE];
      const row = indices[index + ROW];
      const firstGate = indices[index + FIRST_GATE];
      const firstAckGate = indices[index + FIRST_ACK_GATE];
      const endOfGates = indices[index + END_OF_GATES];
      const usesEcn = indices[index + SIGNAL] === ECN_SIGNAL;
      const packetBytes = inputs[input + PACKET_BYTES];
      const ackBytes = inputs[input + ACK_BYTES];
      const flows = inputs[input + POOLED_FLOWS];
      const perFlow = results[row + cell.SENT];
      const dataWait = inputs[input + DATA_WAIT];
      let variance = flows * inputs[input + VARIANCE] * packetBytes * packetBytes;
      // ACKs that have waited together release their data together.
      const offered = flows * perFlow + inputs[input + DIRECT_RATE];
      const ackWait = inputs[input + ACK_WAIT];
      const dataWaitShare = ackWait > 0 ? dataWait / (inputs[input + ROUND_TRIP] + dataWait + ackWait) : 0;
      let burstBytes = offered * packetBytes * ackWait * burstDeviationOf(dataWaitShare);
      const absorbingWait = ABSORBING_WAIT_SHARE * inputs[input + ROUND_TRIP];
      let passing = 1;
      let spilled = 0;
      let marked = 0;
      for (let gate = firstGate; gate < firstAckGate; gate++) {
        const gateRow = gateRows[gate];
        const packets = offered * passing;
        let early = gates[gateRow + cell.EARLY_PER_PACKET] + gates[gateRow + cell.EARLY_PER_BYTE] * packetBytes;
        if (early > 1) early = 1;
        if (usesEcn) {
          const marks = early * gates[gateRow + cell.MARK_SHARE];
          gates[gateRow + cell.MARKED_PACKETS] += packets * marks;
          marked += (passing - marked) * marks;
          early -= marks;
        }
        gates[gateRow + cell.ARRIVING_PACKETS] += packets;
        gates[gateRow + cell.ARRIVING_BYTES] += packets * packetBytes;
        gates[gateRow + cell.EARLY_DROPPED_BYTES] += packets * packetBytes * early;
        gates[gateRow + cell.WINDOW_VARIANCE] += variance;
        gates[gateRow + cell.BURST_BYTES] += burstBytes;
        // A queue smooths what it passes on.
        const unsmoothed = absorbingWait / (absorbingWait + gates[gateRow + cell.WAIT_SECONDS]);
        variance *= unsmoothed;
        burstBytes *= unsmoothed;
        passing *= 1 - early;
        const overflow = passing * gates[gateRow + cell.OVERFLOW_RATIO];
        spilled += overflow;
        passing -= overflow;
      }
      let acks = offered * passing * inputs[input + ACKS_PER_PACKET];
      for (let gate = firstAckGate; gate < endOfGates; gate++) {
        const gateRow = gateRows[gate];
        let early = gates[gateRow + cell.EARLY_PER_PACKET] + gates[gateRow + cell.EARLY_PER_BYTE] * ackBytes;
        if (early > 1) early = 1;
        gates[gateRow + cell.ARRIVING_PACKETS] += acks;
        gates[gateRow + cell.ARRIVING_BYTES] += acks * ackBytes;
        gates[gateRow + cell.EARLY_DROPPED_BYTES] += acks * ackBytes * early;
        acks *= (1 - early) * (1 - gates[gateRow + cell.OVERFLOW_RATIO]);
      }

      slope[at + SENT_SUM] = perFlow;
      results[row + cell.DUPLICATES] = Math.min(results[row + cell.DUPLICATES], perFlow * passing);
      slope[at + GOOD_SUM] = perFlow * passing - results[row + cell.DUPLICATES];
      slope[at + EARLY_SUM] = 1 - passing - spilled + marked;
      slope[at + OVERFLOW_SUM] = spilled;
      if (spilled > 0 && time > inputs[input + LAST_SPILL]) inputs[input + LAST_SPILL] = time;
      results[row + cell.WAITED] = perFlow * passing * dataWait;
      results[row + cell.WAITED_PER_PACKET] = passing * dataWait;
    }
  }

  /** The most congested router decides. */
  private askRouters(number: number, state: Float64Array): void {
    const { xcpRouters, path, indices } = this;
    const index = number * INDEX_COUNT;
    const packetBytes = this.inputs[number * INPUT_COUNT + PACKET_BYTES];
    xcpRouters.roundTripSeconds = path.roundTripSeconds;
    xcpRouters.windowPackets = (this.laws[number] as ClassLaw).windowPackets(
      state,
      indices[index + STATE],
      path.roundTripSeconds,
    );
    path.grantedPackets = Infinity;
    for (let gate = indices[index + FIRST_GATE]; gate < indices[index + FIRST_ACK_GATE]; gate++) {
      const granted = xcpRouters.grantedPackets(this.solution.gates.values, this.gateRows[gate], packetBytes);
      path.grantedPackets = Math.min(path.grantedPackets, granted);
    }
  }

  /** Of the early hits on these gates now, the part that are marks. It changes slowly, so it is not delayed. */
  private markShare(number: number): number {
    const firstGate = this.indices[number * INDEX_COUNT + FIRST_GATE];
    const endOfGates = this.indices[number * INDEX_COUNT + FIRST_ACK_GATE];
    const packetBytes = this.inputs[number * INPUT_COUNT + PACKET_BYTES];
    const gates = this.solution.gates.values;
    let hits = 0;
    let marks = 0;
    for (let gate = firstGate; gate < endOfGates; gate++) {
      const row = this.gateRows[gate];
      const early = gates[row + cell.EARLY_PER_PACKET] + gates[row + cell.EARLY_PER_BYTE] * packetBytes;
      hits += early;
      marks += early * gates[row + cell.MARK_SHARE];
    }
    return hits > 0 ? marks / hits : 1;
  }
}
