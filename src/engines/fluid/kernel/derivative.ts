import type { PoolEquations } from "../../../models/pool/pool-equations.js";
import type { History } from "../../../solver/history.js";
import * as sums from "./layout.js";
import type { Layout } from "./layout.js";
import { StationEquations } from "./stations.js";

/** When an early drop is felt, in round trips. A spell of overflow is felt over a time. Fitted to ns-2. */
const EARLY_FEEDBACK_ROUNDS = 1.12;
const [FIRST_OVERFLOW_ROUNDS, LAST_OVERFLOW_ROUNDS] = [0.3, 1.7];

/**
 * The right-hand side of the fluid's equations. Propagation is put wholly into the way back: traffic goes from queue
 * to queue at once, and its losses are felt a round trip later. So only the senders look into the past.
 */
export class Derivative {
  readonly stations: StationEquations;
  /** Steps are longer than the time in which ACKs bring a busy queue to rest, so that is solved algebraically. */
  solvesAckClock = false;
  stepSeconds = 0.5;
  /** Two for each class with a window. */
  private readonly signalTracks: Int32Array;
  private readonly cursors: Int32Array;
  private readonly hearsLosses: Uint8Array;
  private readonly circleVisits: Int32Array;
  private readonly circleClasses: Int32Array;
  private readonly circleTransitAt: Int32Array;
  private readonly circleGains: Float64Array;
  /** What fed each circle's entrance beyond its class's own rate, when that was last noted. */
  private readonly circleOffsets: Float64Array;

  constructor(
    private readonly layout: Layout,
    private readonly equations: PoolEquations,
  ) {
    const { windowParts, circles } = layout;
    this.stations = new StationEquations(layout);
    this.signalTracks = Int32Array.from(windowParts.flatMap(({ signalTracks }) => signalTracks));
    this.cursors = new Int32Array(3 * windowParts.length);
    this.hearsLosses = Uint8Array.from(windowParts, ({ law }) => Number(law !== undefined));
    this.circleVisits = Int32Array.from(circles, ({ row }) => row);
    this.circleClasses = Int32Array.from(circles, ({ owner }) => owner.row);
    this.circleTransitAt = Int32Array.from(circles, ({ transitAt }) => transitAt);
    this.circleGains = Float64Array.from(circles, ({ owner, isData }) => (isData ? 1 : owner.kind.acksPerPacket));
    this.circleOffsets = new Float64Array(circles.length);
  }

  evaluate(time: number, state: Float64Array, slope: Float64Array, history: History): void {
    const { station, backlogs } = this.layout;
    for (let row = 0; row < backlogs.rows; row++) {
      station.waitSeconds[row] = Math.max(0, state[backlogs.start + row]) / station.serviceBytesPerSecond[row];
    }
    this.carry(time, state, slope, history);
    if (this.solvesAckClock) {
      this.settleWaits(slope);
      this.carry(time, state, slope, history);
    }
    this.addUp(time, state, slope);
  }

  /** Takes the last evaluation's flows into the circles as the guess for the next step. */
  noteCircles(): void {
    const { inflow, packetsPerSecond, visits, classes } = this.layout;
    for (let circle = 0; circle < this.circleOffsets.length; circle++) {
      const own = packetsPerSecond[this.circleClasses[circle]] * this.circleGains[circle];
      this.circleOffsets[circle] = inflow[visits.length + classes.length + circle] - own;
    }
  }

