import { bool, int } from "../../../network/declarations.js";
import type { QueueDeclaration } from "../../../network/queue.js";
import { admitsNothing, bytesBelowLimit } from "../buffer.js";
import { dropTailOf, type DropTailSettings } from "../drop-tail.js";
import type { FlowLabel, FluidQueueLaw, FluidScheduler, LaneLoad, LaneOutcome } from "../fluid-queue-law.js";
import { LaneScratch, shareFairly } from "./fair-share.js";

/** A fluid scheduler that by default has no state, drops nothing early, and shares the link by weight. */
export abstract class Scheduler implements FluidScheduler {
  readonly holdsBack: boolean = false;
  readonly dropsFront: boolean = false;
  readonly stateCount: number = 0;
  protected readonly weights = new LaneScratch();

  constructor(protected readonly bytesPerSecond: number) {}

  get idlesLink(): boolean {
    return this.holdsBack;
  }

  abstract laneOf(flow: FlowLabel): number;
  abstract laneCapacityBytes(load: LaneLoad, index: number): number;

  initialise(_state: Float64Array, _tolerances: Float64Array, _at: number): void {}

  observe(_state: Float64Array, _at: number, _load: LaneLoad, _fastestPerSecond: number): void {}

  earlyRatio(_state: Float64Array, _at: number, _load: LaneLoad, _index: number): number {
    return 0;
  }

  serve(_state: Float64Array, _at: number, load: LaneLoad, rates: Float64Array, _fastestPerSecond: number): void {
    const weights = this.weights.sized(rates.length);
    for (let i = 0; i < rates.length; i++) weights[i] = this.weightOf(load, i);
    shareFairly(rates, weights, this.bytesPerSecond);
  }

  derive(
    _state: Float64Array,
    _rates: Float64Array,
    _at: number,
    _load: LaneLoad,
    _outcome: LaneOutcome,
    _fastestPerSecond: number,
  ): void {}

  variable(_name: string, _state: Float64Array, _at: number): number | undefined {
    return undefined;
  }

  /** The law that carries this scheduler. To whoever ignores the lanes, it is a FIFO the size of one. */
  asLaw(): FluidQueueLaw {
    return {
      scheduler: this,
      stateCount: this.stateCount,
      initialise: (state, tolerances, at) => this.initialise(state, tolerances, at),
      capacityBytes: (packetBytes) => this.loneCapacityBytes(packetBytes),
      earlyRatio: () => 0,
      markShare: () => 0,
      derive: (_state, rates, at) => void rates.fill(0, at, at + this.stateCount),
      variable: (name, state, at) => this.variable(name, state, at),
    };
  }

  protected weightOf(_load: LaneLoad, _index: number): number {
    return 1;
  }

  /** What a lane can hold when it is the only one in use. */
  protected abstract loneCapacityBytes(packetBytes: number): number;
}

/** A scheduler whose lanes each have a DropTail buffer of their own. */
export abstract class SeparateBufferScheduler<Settings extends { readonly lane: DropTailSettings }> extends Scheduler {
  constructor(
    protected readonly settings: Settings,
    bytesPerSecond: number,
  ) {
    super(bytesPerSecond);
  }

  laneCapacityBytes(load: LaneLoad, index: number): number {
    return this.loneCapacityBytes(load.packetBytes[index]);
  }

  override earlyRatio(_state: Float64Array, _at: number, load: LaneLoad, index: number): number {
    return admitsNothing(this.settings.lane, load.packetBytes[index]) ? 1 : 0;
  }

  protected loneCapacityBytes(packetBytes: number): number {
    return bytesBelowLimit(this.settings.lane, packetBytes);
  }
}

export interface PerFlowSettings<Kind> {
  readonly kind: Kind;
  readonly lane: DropTailSettings;
  readonly byFlowId: ReadonlyMap<number, number>;
}

/** The class of a scheduler that is told a number for each flow id. */
export function perFlowClass<Kind>(name: string, kind: Kind): QueueDeclaration<PerFlowSettings<Kind>> {
  return {
    name,
    superclass: "Queue",
    variables: { queue_in_bytes_: bool(false), mean_pktsize_: int(500) },
    settingsOf: (values, { byFlowId }) => ({ kind, lane: values.derive(dropTailOf), byFlowId }),
  };
}
