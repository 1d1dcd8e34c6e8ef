import { meanDropRatio } from "../../models/errors/fluid-loss.js";
import type { FlowLabel, LaneLoad } from "../../models/queues/fluid-queue-law.js";
import { LONGEST_WAIT_SECONDS } from "../../models/queues/lane-bank.js";
import { type Clock, ClockEvent } from "../../network/clock.js";
import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";
import type { Link } from "../../network/topology.js";
import type { FluidStatistics, QueueCondition } from "../../engines/fluid/method.js";
import { FifoLane } from "./fifo-lane.js";
import type { FlowAtQueue } from "./flow-at-queue.js";
import { type Service, serviceOf } from "./service.js";

/** The relative error of a position in a queue, from rounding the clock and the totals. */
const ROUNDING = 1e-13;

/** A link's queue. It works out its rates anew whenever an arrival changes or a lane reaches a boundary. */
export class Station extends ClockEvent {
  readonly visits = new Set<FlowAtQueue>();
  isRetired = false;

  private readonly lanes = new Map<number, FifoLane>();
  /** Of the flows that have left. */
  private readonly pastCounters = zeroLinkCounters();
  private service: Service;
  private kind: string;
  /** The most that has arrived at once since the last event. It bounds the rounding of positions. */
  private peakBytesPerSecond = 0;

  constructor(
    private readonly link: Link,
    private readonly clock: Clock,
    private readonly statistics: FluidStatistics,
  ) {
    super();
    this.service = serviceOf(link);
    this.kind = link.queue.settings.kind;
  }

  /** Changes that come at one instant are taken together. */
  readonly disturb = (): void => {
    if (!this.isRetired) this.clock.scheduleIn(this, 0);
  };

  linkChanged(): void {
    const { link } = this;
    this.service = serviceOf(link, this.service);
    if (!link.isUp || this.kind !== link.queue.settings.kind) this.flush();
    this.kind = link.queue.settings.kind;
    this.disturb();
  }

  fire(): void {
    const { nowSeconds } = this.clock;
    this.statistics.steps++;
    this.sortArrivals(nowSeconds);
    const seconds = this.shareLink(nowSeconds);
    for (const visit of this.visits) this.passOn(visit, nowSeconds);
    if (seconds < Infinity) this.clock.scheduleIn(this, Math.max(seconds, nowSeconds * Number.EPSILON));
  }

  remove(visit: FlowAtQueue): void {
    this.visits.delete(visit);
    visit.addTo(this.pastCounters, this.clock.nowSeconds);
    this.pastCounters.waitingBytes = this.pastCounters.waitingPackets = 0;
  }

  counters(): LinkCounters {
    const counters = { ...this.pastCounters };
    for (const visit of this.visits) visit.addTo(counters, this.clock.nowSeconds);
    return counters;
  }

  condition(flow: FlowLabel | undefined): QueueCondition {
    const lane = flow ? this.lanes.get(this.service.laneOf(flow)) : this.lanes.values().next().value;
    const waitSeconds = Math.min(LONGEST_WAIT_SECONDS, lane?.waitSeconds(this.clock.nowSeconds) ?? 0);
    return { waitSeconds, dropRatio: lane?.dropRatio ?? 0, markRatio: 0 };
  }

  private flush(): void {
    for (const visit of this.visits) visit.dropped.add(visit.waitingBytes(this.clock.nowSeconds));
    this.lanes.clear();
  }

  private sortArrivals(nowSeconds: number): void {
    const { link } = this;
    for (const lane of this.lanes.values()) lane.arrivals = [];
    for (const visit of this.visits) {
      const { packetBytes } = visit;
      const offered = link.isUp ? visit.inlet.bytes.rate : 0;
      visit.vanished.setRate(nowSeconds, visit.inlet.bytes.rate - offered);
      const corrupted = offered * meanDropRatio(link.errorsBeforeQueue, packetBytes, offered / packetBytes);
      visit.corrupted.setRate(nowSeconds, corrupted);
      visit.arrived.setRate(nowSeconds, offered - corrupted);
      visit.dropped.setRate(nowSeconds, 0);
      visit.departed.setRate(nowSeconds, 0);
      if (offered > corrupted) this.laneOf(visit.label).arrivals.push(visit);
    }
  }

  /** Sets every lane's rates, and returns the seconds for which they hold. */
  private shareLink(nowSeconds: number): number {
    const { service } = this;
    const lanes = [...this.lanes.values()];
    const slackBytes = ROUNDING * (1 + nowSeconds) * (1 + this.peakBytesPerSecond);
    for (const lane of lanes) {
      lane.settle(nowSeconds, slackBytes);
      lane.measureArrivals();
    }
    const load: LaneLoad = {
      lanes: [...this.lanes.keys()],
      arrivingBytesPerSecond: Float64Array.from(lanes, (lane) => lane.arrivingBytesPerSecond),
      waitingBytes: Float64Array.from(lanes, (lane) => lane.waitingBytes(nowSeconds)),
      packetBytes: Float64Array.from(lanes, (lane) => lane.packetBytes),
    };
    const eligible = load.arrivingBytesPerSecond.map((rate, i) => (service.refusesAll(load, i) ? 0 : rate));
    const served = eligible.map((rate, i) => (load.waitingBytes[i] > 0 ? Infinity : rate));
    let seconds = service.serve(nowSeconds, load, served);
    this.peakBytesPerSecond = Math.max(0, ...eligible, ...served);
    lanes.forEach((lane, i) => {
      // Rounding can grant an empty lane more than arrives, and it would run dry again at every instant.
      if (load.waitingBytes[i] === 0) served[i] = Math.min(served[i], eligible[i]);
      const capacityBytes = service.capacityBytes(load, i);
      const excessBytes = load.waitingBytes[i] - capacityBytes;
      const isFull = excessBytes >= -slackBytes;
      const kept = !isFull ? eligible[i] : excessBytes > slackBytes ? 0 : Math.min(eligible[i], served[i]);
      const dropsFront = service.dropsFront && kept > 0;
      lane.admit(nowSeconds, dropsFront ? eligible[i] : kept);
      lane.drain(nowSeconds, served[i], dropsFront ? eligible[i] - kept : 0);
      seconds = Math.min(seconds, lane.secondsToNextChange(nowSeconds, capacityBytes, slackBytes));
    });
    return seconds;
  }

  private passOn(visit: FlowAtQueue, nowSeconds: number): void {
    const { link } = this;
    const { arrived, dropped, departed, packetBytes } = visit;
    const wireSeconds = link.delaySeconds + (8 * packetBytes) / link.bitsPerSecond;
    const corrupted = departed.rate * meanDropRatio(link.errorsAfterWire, packetBytes, departed.rate / packetBytes);
    const growth = arrived.rate - dropped.rate - departed.rate;
    visit.occupancy.setRate(nowSeconds, visit.waitingBytes(nowSeconds), growth);
    visit.corrupted.addRate(nowSeconds, corrupted);
    visit.wire.carry(departed.rate - corrupted, wireSeconds, visit.delaySeconds, visit.delayGrowth);
  }

  private laneOf(flow: FlowLabel): FifoLane {
    const id = this.service.laneOf(flow);
    let lane = this.lanes.get(id);
    if (lane === undefined) this.lanes.set(id, (lane = new FifoLane()));
    return lane;
  }
}
