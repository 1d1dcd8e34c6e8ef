// Class-based queueing: a tree of classes with shares of the link, priorities, and borrowing from ancestors.
import type { CbqSettings } from "../../../network/queue-cbq.js";
import type { Discipline } from "../discipline.js";
import type { FlowLabel, FluidQueueLaw, LaneLoad, LaneOutcome, QueueLoad } from "../fluid-queue-law.js";
import { innerLaw } from "../inner-queue.js";
import { CbqPackets } from "./cbq-packets.js";
import { ancestorsOf, classOfFlow, prioritiesOf } from "./cbq-tree.js";
import { LaneScratch, shareFairly } from "./fair-share.js";
import { Scheduler } from "./scheduler.js";

/** Keeps a class with no share in the round, as ns-2 does. */
const LEAST_WEIGHT = 1e-6;

/** A lane is a leaf class. The state is that of the leaves' own queues. */
class CbqScheduler extends Scheduler {
  override readonly holdsBack: boolean;
  override readonly stateCount: number;
  private readonly laws: (FluidQueueLaw | undefined)[];
  private readonly stateOffsets: number[] = [];
  private readonly ancestors: number[][];
  private readonly priorities: number[];
  /** The classes that lend, from the lowest level up. */
  private readonly lenders: number[];
  /** What each class may send before others are considered. */
  private readonly entitledBytesPerSecond: number[];
  private readonly unserved = new LaneScratch();
  private readonly demands = new LaneScratch();
  private readonly laneLoad: QueueLoad = { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes: 0 };

  constructor(
    private readonly settings: CbqSettings,
    bytesPerSecond: number,
  ) {
    super(bytesPerSecond);
    const { classes } = settings;
    this.laws = classes.map(({ queue }) => queue && innerLaw(queue, bytesPerSecond));
    this.stateCount = this.laws.reduce((offset, law) => {
      this.stateOffsets.push(offset);
      return offset + (law?.stateCount ?? 0);
    }, 0);
    this.ancestors = classes.map((_, index) => ancestorsOf(settings, index));
    this.priorities = prioritiesOf(settings);
    this.lenders = [...new Set(this.ancestors.flat())].sort((a, b) => classes[a].level - classes[b].level);
    this.holdsBack = classes.some(({ queue }, index) => queue !== undefined && !this.mayBorrow(index));
    this.entitledBytesPerSecond = classes.map(({ share, borrows }, index) => {
      // An ancestor with the whole link is never over its limit, and only this algorithm asks for nothing more.
      const isUnregulated =
        borrows && settings.algorithm === "ancestor-only" && this.ancestors[index].some((at) => classes[at].share >= 1);
      return isUnregulated ? bytesPerSecond : share * bytesPerSecond;
    });
  }

  laneOf(flow: FlowLabel): number {
    return classOfFlow(this.settings, flow.flowId);
  }

  override initialise(state: Float64Array, tolerances: Float64Array, at: number): void {
    this.laws.forEach((law, index) => law?.initialise(state, tolerances, at + this.stateOffsets[index]));
  }

  override earlyRatio(state: Float64Array, at: number, load: LaneLoad, index: number): number {
    const lane = load.lanes[index];
    return this.lawOf(lane).earlyRatio(
      state,
      at + this.stateOffsets[lane],
      this.loadOf(load, index),
      load.packetBytes[index],
    );
  }

  laneCapacityBytes(load: LaneLoad, index: number): number {
    return this.lawOf(load.lanes[index]).capacityBytes(load.packetBytes[index]);
  }

  /** Classes get their own shares, then what their ancestors have to spare, and then whatever is left. */
  override serve(_state: Float64Array, _at: number, load: LaneLoad, rates: Float64Array): void {
    const { lanes } = load;
    const unserved = this.unserved.sized(rates.length);
    const demands = this.demands.sized(rates.length);
    unserved.set(rates);
    rates.fill(0);
    for (let i = 0; i < lanes.length; i++) demands[i] = Math.min(unserved[i], this.entitledBytesPerSecond[lanes[i]]);
    let left = this.bytesPerSecond - this.grant(load, rates, this.bytesPerSecond);
    for (const lender of this.lenders) {
      let spare = this.settings.classes[lender].share * this.bytesPerSecond;
      for (let i = 0; i < lanes.length; i++) {
        const isBelow = this.ancestors[lanes[i]].includes(lender);
        if (isBelow) spare -= rates[i];
        demands[i] = isBelow && this.mayBorrow(lanes[i]) ? unserved[i] : 0;
      }
      left -= this.grant(load, rates, Math.max(0, Math.min(spare, left)));
    }
    for (let i = 0; i < lanes.length; i++) demands[i] = this.mayBorrow(lanes[i]) ? unserved[i] : 0;
    this.grant(load, rates, Math.max(0, left));
  }

  override derive(
    state: Float64Array,
    rates: Float64Array,
    at: number,
    load: LaneLoad,
    _outcome: LaneOutcome,
    fastestPerSecond: number,
  ): void {
    rates.fill(0, at, at + this.stateCount);
    for (let i = 0; i < load.lanes.length; i++) {
      const lane = load.lanes[i];
      this.lawOf(lane).derive(state, rates, at + this.stateOffsets[lane], this.loadOf(load, i), fastestPerSecond);
    }
  }

  protected loneCapacityBytes(packetBytes: number): number {
    return Math.max(0, ...this.laws.map((law) => law?.capacityBytes(packetBytes) ?? 0));
  }

  /** Meets the demands out of `available`, by priority and then in turns. Returns how much that took. */
  private grant(load: LaneLoad, rates: Float64Array, available: number): number {
    const { lanes } = load;
    const weights = this.weights.sized(lanes.length);
    const demands = this.demands.sized(lanes.length);
    const unserved = this.unserved.sized(lanes.length);
    let left = available;
    for (const priority of this.priorities) {
      for (let i = 0; i < lanes.length; i++) {
        const cbqClass = this.settings.classes[lanes[i]];
        const weight = this.settings.isWeighted ? Math.max(cbqClass.share, LEAST_WEIGHT) : load.packetBytes[i];
        weights[i] = cbqClass.priority === priority ? weight : 0;
      }
      left = shareFairly(demands, weights, left);
    }
    for (let i = 0; i < lanes.length; i++) {
      rates[i] += demands[i];
      unserved[i] -= demands[i];
    }
    return available - left;
  }

  private mayBorrow(index: number): boolean {
    return this.settings.classes[index].borrows && this.ancestors[index].length > 0;
  }

  private lawOf(lane: number): FluidQueueLaw {
    return this.laws[lane] as FluidQueueLaw;
  }

  private loadOf(load: LaneLoad, index: number): QueueLoad {
    this.laneLoad.waitingBytes = load.waitingBytes[index];
    this.laneLoad.arrivingBytesPerSecond = load.arrivingBytesPerSecond[index];
    this.laneLoad.packetBytes = load.packetBytes[index];
    return this.laneLoad;
  }
}

export const cbq: Discipline<CbqSettings> = {
  kind: "cbq",
  Packets: CbqPackets,
  fluid: (settings, bytesPerSecond) => new CbqScheduler(settings, bytesPerSecond).asLaw(),
};
