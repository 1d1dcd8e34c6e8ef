import type { PoolEquations } from "../../../models/pool/pool-equations.js";
import type { History } from "../../../solver/history.js";
import { Integrator } from "../../../solver/integrator.js";
import type { DelaySystem, SolverSettings } from "../../../solver/system.js";
import { Derivative } from "./derivative.js";
import { FIRST_SIGNAL, Layout, LEFT_BYTES, MARK_RATIO, SECOND_SIGNAL, SENT, type Table, THROUGH } from "./layout.js";
import type { Station, Traffic, Visit } from "./parts.js";

const FOUND_SECONDS = 1e-10;
const MOST_SEARCH_ROUNDS = 40;
const LANE_BISECTIONS = 20;
/** A lane empties ever more slowly, so what is ahead counts as gone once so little of it is left. */
const LEFT_PACKETS = 0.05;

/** The fluid's equations, and all that is known of their solution up to the end of the last step. */
export class Solution implements DelaySystem {
  readonly integrator: Integrator;
  layout: Layout;
  equations: Derivative;
  /** Rises whenever what is known changes, so that readings can be kept until then. */
  version = 0;

  constructor(
    readonly poolEquations: PoolEquations,
    settings: SolverSettings,
    startSeconds: number,
  ) {
    this.integrator = new Integrator(this, settings, startSeconds);
    this.layout = new Layout([], [], poolEquations);
    this.equations = new Derivative(this.layout, poolEquations);
  }

  derivative(time: number, state: Float64Array, slope: Float64Array, history: History): void {
    this.equations.evaluate(time, state, slope, history);
  }

  describe(component: number): string {
    const link = this.layout.stations.at(component - this.layout.backlogs.start)?.link;
    const isQueue = link && component >= this.layout.backlogs.start;
    return isQueue ? `the queue from node ${link.from.id} to node ${link.to.id}` : "a window or a queue's law";
  }

  /** Makes these the classes and stations of the equations, at the end of the last step. */
  arrange(classes: readonly Traffic[], stations: readonly Station[]): void {
    const { history } = this.integrator;
    const layout = new Layout(classes, stations, this.poolEquations);
    layout.install(this.integrator, this.layout);
    this.layout = layout;
    this.equations = new Derivative(layout, this.poolEquations);
    const { classSums, windowSums, backlogs, stationSums } = layout;
    for (const { backlogTrack, markTrack, leftTrack, row } of stations) {
      if (leftTrack >= 0) history.moveTrack(leftTrack, stationSums.at(LEFT_BYTES, row));
      if (backlogTrack >= 0) history.moveTrack(backlogTrack, backlogs.at(0, row));
      if (markTrack >= 0) history.moveTrack(markTrack, stationSums.at(MARK_RATIO, row));
    }
    for (const { throughTrack, window, row } of classes) {
      if (throughTrack >= 0) history.moveTrack(throughTrack, classSums.at(THROUGH, row));
      if (!window) continue;
      const [first, second] = window.signalTracks;
      history.moveTrack(first, windowSums.at(FIRST_SIGNAL, row));
      history.moveTrack(second, windowSums.at(SECOND_SIGNAL, row));
    }
  }

  /** A track with a past of zeros, which `arrange` gives its component. */
  addTrack(): number {
    return this.integrator.history.addTrack(0, 0);
  }

  /** At a time in the last step. A part that has not been laid out yet reads 0. */
  value(table: Table, column: number, row: number, seconds: number): number {
    return row < 0 ? 0 : this.integrator.valueAt(table.at(column, row), seconds);
  }

  /** What one flow of a class with a window has sent, or all of any other class. */
  classSum(column: number, { row }: Traffic, seconds: number): number {
    return this.value(this.layout.classSums, column, row, seconds);
  }

  /** Its `THROUGH` sum, back to the longest delay. */
  throughAt(traffic: Traffic, seconds: number): number {
    return seconds < this.integrator.stepStartTime
      ? this.past(traffic.throughTrack, seconds)
      : this.classSum(THROUGH, traffic, seconds);
  }

  /** Back to the longest delay. Beyond the last step it stays as it is. */
  backlogBytes({ backlogTrack, row }: Station, seconds: number): number {
    if (seconds >= this.integrator.stepStartTime) return Math.max(0, this.value(this.layout.backlogs, 0, row, seconds));
    return Math.max(0, this.past(backlogTrack, seconds));
  }

  markRatioAt(station: Station, seconds: number): number {
    const { history, time } = this.integrator;
    if (station.markTrack < 0 || seconds >= time) return station.markRatio;
    history.locate(seconds, history.lastSlot);
    return Math.min(1, Math.max(0, history.slope(station.markTrack)));
  }

