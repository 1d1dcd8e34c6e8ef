import type { RandomStream } from "../../../network/random-stream.js";
import type { Links } from "../classes/links.js";
import { EXPOSURE } from "../kernel/layout.js";
import type { Station, Visit } from "../kernel/parts.js";
import type { Solution } from "../kernel/solution.js";
import { TrainClass, type TrainMember } from "./trains.js";

/** A packet has begun to pass once the fluid is this far into it. */
const BEGUN_PACKETS = 0.01;

/** Turns what the stations do to single flows into whole packets that are lost. */
export class LossDraws {
  private stations: Station[] = [];
  private trainVisits: Visit[] = [];

  constructor(
    private readonly solution: Solution,
    private readonly links: Links,
    private readonly random: RandomStream,
  ) {}

  /** After the equations have been laid out. */
  arrange(): void {
    const { stations, visits } = this.solution.layout;
    this.trainVisits = visits.filter(({ owner, isData }) => isData && owner instanceof TrainClass);
    for (const visit of this.trainVisits) this.noteClosure(visit);
    this.stations = stations.filter(
      ({ queue, errors, visits: own }) =>
        errors || (queue && queue.law.stateCount > 0 && own.some(({ removedAt }) => removedAt >= 0)),
    );
  }

  /** Draws the losses of the step that has just been solved. */
  draw(): void {
    for (const station of this.stations) {
      if (station.errors) this.drawErrors(station);
      else this.drawEarlyDrops(station);
    }
    for (const visit of this.trainVisits) {
      if (Number.isNaN(visit.closedSinceSeconds)) this.drawOverflow(visit);
      else this.loseAll(visit);
    }
  }

  /** Whether a station will have lost a whole packet by this time, or an error model within so many more packets. */
  isLossNear(station: Station, seconds: number, marginPackets: number, packetBytes: number): boolean {
    const exposure = this.exposureAt(station, seconds);
    const pattern = this.links.patterns.get(station);
    if (!pattern) return exposure >= this.nextEarlyDrop(station);
    return !station.errors?.marksInsteadOfDropping && exposure + marginPackets >= pattern.safeUntil(packetBytes);
  }

  /** Whether a station takes a SYN or its answer, now. */
  losesHandshake(station: Station, packetBytes: number, nowSeconds: number): boolean {
    const pattern = this.links.patterns.get(station);
    if (station.isClosed(packetBytes)) return true;
    if (!pattern) return this.random.uniform() < station.dropRatio;
    if (station.errors?.kind === "uniform" && station.errors.unit === "byte")
      return this.random.uniform() < station.errorRatio(packetBytes);
    const position = Math.ceil(this.exposureAt(station, Infinity) - BEGUN_PACKETS);
    station.handshakePackets++;
    return pattern.takeHit(position, packetBytes, nowSeconds) !== undefined && !station.errors?.marksInsteadOfDropping;
  }

  /** Call it before a station that has closed is emptied. */
  noteClosure(visit: Visit): void {
    const { owner, station, packetBytes } = visit;
    if (!(owner instanceof TrainClass) || Number.isNaN(visit.closedSinceSeconds) !== station.isClosed(packetBytes))
      return;
    const { time } = this.solution.integrator;
    const sinceSeconds = owner.row < 0 ? -Infinity : owner.enterSeconds(owner.visits.indexOf(visit) + 1, time);
    visit.closedSinceSeconds = Number.isNaN(visit.closedSinceSeconds) ? sinceSeconds : NaN;
    visit.nextOverflowPackets = Math.round(this.overflowAt(visit, time)) + 0.5;
  }

  /** No draw is needed where nothing gets through. */
  private loseAll(visit: Visit): void {
    const owner = visit.owner as TrainClass;
    const { time, stepStartTime } = this.solution.integrator;
    const untilSeconds = owner.enterSeconds(owner.visits.indexOf(visit), time);
    // A link that is down loses tracers by itself.
    const station = visit.station.link?.isUp ? visit.station : undefined;
    for (const { members } of owner.groups) {
      for (const member of members)
        (member as TrainMember).loseBetween(visit.closedSinceSeconds, untilSeconds, station, stepStartTime);
    }
  }

  private overflowAt(visit: Visit, seconds: number): number {
    const { solution } = this;
    return (
      solution.droppedPackets(visit, seconds) -
      (visit.removedAt < 0 ? 0 : solution.integrator.valueAt(visit.removedAt, seconds))
    );
  }

  private exposureAt(station: Station, seconds: number): number {
    return (
      station.handshakePackets + this.solution.value(this.solution.layout.stationSums, EXPOSURE, station.row, seconds)
    );
  }

  private nextEarlyDrop(station: Station): number {
    if (Number.isNaN(station.nextLossExposure)) station.nextLossExposure = this.drawGap(station);
    return station.nextLossExposure;
  }

