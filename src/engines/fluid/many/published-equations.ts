import { Activity, CLASS_STATE_COUNT, PathView } from "../../../models/many/index.js";
import { publishedAveragingRate, publishedDropRatio, type PublishedModel } from "../../../models/many/published.js";
import type { Warn } from "../../../network/errors.js";
import type { History } from "../../../solver/history.js";
import { bytesPerSecondOf } from "./bundle.js";
import * as cell from "./cells.js";
import type { Equations } from "./equations.js";
import { GOOD_SUM, EARLY_SUM, type FlowClass, type GatePath, OVERFLOW_SUM, SENT_SUM } from "./flow-class.js";
import type { FifoParts } from "./fifo-bank.js";
import type { Gates } from "./gates.js";
import type { Solution } from "./solution.js";

interface Router extends FifoParts {
  /** The past of its waiting bytes. */
  readonly track: number;
  /** Of what arrives: the share that is dropped, and the share that leaves. */
  dropRatio: number;
  outputRatio: number;
}

/** A class at one gate. It keeps running sums of what has left and of what was dropped, so as to read their past. */
interface Stop {
  readonly row: number;
  /** Undefined at an error model or a dead end. */
  readonly router: Router | undefined;
  readonly at: number;
  readonly track: number;
  packetsPerSecond: number;
}

interface Journey {
  readonly flowClass: FlowClass;
  readonly path: GatePath;
  readonly stops: readonly Stop[];
  /** The past of the packets sent. */
  readonly sentAt: number;
  readonly sentTrack: number;
  flows: number;
  directPacketsPerSecond: number;
}

/**
 * The networks of FSIM (Sakumoto, Ohsaki and Imase, 2013, equations 2 to 9) and of Misra, Gong and Towsley (Liu, 2006,
 * equations 2 to 11). Every link is a queue with hard boundaries, and traffic is delayed hop by hop. ACKs do not queue.
 */
export class PublishedEquations implements Equations {
  private readonly routers = new Map<number, Router>();
  private readonly journeys = new Map<FlowClass, Journey>();
  private readonly view = new PathView();
  private readonly activity = new Activity();

  constructor(
    private readonly model: PublishedModel,
    private readonly solution: Solution,
    private readonly gates: Gates,
    private readonly warn: Warn,
  ) {}

  arrange(classes: readonly FlowClass[]): void {
    const { integrator } = this.solution;
    for (let queue = 0; queue < this.gates.fifos.links.length; queue++) {
      const parts = this.gates.fifos.partsOf(queue);
      const known = this.routers.get(parts.row);
      integrator.state[parts.levelAt] = Math.max(0, integrator.state[parts.levelAt]);
      if (known) Object.assign(known, parts);
      else {
        const { kind } = parts.link.queue.settings;
        if (kind !== "red" && kind !== "drop-tail")
          this.warn(`--model ${this.model} takes a ${kind} queue for DropTail`);
        const track = integrator.remember(parts.levelAt);
        this.routers.set(parts.row, { ...parts, track, dropRatio: 0, outputRatio: 1 });
      }
    }
    for (const flowClass of classes) {
      if (this.journeys.get(flowClass)?.path !== flowClass.path) this.journeys.set(flowClass, this.plan(flowClass));
    }
  }

  setInputs(): void {
    for (const journey of this.journeys.values()) {
      journey.flows = journey.flowClass.pooledFlows;
      journey.directPacketsPerSecond = journey.flowClass.directPacketsPerSecond;
    }
  }

  derivative(time: number, state: Float64Array, slope: Float64Array, history: History): void {
    const cells = this.solution.gates.values;
    slope.fill(0);
    for (const { row } of this.routers.values()) cells.fill(0, row + cell.ARRIVING_BYTES, row + cell.GATE_CELLS);
    for (const journey of this.journeys.values()) this.send(journey, time, state, slope, history);
    for (const router of this.routers.values()) this.serve(router, state, slope);
    for (const journey of this.journeys.values()) this.distribute(journey, slope);
  }

