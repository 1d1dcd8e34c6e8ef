// One step of a link's discipline, by Euler's method on the same laws that the adaptive engine solves.
import type { FlowLabel, FluidQueueLaw, FluidScheduler, QueueLoad } from "../../models/queues/fluid-queue-law.js";
import { fluidLawOf } from "../../models/queues/index.js";
import { LaneBank } from "../../models/queues/lane-bank.js";
import { Scheduler } from "../../models/queues/schedulers/scheduler.js";
import type { Link } from "../../network/topology.js";
import type { Traffic } from "./flow-at-link.js";

/** A FIFO as a scheduler of one lane. Early drops are taken before it, as they depend on each flow's packets. */
class SingleLane extends Scheduler {
  constructor(
    private readonly law: FluidQueueLaw,
    bytesPerSecond: number,
    override readonly dropsFront: boolean,
  ) {
    super(bytesPerSecond);
  }

  laneOf(): number {
    return 0;
  }

  laneCapacityBytes(load: { readonly packetBytes: Float64Array }): number {
    return this.loneCapacityBytes(load.packetBytes[0]);
  }

  protected loneCapacityBytes(packetBytes: number): number {
    return this.law.capacityBytes(packetBytes);
  }
}

/** With the step as its fastest time, a `LaneBank` gives equations 8 and 9 of Jansen et al. for each lane. */
export class Service {
  readonly law: FluidQueueLaw;
  readonly scheduler: FluidScheduler;
  readonly state: Float64Array;
  /** The whole queue in this step, before any drop. */
  readonly load: QueueLoad = { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes: 1 };
  bank: LaneBank;
  private readonly rates: Float64Array;

  /** `previous` is what the link had before an edit that kept its kind of queue. */
  constructor(
    link: Link,
    private readonly stepSeconds: number,
    previous?: Service,
  ) {
    const { settings } = link.queue;
    this.law = fluidLawOf(link);
    const dropsFront = settings.kind === "drop-tail" && settings.dropsFront;
    this.scheduler = this.law.scheduler ?? new SingleLane(this.law, link.bitsPerSecond / 8, dropsFront);
    this.state = new Float64Array(this.law.stateCount);
    this.rates = new Float64Array(this.law.stateCount);
    this.law.initialise(this.state, this.rates, 0);
    if (previous?.state.length === this.state.length) this.state.set(previous.state);
    this.bank = new LaneBank(this.scheduler, previous?.bank.lanes ?? []);
  }

  laneIndexOf(flow: FlowLabel): number {
    const lane = this.scheduler.laneOf(flow);
    const { lanes } = this.bank;
    if (lanes.includes(lane)) return lanes.indexOf(lane);
    this.bank = new LaneBank(this.scheduler, [...lanes, lane]);
    return lanes.length;
  }

  /** The share that a FIFO's law drops or marks. A scheduler's is in the bank's drop ratios. */
  earlyRatio({ packetBytes }: Pick<Traffic, "packetBytes">): number {
    return this.law.earlyRatio(this.state, 0, this.load, packetBytes);
  }

  markShare(): number {
    return this.law.markShare(this.state, 0, this.load);
  }

  /** Call with the bank's inputs filled. Returns whether the law's state moved. */
  advance(): boolean {
    const { state, rates, stepSeconds } = this;
    this.bank.evaluate(state, rates, 0, 1 / stepSeconds);
    if (!this.law.scheduler) this.law.derive(state, rates, 0, this.load, 1 / stepSeconds);
    let hasMoved = false;
    for (let i = 0; i < state.length; i++) {
      hasMoved ||= Math.abs(rates[i]) > Number.EPSILON;
      state[i] += rates[i] * stepSeconds;
    }
    return hasMoved;
  }
}