  private carry(time: number, state: Float64Array, slope: Float64Array, history: History): void {
    const { layout, circleVisits, circleTransitAt } = this;
    const { inflow, inlet, inletGain, packetsPerSecond, flows, pools, windows } = layout;
    this.listen(time, history);
    this.equations.derive(pools, windows.rows, state, slope, windows.start);
    for (let row = 0; row < windows.rows; row++) packetsPerSecond[row] = flows[row] * pools.packetsPerSecond[row];
    for (let row = 0; row < inlet.length; row++) inflow[inlet[row]] = packetsPerSecond[row] * inletGain[row];

    // Where routes form a circle, one station must be served before what feeds it is known. It is given a guess, and
    // what the guess misses is in transit until it has been made up.
    const perSecond = 1 / this.stations.settleSeconds;
    for (let circle = 0; circle < circleVisits.length; circle++) {
      const guess =
        packetsPerSecond[this.circleClasses[circle]] * this.circleGains[circle] + this.circleOffsets[circle];
      inflow[circleVisits[circle]] = Math.max(0, guess + state[circleTransitAt[circle]] * perSecond);
    }
    this.stations.derive(state, slope);
    const firstFeed = layout.visits.length + inlet.length;
    for (let circle = 0; circle < circleVisits.length; circle++) {
      slope[circleTransitAt[circle]] = inflow[firstFeed + circle] - inflow[circleVisits[circle]];
    }
  }

  /** Finds each window's round trip now, and the losses of a round trip ago. */
  private listen(time: number, history: History): void {
    const { layout, signalTracks, cursors } = this;
    const { path, pathStart, stationOf, pools } = layout;
    const { waitSeconds } = layout.station;
    const { hearsRates } = this.equations;
    for (let row = 0; row < layout.windows.rows; row++) {
      let roundTripSeconds = layout.emptyRoundTripSeconds[row];
      for (let at = pathStart[row], end = pathStart[row + 1]; at < end; at++) {
        roundTripSeconds += waitSeconds[stationOf[path[at]]];
      }
      pools.roundTripSeconds[row] = roundTripSeconds;
      if (this.hearsLosses[row] === 0) continue;
      const track = signalTracks[2 * row + 1];
      const at = 3 * row;
      cursors[at] = history.locate(time - (hearsRates ? 1 : EARLY_FEEDBACK_ROUNDS) * roundTripSeconds, cursors[at]);
      const signal = Math.max(0, history.slope(signalTracks[2 * row]));
      if (hearsRates) {
        pools.earlierPerSecond[row] = signal;
        pools.lostPerSecond[row] = Math.max(0, Math.min(signal, history.slope(track)));
        continue;
      }
      pools.earlyRatio[row] = Math.min(1, signal);
      // With no overflow of late there is nothing to look up, and so no need to look into the unfinished step.
      const earliestSeconds = time - LAST_OVERFLOW_ROUNDS * roundTripSeconds;
      pools.overflowRatio[row] = 0;
      if (earliestSeconds > layout.overflowSeconds[row]) continue;
      cursors[at + 1] = history.locate(earliestSeconds, cursors[at + 1]);
      const before = history.value(track);
      cursors[at + 2] = history.locate(time - FIRST_OVERFLOW_ROUNDS * roundTripSeconds, cursors[at + 2]);
      const spanSeconds = (LAST_OVERFLOW_ROUNDS - FIRST_OVERFLOW_ROUNDS) * roundTripSeconds;
      pools.overflowRatio[row] = Math.min(1, Math.max(0, history.value(track) - before) / spanSeconds);
    }
  }

  /**
   * Windows send less as their wait grows, which brings a busy queue to the length at which they just fill its link.
   * This is a Newton step towards that length, for the part of the way that takes less than `settleSeconds`. The
   * senders then go by the new waits, so the queue still holds exactly what has come and not gone.
   */
  private settleWaits(slope: Float64Array): void {
    const { station, backlogs } = this.layout;
    this.measureResponse(true);
    for (let row = 0; row < backlogs.rows; row++) {
      const response = station.responseBytesPerSecond[row];
      const settledShare = 1 - station.serviceBytesPerSecond[row] / (response * this.stations.settleSeconds);
      if (!(settledShare > 0)) continue;
      const excess = slope[backlogs.start + row] - station.rampBytesPerSecond[row];
      station.waitSeconds[row] = Math.max(0, station.waitSeconds[row] + (settledShare * excess) / response);
    }
  }

