import {
  createColumns,
  createPoolColumns,
  POOL_STATE_COUNT,
  type PoolEquations,
} from "../../../models/pool/pool-equations.js";
import type { FluidQueueLaw } from "../../../models/queues/fluid-queue-law.js";
import { LaneBank } from "../../../models/queues/lane-bank.js";
import type { Integrator } from "../../../solver/integrator.js";
import { inFlowOrder } from "./order.js";
import { passesNothing, type Queue, type Station, type Traffic, type Visit, type WindowPart } from "./parts.js";

// The running sums of a class. For a class with a window they are those of one flow.
export const SENT = 0;
/** Under a window, what is sent less what is dropped. Otherwise what has left the last station of the data. */
export const THROUGH = 1;
/** The time that its data has spent waiting. */
export const WAITED = 2;

// The further sums of a class with a window.
export const DUPLICATES = 0;
export const CUTS = 1;
export const TIMEOUTS = 2;
export const ECN_RESPONSES = 3;
/** What its flows listen to: their path's ratios of early hits and of overflow, or their rates of sending and of loss. */
export const FIRST_SIGNAL = 4;
export const SECOND_SIGNAL = 5;

// The running sums of a station.
export const BYTE_SECONDS = 0;
export const PACKET_SECONDS = 1;
export const MARKS = 2;
/** What the draws of whole losses go by: at a queue the early drops to be expected, and elsewhere the arrivals. */
export const EXPOSURE = 3;
export const MARK_RATIO = 4;
/** What has left its queue. */
export const LEFT_BYTES = 5;

/** Packets come whole, and TCP's in pairs, so a buffer overflows when its fluid is this far below the limit. */
const SPARE_PACKETS = 0.75;
/** A packet that finds the link idle is never dropped. Its fluid needs this many packets of room to get in whole. */
const LONE_PACKET_ROOM = 1.5;

/** A block of the solver's state, column after column. */
export class Table {
  start = 0;
  rows = 0;

  constructor(readonly columns: number) {}

  at(column: number, row: number): number {
    return this.start + column * this.rows + row;
  }
}

const STATION_COLUMNS = [
  "bytesPerSecond",
  "serviceBytesPerSecond",
  /** The buffer holds `bufferBytes` and `bufferPackets` together. */
  "bufferBytes",
  "bufferPackets",
  "hitsEarly",
  "noiseWidthBytes",
  "poolRoundTripSeconds",
  "phasePackets",
  /** A queue's, in the last step. */
  "lossRatio",
  /** What the noise comes from. */
  "windowVariance",
  "burstBytes",
  // Each evaluation fills the rest.
  "waitSeconds",
  "packetBytes",
  "arrivingBytesPerSecond",
  "admittedBytesPerSecond",
  "heldBytes",
  "earlyRatio",
  "markShare",
  "overflowRatio",
  "servedBytesPerSecond",
  /** Its backlog if it had no corners, from which the next search starts. */
  "levelBytes",
  /** How fast the windows' traffic falls with its wait, and the part of that traffic which is their change. */
  "responseBytesPerSecond",
  "rampBytesPerSecond",
] as const;

const VISIT_COLUMNS = [
  "packetBytes",
  /** The packets that go on for each one that leaves: ACKs at the sink, and otherwise 1. */
  "gain",
  "usesEcn",
  "losesWholePackets",
  "errorRatio",
  "drawnPackets",
  // Each evaluation fills the rest.
  "admittedPerSecond",
  "hitRatio",
  "dropRatio",
] as const;

/** The state and inputs of the equations, as columns. It is made anew when a class or a station comes or goes. */
export class Layout {
  // The derivative reads these.
  readonly windows = new Table(POOL_STATE_COUNT);
  /** In bytes. It equals the sum of what the station's visits hold. */
  readonly backlogs = new Table(1);
  /** In packets. */
  readonly held = new Table(1);
  // And only adds to these.
  readonly dropped = new Table(1);
  readonly classSums = new Table(3);
  readonly windowSums = new Table(6);
  readonly stationSums = new Table(6);

  /** Those with a window come first, and those whose `THROUGH` is kept next. */
  readonly classes: readonly Traffic[];
  readonly windowParts: readonly WindowPart[];
  readonly throughCount: number;
  readonly stations: readonly Station[];
  /** Station after station. */
  readonly visits: Visit[] = [];
  readonly laws: (FluidQueueLaw | undefined)[] = [];
  /** At a scheduler's first lane. */
  readonly banks: (LaneBank | undefined)[] = [];