  private plan(flowClass: FlowClass): Journey {
    const { integrator, toleranceScale } = this.solution;
    const { path } = flowClass;
    const sum = {
      absoluteTolerance: 0.1 * toleranceScale * Math.max(1, flowClass.bundles[0].flows),
      relativeWeight: 0,
    };
    const stops = path.rows.slice(0, path.dataGates).map((row): Stop => {
      const at = integrator.grow(2, sum);
      const track = integrator.remember(at);
      integrator.remember(at + 1);
      return { row, router: this.routers.get(row), at, track, packetsPerSecond: 0 };
    });
    const sentAt = integrator.grow(1, sum);
    return {
      flowClass,
      path,
      stops,
      sentAt,
      sentTrack: integrator.remember(sentAt),
      flows: 0,
      directPacketsPerSecond: 0,
    };
  }

  /** Works out the class's window, and what it brings to each gate. */
  private send(journey: Journey, time: number, state: Float64Array, slope: Float64Array, history: History): void {
    const { flowClass, stops } = journey;
    const { traffic, at, row } = flowClass;
    const cells = this.solution.gates.values;
    let perFlow = 0;
    if (traffic.law && journey.flows > 0) {
      if (this.model === "fsim") this.feedBackAcks(journey, time, state, history);
      else this.feedBackLosses(journey, time, history);
      traffic.law.derive(state, slope, at, this.view, this.activity);
      perFlow = this.activity.packetsPerSecond;
      this.solution.classes.values[row + cell.CUTS] = this.activity.cutsPerSecond;
    } else slope.fill(0, at, at + CLASS_STATE_COUNT);
    slope[at + SENT_SUM] = this.solution.classes.values[row + cell.SENT] = perFlow;
    slope[journey.sentAt] = journey.flows * perFlow + journey.directPacketsPerSecond;
    for (let index = 0; index < stops.length; index++) {
      const stop = stops[index];
      let packets = slope[journey.sentAt];
      if (index > 0) {
        const { router, track } = stops[index - 1];
        let leftSeconds = time - (router?.link.delaySeconds ?? 0);
        if (this.model === "mgt") leftSeconds -= waitBefore(router, leftSeconds, history);
        packets = pastRate(history, track, leftSeconds);
      }
      stop.packetsPerSecond = packets;
      if (!stop.router) continue;
      cells[stop.row + cell.ARRIVING_PACKETS] += packets;
      cells[stop.row + cell.ARRIVING_BYTES] += packets * traffic.packetBytes;
    }
  }

  /**
   * FSIM's z is the part of y(t - R) that was dropped, and its x the rest. What equation 2 holds back in the queue
   * is not counted as lost: if it were, the rate would be cut before the queue could ever reach RED's threshold.
   */
  private feedBackAcks(journey: Journey, time: number, state: Float64Array, history: History): void {
    const { view } = this;
    const { flowClass, stops, sentTrack } = journey;
    view.roundTripSeconds = flowClass.roundTripSeconds;
    for (const { router } of stops) {
      if (router) view.roundTripSeconds += Math.max(0, state[router.levelAt]) / bytesPerSecondOf(router.link);
    }
    let seconds = time - view.roundTripSeconds;
    const sent = pastRate(history, sentTrack, seconds);
    let lost = 0;
    for (const { router, track } of stops) {
      lost += pastRate(history, track + 1, seconds);
      seconds += router?.link.delaySeconds ?? 0;
    }
    const flows = this.equivalentFlows(journey);
    view.lostPerSecond = Math.min(sent, lost) / flows;
    view.ackedPerSecond = sent / flows - view.lostPerSecond;
  }

  /** Follows the path backwards in time, adding up waits and drops (Liu's equations 8 to 11). */
  private feedBackLosses(journey: Journey, time: number, history: History): void {
    const { view } = this;
    const { flowClass, stops } = journey;
    let returnSeconds = flowClass.roundTripSeconds;
    for (const { router } of stops) returnSeconds -= router?.link.delaySeconds ?? 0;
    let seconds = time - returnSeconds;
    view.roundTripSeconds = flowClass.roundTripSeconds;
    view.lostPerSecond = 0;
    for (let index = stops.length - 1; index >= 0; index--) {
      const { router, track } = stops[index];
      seconds -= router?.link.delaySeconds ?? 0;
      const waitSeconds = waitBefore(router, seconds, history);
      seconds -= waitSeconds;
      view.roundTripSeconds += waitSeconds;
      view.lostPerSecond += pastRate(history, track + 1, seconds) / this.equivalentFlows(journey);
    }
  }

