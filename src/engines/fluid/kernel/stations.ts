import { softPositive, softStep } from "../../../models/noise.js";
import { OVERFLOWS_PER_ROUND_TRIP, phaseQueuePackets } from "../../../models/pool/queue-noise.js";
import type { FluidQueueLaw, QueueLoad } from "../../../models/queues/fluid-queue-law.js";
import type { LaneBank } from "../../../models/queues/lane-bank.js";
import { BYTE_SECONDS, EXPOSURE, type Layout, LEFT_BYTES, MARK_RATIO, MARKS, PACKET_SECONDS } from "./layout.js";

const MOST_SEARCH_ROUNDS = 40;
const FOUND_SHARE = 1e-7;

/**
 * The equations of the stations. Each visit's arrivals are dropped, held or passed on to its class's next visit, so
 * packets are conserved in every evaluation, and so in every step.
 *
 * A queue at one of its corners follows its load far faster than a step. There it is solved algebraically: it heads
 * for where an implicit step of `settleSeconds` would take it. Between the corners that is dQ/dt = arrivals - capacity.
 */
export class StationEquations {
  settleSeconds = 0.001;
  /** In a round trip. */
  lawRelaxations = 0.5;
  private state: Float64Array = new Float64Array(0);
  private slope: Float64Array = this.state;
  private readonly load: Required<QueueLoad> = {
    waitingBytes: 0.5,
    arrivingBytesPerSecond: 0.5,
    packetBytes: 0.5,
    noiseWidthBytes: 0.5,
    poolRoundTripSeconds: 0.5,
  };

  constructor(private readonly layout: Layout) {}

  /** Takes `inflow` from the classes' first visits through all the others. */
  derive(state: Float64Array, slope: Float64Array): void {
    const { laws, banks } = this.layout;
    this.state = state;
    this.slope = slope;
    for (let row = 0; row < laws.length; row++) {
      const law = laws[row];
      const bank = banks[row];
      if (bank) {
        this.serveLanes(row, bank);
        row += bank.lanes.length - 1;
        continue;
      }
      this.gather(row);
      if (law) this.serveFifo(row, law);
      else this.corrupt(row);
    }
  }

  /** Adds up what arrives and waits, less the whole packets that have been drawn as lost. */
  private gather(row: number): void {
    const { layout, state, slope, settleSeconds } = this;
    const { station, visit, inflow, removedAt, stationSums } = layout;
    const { packetBytes, admittedPerSecond, hitRatio, dropRatio } = visit;
    const heldAt = layout.held.start;
    const droppedAt = layout.dropped.start;
    let packets = 0;
    let bytes = 0;
    let heldPackets = 0;
    let heldBytes = 0;
    for (let index = layout.firstVisit[row], end = layout.firstVisit[row + 1]; index < end; index++) {
      let arriving = inflow[index];
      let removed = 0;
      const at = removedAt[index];
      if (at >= 0) {
        removed = slope[at] = Math.min(arriving, Math.max(0, visit.drawnPackets[index] - state[at]) / settleSeconds);
        arriving -= removed;
      }
      slope[droppedAt + index] = removed;
      admittedPerSecond[index] = arriving;
      hitRatio[index] = dropRatio[index] = 0;
      packets += arriving;
      bytes += arriving * packetBytes[index];
      heldPackets += state[heldAt + index];
      heldBytes += state[heldAt + index] * packetBytes[index];
    }
    const mixPackets = Math.max(0, heldPackets) + settleSeconds * packets;
    if (mixPackets > 1e-6)
      station.packetBytes[row] = Math.max(1, (Math.max(0, heldBytes) + settleSeconds * bytes) / mixPackets);
    station.arrivingBytesPerSecond[row] = station.admittedBytesPerSecond[row] = bytes;
    station.heldBytes[row] = heldBytes;
    station.earlyRatio[row] = station.markShare[row] = station.overflowRatio[row] = 0;
    slope[stationSums.at(BYTE_SECONDS, row)] = Math.max(0, heldBytes);
    slope[stationSums.at(PACKET_SECONDS, row)] = Math.max(0, heldPackets);
    slope[stationSums.at(MARKS, row)] =
      slope[stationSums.at(EXPOSURE, row)] =
      slope[stationSums.at(MARK_RATIO, row)] =
        0;
  }