  /** Some router tells the windows how to move. */
  readonly isSteered: boolean;

  readonly pools;
  readonly flows: Float64Array;
  readonly packetsPerSecond: Float64Array;
  readonly emptyRoundTripSeconds: Float64Array;
  /** No evaluation has found a window's path overflowing after this. */
  readonly overflowSeconds: Float64Array;
  readonly station;
  readonly visit;
  /** What reaches each visit; after those, what reaches each class's far end, and each circle's entrance. */
  readonly inflow: Float64Array;

  readonly firstVisit: Int32Array;
  readonly lawAt: Int32Array;
  readonly stationOf: Int32Array;
  readonly removedAt: Int32Array;
  /** Where in `inflow` a visit's output goes, and a class's. */
  readonly outlet: Int32Array;
  readonly inlet: Int32Array;
  readonly inletGain: Float64Array;
  /** The visits of class c are `path[pathStart[c]]` onwards; those of its ACKs begin at `ackStart[c]`. */
  readonly path: Int32Array;
  readonly pathStart: Int32Array;
  readonly ackStart: Int32Array;
  /** The visits that are served before the one that feeds them. */
  readonly circles: Visit[] = [];

  constructor(classes: readonly Traffic[], stations: readonly Station[], equations: PoolEquations) {
    const rank = ({ window, throughTrack }: Traffic): number => (window ? 0 : throughTrack >= 0 ? 1 : 2);
    this.classes = classes.toSorted((a, b) => rank(a) - rank(b));
    this.windowParts = this.classes.flatMap(({ window }) => window ?? []);
    this.throughCount = classes.filter((traffic) => rank(traffic) < 2).length;
    this.stations = inFlowOrder(stations, classes);
    this.isSteered = stations.some(({ queue }) => queue?.law.grantedPackets !== undefined);
    for (const station of stations) station.visits = [];
    for (const { visits } of this.classes) for (const visit of visits) visit.station.visits.push(visit);
    this.firstVisit = new Int32Array(stations.length + 1);
    this.stations.forEach((station, row) => {
      for (const visit of station.visits) this.visits.push(visit);
      this.firstVisit[row + 1] = this.visits.length;
    });

    const visitCount = this.visits.length;
    this.pools = createPoolColumns(this.windowParts.length);
    this.station = createColumns(STATION_COLUMNS, stations.length);
    this.visit = createColumns(VISIT_COLUMNS, visitCount);
    this.flows = new Float64Array(classes.length).fill(1);
    this.packetsPerSecond = new Float64Array(classes.length);
    this.emptyRoundTripSeconds = new Float64Array(this.windowParts.length);
    this.overflowSeconds = new Float64Array(this.windowParts.length);
    this.inflow = new Float64Array(2 * visitCount + classes.length);
    this.lawAt = new Int32Array(stations.length);
    this.stationOf = new Int32Array(visitCount);
    this.removedAt = new Int32Array(visitCount);
    this.outlet = new Int32Array(visitCount);
    this.path = new Int32Array(visitCount);
    this.inlet = new Int32Array(classes.length);
    this.inletGain = new Float64Array(classes.length);
    this.pathStart = new Int32Array(classes.length + 1);
    this.ackStart = new Int32Array(classes.length);
    this.windowParts.forEach((_, row) => {
      const { ends } = this.classes[row].kind;
      if (ends) equations.describe(this.pools, row, ends);
    });
  }

  /** Takes over the state from the layout before, and gives each part its row. */
  install(integrator: Integrator, old: Layout | undefined): void {
    const sources: number[] = [];
    const move = (name: keyof Layout & TableName, parts: readonly { row: number }[]): void => {
      const table = this[name];
      [table.start, table.rows] = [sources.length, parts.length];
      for (let column = 0; column < table.columns; column++) {
        for (const { row } of parts) sources.push(old && row >= 0 ? old[name].at(column, row) : -1);
      }
    };
    const windowed = this.classes.slice(0, this.windowParts.length);
    const freshWindows = windowed.filter(({ row }) => row < 0);
    move("windows", windowed);
    move("backlogs", this.stations);
    move("held", this.visits);
    const oldRows = this.visits.map(({ row }) => ({ row }));
    this.visits.forEach((visit, row) => (visit.row = row));
    this.link();
    const queues = new Set(this.stations.flatMap(({ queue }) => queue ?? []));
    const freshQueues = [...queues].filter(({ lawAt }) => lawAt < 0);
    const moveRun = (at: number, count: number): number => {
      for (let i = 0; i < count; i++) sources.push(at < 0 ? -1 : at + i);
      return sources.length - count;
    };
    for (const queue of queues) queue.lawAt = moveRun(queue.lawAt, queue.law.stateCount);
    for (const visit of this.circles) visit.transitAt = moveRun(visit.transitAt, 1);
    for (const visit of this.visits) if (visit.losesWholePackets) visit.removedAt = moveRun(visit.removedAt, 1);
    const feedingCount = sources.length;
    move("dropped", oldRows);
    move("classSums", this.classes);
    move("windowSums", windowed);
    move("stationSums", this.stations);
    integrator.rearrange(Int32Array.from(sources), feedingCount);

    this.classes.forEach((traffic, row) => (traffic.row = row));
    this.stations.forEach((station, row) => (station.row = row));
    const { state } = integrator;
    this.overflowSeconds.fill(integrator.time);
    for (const { window, row } of freshWindows) {
      window?.firstState.forEach((value, column) => (state[this.windows.at(column, row)] = value));
    }
    const tolerances = new Float64Array(feedingCount);
    for (const { law, lawAt } of freshQueues) law.initialise(state, tolerances, lawAt);
    this.describeStations();
    this.describeVisits();
  }