  /** Finite transfers share the class's sums, and count as the pooled flows that would send as much. */
  private equivalentFlows({ flows, directPacketsPerSecond, flowClass }: Journey): number {
    const perFlow = flowClass.rateAt(cell.SENT, Infinity);
    return flows + (perFlow > 0 ? directPacketsPerSecond / perFlow : 0);
  }

  private serve(router: Router, state: Float64Array, slope: Float64Array): void {
    const { model } = this;
    const { link, law, row, levelAt, lawAt } = router;
    const cells = this.solution.gates.values;
    const capacity = bytesPerSecondOf(link);
    const input = cells[row + cell.ARRIVING_BYTES];
    const packetBytes = input > 0 ? input / cells[row + cell.ARRIVING_PACKETS] : state[router.packetBytesAt];
    const bufferBytes = law.capacityBytes(packetBytes);
    const waiting = Math.min(bufferBytes, Math.max(0, state[levelAt]));
    const { settings } = link.queue;
    let early = 0;
    if (settings.kind === "red") {
      const unit = settings.countsBytes ? settings.meanPacketBytes : 1;
      const averagingRate = publishedAveragingRate(model, settings, capacity / packetBytes);
      early = publishedDropRatio(model, settings, state[lawAt] / unit);
      slope[lawAt] = averagingRate * ((unit * waiting) / packetBytes - state[lawAt]);
    }
    const kept = input * (1 - early);
    const isFull = waiting >= bufferBytes;
    const overflow = isFull ? Math.max(0, kept - capacity) : 0;
    const growth = (model === "fsim" ? input : kept) - capacity;
    slope[levelAt] = (growth > 0 ? isFull : waiting <= 0) ? 0 : growth;
    router.dropRatio = input > 0 ? early + overflow / input : early;
    router.outputRatio = kept > capacity ? capacity / input : 1 - early;
    const served = model === "fsim" ? Math.min(capacity, kept) : waiting > 0 ? capacity : Math.min(capacity, kept);
    cells[row + cell.WAIT_SECONDS] = waiting / capacity;
    cells[row + cell.EARLY_PER_PACKET] = early;
    cells[row + cell.OVERFLOW_RATIO] = overflow > 0 ? overflow / kept : 0;
    cells[row + cell.WAITING_BYTES] = waiting;
    cells[row + cell.WAITING_PACKETS] = waiting / packetBytes;
    cells[row + cell.SERVED_BYTES] = served;
    cells[row + cell.SERVED_PACKETS] = served / packetBytes;
  }

  /** Each class has the part of a router's output that it had of its input. */
  private distribute({ flowClass, stops }: Journey, slope: Float64Array): void {
    const cells = this.solution.gates.values;
    const results = this.solution.classes.values;
    let [passing, waitSeconds] = [1, 0];
    for (const { row, router, at, packetsPerSecond } of stops) {
      const dropRatio = router ? router.dropRatio : cells[row + cell.EARLY_PER_PACKET];
      slope[at] = packetsPerSecond * (router ? router.outputRatio : 1 - dropRatio);
      slope[at + 1] = packetsPerSecond * dropRatio;
      passing *= 1 - dropRatio;
      waitSeconds += cells[row + cell.WAIT_SECONDS];
    }
    const { at, row } = flowClass;
    slope[at + GOOD_SUM] = slope[at + SENT_SUM] * passing;
    slope[at + EARLY_SUM] = 1 - passing;
    slope[at + OVERFLOW_SUM] = 0;
    results[row + cell.WAITED] = slope[at + GOOD_SUM] * waitSeconds;
    results[row + cell.WAITED_PER_PACKET] = passing * waitSeconds;
  }
}

function pastRate(history: History, track: number, timeSeconds: number): number {
  history.locate(timeSeconds, history.lastSlot);
  return Math.max(0, history.slope(track));
}

/** The wait of what leaves a queue at this time. */
function waitBefore(router: Router | undefined, leftSeconds: number, history: History): number {
  if (!router) return 0;
  const secondsPerByte = 1 / bytesPerSecondOf(router.link);
  history.locate(leftSeconds, history.lastSlot);
  history.locate(leftSeconds - secondsPerByte * Math.max(0, history.value(router.track)), history.lastSlot);
  return secondsPerByte * Math.max(0, history.value(router.track));
}