  /** An error model or a dead end, where nothing waits. */
  private corrupt(row: number): void {
    const { layout, slope } = this;
    const { visit, stationSums } = layout;
    const marks = layout.stations[row].errors?.marksInsteadOfDropping === true;
    for (let index = layout.firstVisit[row]; index < layout.firstVisit[row + 1]; index++) {
      const ratio = visit.errorRatio[index];
      const dropRatio = marks || visit.losesWholePackets[index] > 0 ? 0 : ratio;
      const arriving = visit.admittedPerSecond[index];
      visit.hitRatio[index] = marks ? ratio * visit.usesEcn[index] : ratio;
      visit.dropRatio[index] = dropRatio;
      layout.station.earlyRatio[row] = Math.max(layout.station.earlyRatio[row], visit.hitRatio[index]);
      slope[stationSums.at(EXPOSURE, row)] += layout.inflow[index];
      slope[layout.dropped.start + index] += arriving * dropRatio;
      slope[layout.held.start + index] = 0;
      layout.inflow[layout.outlet[index]] = arriving * (1 - dropRatio) * visit.gain[index];
    }
    layout.station.markShare[row] = Number(marks);
    slope[stationSums.at(MARK_RATIO, row)] = marks ? layout.station.earlyRatio[row] : 0;
    slope[layout.backlogs.start + row] = slope[stationSums.at(LEFT_BYTES, row)] = 0;
  }

  private serveFifo(row: number, law: FluidQueueLaw): void {
    const { layout, load, state } = this;
    const { station } = layout;
    let capacity = station.bytesPerSecond[row];
    let dropsOnLeaving = false;
    if (station.hitsEarly[row] > 0) {
      const at = layout.lawAt[row];
      load.waitingBytes = Math.max(0, station.heldBytes[row]);
      load.arrivingBytesPerSecond = station.arrivingBytesPerSecond[row];
      load.packetBytes = station.packetBytes[row];
      load.noiseWidthBytes = station.noiseWidthBytes[row];
      load.poolRoundTripSeconds = station.poolRoundTripSeconds[row];
      // A lag in a law would change how it and the windows swing, so it must be far quicker than they to be settled.
      const quickPerSecond = load.poolRoundTripSeconds > 0 ? this.lawRelaxations / load.poolRoundTripSeconds : 0;
      law.derive(state, this.slope, at, load, Math.max(1 / this.settleSeconds, quickPerSecond));
      const earlyRatio = law.earlyRatio(state, at, load, load.packetBytes);
      if (earlyRatio > 0) {
        station.earlyRatio[row] = earlyRatio;
        station.markShare[row] = law.markShare(state, at, load);
        dropsOnLeaving = law.dropsAtDequeue === true || law.dropsOnWire === true;
        this.hitEarly(row, law.scalesBySize === true, dropsOnLeaving);
        if (law.dropsAtDequeue) capacity /= Math.max(0.01, 1 - earlyRatio * (1 - station.markShare[row]));
      }
    }
    station.servedBytesPerSecond[row] = capacity;
    if (station.noiseWidthBytes[row] > 0 && capacity > 0) this.meetNoisyCorners(row);
    else this.meetSharpCorners(row);
    this.release(row, dropsOnLeaving);
  }