  /** Joins each class's visits into a chain. */
  private link(): void {
    const visitCount = this.visits.length;
    const stationRows = new Map(this.stations.map((station, row) => [station.queue?.lanes[0] ?? station, row]));
    const rankOf = ({ station }: Visit): number => stationRows.get(station.queue?.lanes[0] ?? station) as number;
    let end = 0;
    this.classes.forEach(({ visits, kind }, row) => {
      this.inlet[row] = visits[0]?.row ?? visitCount + row;
      this.inletGain[row] = visits[0]?.isData === false ? kind.acksPerPacket : 1;
      this.ackStart[row] = end;
      visits.forEach((visit, position) => {
        const next = visits.at(position + 1);
        this.path[end++] = visit.row;
        if (visit.isData) this.ackStart[row] = end;
        this.visit.gain[visit.row] = visit.isData && next?.isData === false ? kind.acksPerPacket : 1;
        if (!next) this.outlet[visit.row] = visitCount + row;
        else if (next.transitAt < 0 && rankOf(next) > rankOf(visit)) this.outlet[visit.row] = next.row;
        else this.outlet[visit.row] = visitCount + this.classes.length + this.circles.push(next) - 1;
      });
      this.pathStart[row + 1] = end;
    });
  }

  private describeStations(): void {
    const columns = this.station;
    this.stations.forEach(({ queue, packetBytes }, row) => {
      this.laws.push(queue?.law);
      this.banks.push(queue?.lanes[0].row === row ? bankOf(queue) : undefined);
      columns.packetBytes[row] = packetBytes;
      if (!queue) return;
      const { law, link, lawAt } = queue;
      const [small, large] = passesNothing(link) ? [0, 0] : [law.capacityBytes(1), law.capacityBytes(2)];
      const idle = { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes };
      this.lawAt[row] = lawAt;
      columns.bytesPerSecond[row] = passesNothing(link) ? 0 : link.bitsPerSecond / 8;
      const packets = large - small || 0;
      columns.bufferPackets[row] = Math.max(
        packets > 0 && small === packets ? LONE_PACKET_ROOM : -Infinity,
        packets - SPARE_PACKETS,
      );
      columns.bufferBytes[row] = small - packets;
      columns.hitsEarly[row] = Number(
        law.stateCount > 0 || law.earlyRatio(columns.heldBytes, 0, idle, packetBytes) > 0,
      );
    });
  }

  private describeVisits(): void {
    const columns = this.visit;
    this.visits.forEach(({ station, owner, isData, packetBytes, removedAt, drawnPackets }, row) => {
      columns.drawnPackets[row] = drawnPackets;
      this.stationOf[row] = station.row;
      this.removedAt[row] = removedAt;
      columns.packetBytes[row] = packetBytes;
      columns.usesEcn[row] = Number(isData && owner.kind.usesEcn);
      columns.losesWholePackets[row] = Number(removedAt >= 0 && !station.isClosed(packetBytes));
      if (!station.queue) columns.errorRatio[row] = station.errorRatio(packetBytes);
    });
  }
}

type TableName = "windows" | "backlogs" | "held" | "dropped" | "classSums" | "windowSums" | "stationSums";

function bankOf({ law, lanes }: Queue): LaneBank | undefined {
  const laneIds = lanes.map(({ laneId }) => laneId);
  return law.scheduler && new LaneBank(law.scheduler, laneIds);
}