  /** In mean gaps. Among a pool's drops, those of a few single flows are as good as independent. */
  private drawGap({ queue, crowd }: Station): number {
    const uniform = this.random.uniform();
    return (crowd.flows === 0 ? queue?.law.earlyGap?.(uniform) : undefined) ?? -Math.log(uniform);
  }

  private drawEarlyDrops(station: Station): void {
    const { stepStartTime, time } = this.solution.integrator;
    const [start, end] = [this.exposureAt(station, stepStartTime), this.exposureAt(station, time)];
    // Flows that grow smoothly go back to trains now, and the drop waits so that it may fall on them too.
    if (
      !(end > this.nextEarlyDrop(station)) ||
      station.visits.some(({ owner, isData }) => isData && owner.isSingle && owner.window?.flows)
    )
      return;
    const pick = this.pickerAmong(station.visits.filter(({ owner, isData }) => isData && owner instanceof TrainClass));
    while (end > station.nextLossExposure) {
      const visit = pick();
      if (!visit || !this.take(visit, (station.nextLossExposure - start) / (end - start))) return;
      station.nextLossExposure += this.drawGap(station);
    }
  }

  private drawErrors(station: Station): void {
    const { stepStartTime, time } = this.solution.integrator;
    const [start, end] = [this.exposureAt(station, stepStartTime), this.exposureAt(station, time)];
    const pattern = this.links.patterns.get(station);
    const sample = station.visits.find(({ removedAt }) => removedAt >= 0);
    if (!sample || station.errors?.marksInsteadOfDropping || station.isClosed(sample.packetBytes))
      return pattern?.restartAt(end + 1 - BEGUN_PACKETS);
    let pick: (() => Visit | undefined) | undefined;
    for (let hit; (hit = pattern?.takeHit(end - BEGUN_PACKETS, sample.packetBytes, time)) !== undefined;) {
      const visit = (pick ??= this.pickerAmong(station.visits))();
      // Any other visit loses its share as a fluid.
      if (visit && visit.removedAt >= 0) this.take(visit, (hit + BEGUN_PACKETS - start) / (end - start));
    }
  }

  /** What overflows has left the equations already. A whole packet goes with each packet's worth, at a random place. */
  private drawOverflow(visit: Visit): void {
    const { solution, random } = this;
    const { integrator } = solution;
    const end = this.overflowAt(visit, integrator.time);
    if (end < 1e-6 || end <= visit.nextOverflowPackets) return;
    if (Number.isNaN(visit.nextOverflowPackets)) visit.nextOverflowPackets = 0.5;
    const start = Math.min(this.overflowAt(visit, integrator.stepStartTime), Math.floor(visit.nextOverflowPackets));
    const last = this.indexAt(visit, 1);
    const first = Math.min(this.indexAt(visit, 0), last - (end - start));
    while (end > visit.nextOverflowPackets) {
      const place = Math.min(end, Math.floor(visit.nextOverflowPackets) + random.uniform());
      const index = first + ((last - first) * (place - start)) / (end - start);
      if (!(visit.owner as TrainClass).lose(index, visit.station, integrator.stepStartTime, true)) return;
      visit.nextOverflowPackets++;
    }
  }

  /** Has the equations take out the packet that reached the visit so far into the step. */
  private take(visit: Visit, share: number): boolean {
    const { owner, station, row } = visit;
    const { integrator, layout } = this.solution;
    const isTrain = owner instanceof TrainClass && visit.isData;
    if (isTrain && !owner.lose(this.indexAt(visit, Math.max(0, share) || 0), station, integrator.stepStartTime))
      return false;
    layout.visit.drawnPackets[row] = ++visit.drawnPackets;
    return true;
  }

  /** The place, in all that its class has sent, of what reached a visit so far into the step. */
  private indexAt(visit: Visit, share: number): number {
    const { solution } = this;
    const { owner } = visit;
    const [start, end] = [solution.integrator.stepStartTime, solution.integrator.time].map((seconds) => {
      let index = solution.sentPackets(owner, seconds) - solution.transitPackets(visit, seconds);
      for (const before of owner.visits.slice(0, owner.visits.indexOf(visit))) {
        index -= solution.heldPackets(before, seconds) + solution.transitPackets(before, seconds);
      }
      return index;
    });
    return start + share * (end - start);
  }

  /** Draws visits in proportion to what has reached them in the step. */
  private pickerAmong(visits: readonly Visit[]): () => Visit | undefined {
    const { solution } = this;
    const { stepStartTime, time } = solution.integrator;
    let total = 0;
    const totals = visits.map((visit) => {
      const position = visit.owner.visits.indexOf(visit);
      const packets =
        solution.arrivedPackets(visit.owner, position, time) -
        solution.arrivedPackets(visit.owner, position, stepStartTime);
      return (total += Math.max(0, packets));
    });
    return () => {
      const drawn = total * this.random.uniform();
      return visits[totals.findIndex((sum) => sum > drawn)];
    };
  }
}