  private hitEarly(row: number, scalesBySize: boolean, dropsOnLeaving: boolean): void {
    const { layout, slope } = this;
    const { station, visit, stationSums } = layout;
    const { admittedPerSecond, packetBytes } = visit;
    const earlyRatio = station.earlyRatio[row];
    const markShare = station.markShare[row];
    let droppedBytes = 0;
    let marks = 0;
    let exposure = 0;
    for (let index = layout.firstVisit[row], end = layout.firstVisit[row + 1]; index < end; index++) {
      const arriving = admittedPerSecond[index];
      const hitRatio = Math.min(
        1,
        scalesBySize ? (earlyRatio * packetBytes[index]) / station.packetBytes[row] : earlyRatio,
      );
      const dropRatio = hitRatio * (1 - markShare * visit.usesEcn[index]);
      visit.hitRatio[index] = hitRatio;
      marks += arriving * (hitRatio - dropRatio);
      if (visit.losesWholePackets[index] > 0) {
        exposure += layout.inflow[index] * dropRatio;
        continue;
      }
      visit.dropRatio[index] = dropRatio;
      if (dropsOnLeaving) continue;
      admittedPerSecond[index] -= arriving * dropRatio;
      slope[layout.dropped.start + index] += arriving * dropRatio;
      droppedBytes += arriving * dropRatio * packetBytes[index];
    }
    station.admittedBytesPerSecond[row] -= droppedBytes;
    slope[stationSums.at(MARKS, row)] = marks;
    slope[stationSums.at(EXPOSURE, row)] = exposure;
    slope[stationSums.at(MARK_RATIO, row)] = earlyRatio * markShare;
  }

  /** Lowers the served rate from the capacity if the queue would empty, and sets the overflow. */
  private meetSharpCorners(row: number): void {
    const { settleSeconds } = this;
    const { station } = this.layout;
    const capacity = station.servedBytesPerSecond[row];
    const admitted = station.admittedBytesPerSecond[row];
    const heldBytes = station.heldBytes[row];
    const packetBytes = station.packetBytes[row];
    const bufferBytes = station.bufferBytes[row] + station.bufferPackets[row] * packetBytes;
    let floorBytes = 0;
    if (station.phasePackets[row] > 0 && capacity > 0) {
      const packets = phaseQueuePackets(Math.min(1, admitted / capacity), station.phasePackets[row]);
      floorBytes = Math.min(bufferBytes / 2, packets * packetBytes);
    }
    const overflow = admitted - capacity - (Math.max(0, bufferBytes) - heldBytes) / settleSeconds;
    station.servedBytesPerSecond[row] = Math.max(
      0,
      Math.min(capacity, admitted + (heldBytes - floorBytes) / settleSeconds),
    );
    if (overflow > 0 && admitted > 0) station.overflowRatio[row] = Math.min(1, overflow / admitted);
  }

  /**
   * The same where a crowd's noise rounds both corners. At a level z, with [x] the mean of max(0, x + noise), there
   * wait [z] - [z - B]. The link idles by ([z] - z)/R, and the overflow is in proportion to [z - B].
   */
  private meetNoisyCorners(row: number): void {
    const { settleSeconds } = this;
    const { station } = this.layout;
    const capacity = station.servedBytesPerSecond[row];
    const admitted = station.admittedBytesPerSecond[row];
    const width = station.noiseWidthBytes[row];
    const bufferBytes = Math.max(0, station.bufferBytes[row] + station.bufferPackets[row] * station.packetBytes[row]);
    const target = station.heldBytes[row] + settleSeconds * (admitted - capacity);
    if (target >= width && target <= bufferBytes - width) return;

    const roundTripSeconds = station.poolRoundTripSeconds[row];
    const idling = settleSeconds / roundTripSeconds;
    const spilling = (settleSeconds * OVERFLOWS_PER_ROUND_TRIP) / (roundTripSeconds + bufferBytes / capacity);
    let low = Math.min(-width, target / idling);
    let high = Math.max(width, Math.min(bufferBytes, target) + width + Math.max(0, target - bufferBytes) / spilling);
    let level = Math.max(low, Math.min(high, station.levelBytes[row]));
    for (let round = 0; round < MOST_SEARCH_ROUNDS; round++) {
      const above = softPositive(level, width);
      const miss =
        above + (spilling - 1) * softPositive(level - bufferBytes, width) - idling * (above - level) - target;
      if (miss > 0) high = level;
      else low = level;
      const busy = softStep(level, width);
      const change = miss / (busy + (spilling - 1) * softStep(level - bufferBytes, width) + idling * (1 - busy));
      const next = level - change;
      level = next >= low && next <= high ? next : (low + high) / 2;
      // Newton's method squares the error, so the next change would be within the share.
      if (level === next && change * change < FOUND_SHARE * width * width) break;
    }
    station.levelBytes[row] = level;
    const overflow = (spilling * softPositive(level - bufferBytes, width)) / settleSeconds;
    station.servedBytesPerSecond[row] = Math.max(0, capacity - (softPositive(level, width) - level) / roundTripSeconds);
    if (overflow > 0 && admitted > 0) station.overflowRatio[row] = Math.min(1, overflow / admitted);
  }

