import type { Route } from "../../network/topology.js";

/** A queue as its law sees it at one instant. The caller fills and reuses one record. */
export interface QueueLoad {
  waitingBytes: number;
  /** Offered, before any drop. */
  arrivingBytesPerSecond: number;
  /** The mean size of what arrives, ACKs included. */
  packetBytes: number;
  /** How far the backlog strays to either side of its mean, as the windows of a finite crowd do. 0 if absent. */
  noiseWidthBytes?: number;
  /** The mean round trip of the pooled TCP flows that send data through it. 0 or absent if none does. */
  poolRoundTripSeconds?: number;
}

/**
 * A discipline's drop law for fluid. Its own state, such as RED's average, is `stateCount` numbers of the solver's
 * vector, starting at `at`. The engine owns the backlog and the overflow.
 */
export interface FluidQueueLaw {
  readonly stateCount: number;
  /** Fills the state of an empty queue, and the absolute error that matters in each number. */
  initialise(state: Float64Array, tolerances: Float64Array, at: number): void;
  /** The most that can wait when packets have this size. */
  capacityBytes(packetBytes: number): number;
  /** The share of arriving packets of this size that are dropped or marked before the queue is full. */
  earlyRatio(state: Float64Array, at: number, load: QueueLoad, packetBytes: number): number;
  /** The part of `earlyRatio` that is a mark for an ECN-capable packet, from 0 to 1. */
  markShare(state: Float64Array, at: number, load: QueueLoad): number;
  /** No state relaxes faster than `fastestPerSecond`, which keeps the equations from being stiff. */
  derive(state: Float64Array, rates: Float64Array, at: number, load: QueueLoad, fastestPerSecond: number): void;
  /** One of its variables by its ns-2 name. */
  variable(name: string, state: Float64Array, at: number, load: QueueLoad): number | undefined;
  /** Turns a uniform draw into the gap between two early hits, in mean gaps. If absent, hits are independent. */
  earlyGap?(uniform: number): number;
  /** Its early hits fall on packets as they leave, as CoDel's do: those take room in the buffer, but no bandwidth. */
  readonly dropsAtDequeue?: boolean;
  /** Or they take bandwidth too. */
  readonly dropsOnWire?: boolean;
  /** The early ratio is in proportion to a packet's size. */
  readonly scalesBySize?: boolean;
  /** Present if its router tells senders how fast to go, as XCP's does: the window's change in a round trip. */
  grantedPackets?(load: QueueLoad, flow: SteeredFlow): number;
  /** Absent for a FIFO. */
  readonly scheduler?: FluidScheduler;
}

/** A flow that a router steers, and the crowd of such flows there. */
export interface SteeredFlow {
  windowPackets: number;
  packetBytes: number;
  roundTripSeconds: number;
  flowCount: number;
  meanRoundTripSeconds: number;
}

/** What a scheduler may sort a flow by. */
export interface FlowLabel {
  readonly flowId: number;
  readonly sourceNode: number;
  readonly destinationNode: number;
}

/** The lanes in use at one instant. All arrays run parallel to `lanes`. */
export interface LaneLoad {
  readonly lanes: readonly number[];
  /** Offered, before any drop. */
  readonly arrivingBytesPerSecond: Float64Array;
  readonly waitingBytes: Float64Array;
  readonly packetBytes: Float64Array;
}

export interface LaneOutcome {
  readonly servedBytesPerSecond: Float64Array;
  /** Early drops and overflow together. */
  readonly dropRatio: Float64Array;
}

/**
 * Splits a link into lanes, each a FIFO of its own. It stands in for its law's `capacityBytes`, `earlyRatio` and
 * `derive`, on the law's state. `LaneBank` drives one for a solver.
 */
export interface FluidScheduler {
  /** It may delay or drop traffic on a link that has room, so such a link is never a pure delay. */
  readonly holdsBack: boolean;
  /** It may leave the link idle while traffic waits. */
  readonly idlesLink: boolean;
  /** A full lane gives up its oldest packet, which shortens the wait of the others. */
  readonly dropsFront: boolean;
  laneOf(flow: FlowLabel): number;
  /** Present if lanes share FIFOs. What the lanes of one FIFO are served is theirs to take in order of arrival. */
  fifoOf?(lane: number): number;
  /** Begins an evaluation. The calls below are made after it, for the same state and load. */
  observe(state: Float64Array, at: number, load: LaneLoad, fastestPerSecond: number): void;
  /** The share of arrivals at the lane at `index` that are dropped before it is full. */
  earlyRatio(state: Float64Array, at: number, load: LaneLoad, index: number): number;
  /** Turns what each lane would send, in bytes per second, into what it may. */
  serve(state: Float64Array, at: number, load: LaneLoad, rates: Float64Array, fastestPerSecond: number): void;
  /** The most that can wait in the lane at `index`, given what waits in all. */
  laneCapacityBytes(load: LaneLoad, index: number): number;
  derive(
    state: Float64Array,
    rates: Float64Array,
    at: number,
    load: LaneLoad,
    outcome: LaneOutcome,
    fastestPerSecond: number,
  ): void;
}

export function labelOf(flowId: number, route: Route): FlowLabel {
  return { flowId, sourceNode: route.links[0]?.from.id ?? -1, destinationNode: route.links.at(-1)?.to.id ?? -1 };
}