  /** When what reaches a station at this time leaves it. */
  leaveSeconds(station: Station, seconds: number): number {
    if (!station.queue) return seconds;
    const bytes = this.backlogBytes(station, seconds);
    const { serviceBytesPerSecond, earlierBytesPerSecond, serviceChangedSeconds } = station;
    if (station.leftTrack >= 0 && bytes > LEFT_PACKETS * station.packetBytes)
      return this.laneLeaveSeconds(station, seconds, bytes);
    if (seconds >= serviceChangedSeconds) return seconds + bytes / serviceBytesPerSecond;
    const leftBytes = bytes - (serviceChangedSeconds - seconds) * earlierBytesPerSecond;
    return leftBytes > 0
      ? serviceChangedSeconds + leftBytes / serviceBytesPerSecond
      : seconds + bytes / earlierBytesPerSecond;
  }

  heldPackets({ row }: Visit, seconds: number): number {
    return this.value(this.layout.held, 0, row, seconds);
  }

  droppedPackets({ row }: Visit, seconds: number): number {
    return this.value(this.layout.dropped, 0, row, seconds);
  }

  /** Takes out what a visit holds, at the end of the last step. */
  empty({ row, station, packetBytes }: Visit, isDropped: boolean): void {
    if (row < 0) return;
    const { held, dropped, backlogs } = this.layout;
    const { state } = this.integrator;
    state[backlogs.at(0, station.row)] -= state[held.at(0, row)] * packetBytes;
    if (isDropped) state[dropped.at(0, row)] += state[held.at(0, row)];
    state[held.at(0, row)] = 0;
  }

  transitPackets({ transitAt }: Visit, seconds: number): number {
    return transitAt < 0 ? 0 : this.integrator.valueAt(transitAt, seconds);
  }

  sentPackets(traffic: Traffic, seconds: number): number {
    const { window } = traffic;
    const sent = this.classSum(SENT, traffic, seconds);
    return window ? window.sentOffset + window.flows * sent : sent;
  }

  /** What has reached the visit at this position: all that was sent, less what the visits before have dropped or hold. */
  arrivedPackets(traffic: Traffic, position: number, seconds: number): number {
    let packets = this.sentPackets(traffic, seconds);
    for (let index = 0; ; index++) {
      const visit = traffic.visits[index];
      if (!visit.isData && (index === 0 || traffic.visits[index - 1].isData)) packets *= traffic.kind.acksPerPacket;
      packets -= this.transitPackets(visit, seconds);
      if (index === position) return packets;
      packets -= this.heldPackets(visit, seconds) + this.droppedPackets(visit, seconds);
    }
  }

  /** A lane has no capacity of its own to go by, so this finds when all that was ahead had left it. */
  private laneLeaveSeconds(station: Station, seconds: number, aheadBytes: number): number {
    const { time, stepStartTime } = this.integrator;
    const leftBy = (at: number): number =>
      at >= stepStartTime
        ? this.value(this.layout.stationSums, LEFT_BYTES, station.row, at)
        : this.past(station.leftTrack, at);
    const target = leftBy(seconds) + aheadBytes - LEFT_PACKETS * station.packetBytes;
    const missingBytes = target - leftBy(time);
    if (missingBytes >= 0) return Math.max(time, seconds) + missingBytes / station.serviceBytesPerSecond;
    let [early, late] = [seconds, time];
    for (let round = 0; round < LANE_BISECTIONS; round++) {
      const middle = (early + late) / 2;
      if (leftBy(middle) < target) early = middle;
      else late = middle;
    }
    return late;
  }

  private past(track: number, seconds: number): number {
    const { history } = this.integrator;
    history.locate(seconds, history.lastSlot);
    return history.value(track);
  }

  /** The inverse of `leaveSeconds`, by the Illinois method. */
  enterSeconds(station: Station, leftSeconds: number): number {
    let late = leftSeconds;
    let lateMiss = this.leaveSeconds(station, late) - leftSeconds;
    if (lateMiss <= FOUND_SECONDS) return late;
    let early = late - Math.min(lateMiss, this.integrator.longestDelaySeconds);
    let earlyMiss = this.leaveSeconds(station, early) - leftSeconds;
    for (let round = 0; earlyMiss > FOUND_SECONDS && round < MOST_SEARCH_ROUNDS; round++) {
      [late, lateMiss] = [early, earlyMiss];
      early -= leftSeconds - early;
      earlyMiss = this.leaveSeconds(station, early) - leftSeconds;
    }
    for (let round = 0, side = 0; earlyMiss < -FOUND_SECONDS && round < MOST_SEARCH_ROUNDS; round++) {
      const seconds = early + ((late - early) * earlyMiss) / (earlyMiss - lateMiss);
      const miss = this.leaveSeconds(station, seconds) - leftSeconds;
      if (Math.abs(miss) <= FOUND_SECONDS) return seconds;
      if (miss > 0) [late, lateMiss, earlyMiss] = [seconds, miss, side > 0 ? earlyMiss / 2 : earlyMiss];
      else [early, earlyMiss, lateMiss] = [seconds, miss, side < 0 ? lateMiss / 2 : lateMiss];
      side = miss;
    }
    return early;
  }
}