  private serveLanes(first: number, bank: LaneBank): void {
    const { station, lawAt, laws, stationSums } = this.layout;
    const pushesOut = laws[first]?.scheduler?.dropsFront === true;
    for (let lane = 0; lane < bank.lanes.length; lane++) {
      this.gather(first + lane);
      bank.arrivingBytesPerSecond[lane] = station.arrivingBytesPerSecond[first + lane];
      bank.waitingBytes[lane] = station.heldBytes[first + lane];
      bank.packetBytes[lane] = station.packetBytes[first + lane];
    }
    bank.evaluate(this.state, this.slope, lawAt[first], 1 / this.settleSeconds);
    const isUp = station.bytesPerSecond[first] > 0;
    for (let lane = 0; lane < bank.lanes.length; lane++) {
      station.servedBytesPerSecond[first + lane] = isUp ? bank.servedBytesPerSecond[lane] : 0;
      station.overflowRatio[first + lane] = isUp ? bank.dropRatio[lane] : 1;
      this.release(first + lane, false);
      // What a lane pushes out from its front has left it too.
      if (pushesOut)
        this.slope[stationSums.at(LEFT_BYTES, first + lane)] +=
          bank.dropRatio[lane] * bank.arrivingBytesPerSecond[lane];
    }
  }

  /** Each visit has the part of the service that it has of what waits and is arriving. */
  private release(row: number, dropsOnLeaving: boolean): void {
    const { layout, state, slope, settleSeconds } = this;
    const { station, visit, inflow, outlet } = layout;
    const { admittedPerSecond, packetBytes, gain } = visit;
    const heldAt = layout.held.start;
    const droppedAt = layout.dropped.start;
    const overflowRatio = station.overflowRatio[row];
    const mixBytes = station.heldBytes[row] + settleSeconds * station.admittedBytesPerSecond[row] * (1 - overflowRatio);
    const turnover = mixBytes > 0 ? Math.min(1 / settleSeconds, station.servedBytesPerSecond[row] / mixBytes) : 0;
    let growthBytes = 0;
    for (let index = layout.firstVisit[row], end = layout.firstVisit[row + 1]; index < end; index++) {
      let dropped = admittedPerSecond[index] * overflowRatio;
      const kept = admittedPerSecond[index] - dropped;
      let leaving = turnover * Math.max(0, state[heldAt + index] + settleSeconds * kept);
      slope[heldAt + index] = kept - leaving;
      growthBytes += (kept - leaving) * packetBytes[index];
      if (dropsOnLeaving) {
        dropped += leaving * visit.dropRatio[index];
        leaving *= 1 - visit.dropRatio[index];
      }
      slope[droppedAt + index] += dropped;
      inflow[outlet[index]] = leaving * gain[index];
    }
    slope[layout.backlogs.start + row] = growthBytes;
    slope[layout.stationSums.at(LEFT_BYTES, row)] =
      station.admittedBytesPerSecond[row] * (1 - overflowRatio) - growthBytes;
  }
}