  /**
   * Fills `responseBytesPerSecond` and `rampBytesPerSecond` from the last pass through the stations. Where all the busy
   * queues on a path move `together`, each may count on no more than its part of a class's answer.
   */
  measureResponse(together: boolean): void {
    const { station, visit, path, pathStart, stationOf, pools, inflow, windows } = this.layout;
    station.responseBytesPerSecond.fill(0);
    station.rampBytesPerSecond.fill(0);
    for (let row = 0; row < windows.rows; row++) {
      const rampShare = pools.rampPerSecond[row] / pools.packetsPerSecond[row];
      if (!(Math.abs(rampShare) < Infinity)) continue;
      let busyQueues = 0;
      for (let at = pathStart[row]; together && at < pathStart[row + 1]; at++) {
        if (station.waitSeconds[stationOf[path[at]]] > 1e-4 * pools.roundTripSeconds[row]) busyQueues++;
      }
      const perSecond = (Math.max(1, busyQueues) * (1 - rampShare)) / pools.roundTripSeconds[row];
      for (let at = pathStart[row]; at < pathStart[row + 1]; at++) {
        const bytesPerSecond = inflow[path[at]] * visit.packetBytes[path[at]];
        station.responseBytesPerSecond[stationOf[path[at]]] += bytesPerSecond * perSecond;
        station.rampBytesPerSecond[stationOf[path[at]]] += bytesPerSecond * rampShare;
      }
    }
  }

  /** The classes' running sums. */
  private addUp(time: number, state: Float64Array, slope: Float64Array): void {
    const { layout } = this;
    const { classSums, windowSums, path, pathStart, ackStart, stationOf, pools, packetsPerSecond, flows } = layout;
    const { hitRatio, dropRatio } = layout.visit;
    const { overflowRatio } = layout.station;
    const { hearsRates } = this.equations;
    const heldAt = layout.held.start;
    const droppedAt = layout.dropped.start;
    for (let row = 0; row < classSums.rows; row++) {
      const perFlow = flows[row] > 0 ? 1 / flows[row] : 0;
      let heldPackets = 0;
      let droppedPerSecond = 0;
      let passing = 1;
      let early = 0;
      let overflow = 0;
      for (let at = pathStart[row], end = row < layout.throughCount ? ackStart[row] : 0; at < end; at++) {
        const index = path[at];
        heldPackets += state[heldAt + index];
        droppedPerSecond += slope[droppedAt + index];
        early += passing * hitRatio[index];
        passing *= 1 - dropRatio[index];
        overflow += passing * overflowRatio[stationOf[index]];
        passing *= 1 - overflowRatio[stationOf[index]];
      }
      slope[classSums.at(sums.SENT, row)] = packetsPerSecond[row] * perFlow;
      slope[classSums.at(sums.WAITED, row)] = heldPackets * perFlow;
      if (row >= windowSums.rows) {
        slope[classSums.at(sums.THROUGH, row)] = layout.inflow[layout.visits.length + row];
        continue;
      }
      if (overflow > 0) layout.overflowSeconds[row] = Math.max(layout.overflowSeconds[row], time + this.stepSeconds);
      const through = (packetsPerSecond[row] - droppedPerSecond) * perFlow;
      slope[classSums.at(sums.THROUGH, row)] = through;
      slope[windowSums.at(sums.DUPLICATES, row)] = Math.max(0, Math.min(through, pools.duplicatesPerSecond[row]));
      slope[windowSums.at(sums.CUTS, row)] = pools.cutsPerSecond[row];
      slope[windowSums.at(sums.TIMEOUTS, row)] = pools.timeoutsPerSecond[row];
      slope[windowSums.at(sums.ECN_RESPONSES, row)] = pools.cutsPerSecond[row] * pools.markShare[row];
      slope[windowSums.at(sums.FIRST_SIGNAL, row)] = hearsRates ? pools.packetsPerSecond[row] : early;
      slope[windowSums.at(sums.SECOND_SIGNAL, row)] = hearsRates
        ? pools.packetsPerSecond[row] * (early + overflow)
        : overflow;
    }
  }
}
