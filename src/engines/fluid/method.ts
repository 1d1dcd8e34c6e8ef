import type { TcpEnds } from "../../models/tcp/ends.js";
import type { Clock } from "../../network/clock.js";
import type { Warn } from "../../network/errors.js";
import type { LinkCounters } from "../../network/link-control.js";
import type { Link, Route, RouteShare } from "../../network/topology.js";
import type { EngineOptions } from "../options.js";

/**
 * The data that an application has offered so far, in packets: `packets + packetsPerSecond * (t - sinceSeconds)`.
 * A TCP flow sends it as its window allows; `packets` is Infinity under FTP. An open-loop flow sends at the rate.
 */
export interface Demand {
  readonly packets: number;
  readonly packetsPerSecond: number;
  readonly sinceSeconds: number;
  /** Where it is known to stop. */
  readonly mostPackets?: number;
}

/** A flow as a method sees it. The fluid engine edits it and then tells the method. */
export interface FluidFlow {
  /** Small, unique and stable. Seed per-flow randomness from it. */
  readonly id: number;
  /** `fid_`, which some queues schedule by. */
  flowId: number;
  /** Undefined for an open-loop flow. */
  tcp: TcpEnds | undefined;
  /** On the wire, with headers. */
  packetBytes: number;
  dataRoute: Route;
  /** Under multipath routing, all the routes of its data; `dataRoute` is the first. */
  dataShares?: readonly RouteShare[];
  /** Undefined if nothing comes back. */
  ackRoute: Route | undefined;
  demand: Demand;
  /** The squared coefficient of variation of an open-loop flow's gaps: 0 for CBR, 1/12 with `random_`. */
  gapVariability: number;
  /** It only shows the fluid the load of real packets, and is no traffic of its own. */
  readonly isStandIn: boolean;
  /** Raised whenever `flowLosses` starts again from zero. */
  lossEpoch: number;
}

/**
 * A flow's totals over its whole life, in packets of data, whole or not. The SYN is in none of them.
 * Packet k (from 1) is the fluid between k - 1 and k: it is sent, arrives or is acknowledged when a total passes
 * k - 1, so a reader rounds up. Delays therefore include each hop's transmission time.
 */
export interface FlowProgress {
  /** With retransmissions. */
  sentPackets: number;
  resentPackets: number;
  /** How far into the demand it has sent. */
  highestSentPackets: number;
  lostPackets: number;
  /** Arrivals at the far end, duplicates included. */
  receivedPackets: number;
  /** In order at the far end. For an open-loop flow, the same as `receivedPackets`. */
  deliveredPackets: number;
  ackedPackets: number;
  delaySumSeconds: number;
  /** 1 once the first SYN has left, and one more for each that is sent again. */
  synsSent: number;
  /** The SYN has been answered, or none is needed. */
  isConnected: boolean;
  /** As ns-2 shows it: past `window_` it keeps growing. */
  cwndPackets: number;
  ssthreshPackets: number;
  /** 0 until one has been measured. */
  roundTripSeconds: number;
  timeouts: number;
  windowCuts: number;
  ecnResponses: number;
}

export function initialProgress(ssthreshPackets: number): FlowProgress {
  return {
    sentPackets: 0,
    resentPackets: 0,
    highestSentPackets: 0,
    lostPackets: 0,
    receivedPackets: 0,
    deliveredPackets: 0,
    ackedPackets: 0,
    delaySumSeconds: 0,
    synsSent: 0,
    isConnected: false,
    cwndPackets: 1,
    ssthreshPackets,
    roundTripSeconds: 0,
    timeouts: 0,
    windowCuts: 0,
    ecnResponses: 0,
  };
}

/** What a packet that reaches a queue now would meet. */
export interface QueueCondition {
  /** Until its transmission starts. Exactly 0 on a link that is not queueing. */
  waitSeconds: number;
  /** The share of arrivals that the queue drops, early or for want of room. Error models are not in it. */
  dropRatio: number;
  /** The share of ECN-capable arrivals that it marks instead. Others have it added to their drop ratio. */
  markRatio: number;
  /** Pools share it, whose mean field allows for bursts already. */
  isCrowded?: boolean;
}

/** One flow's totals at one link, in its data packets or its ACKs. */
export interface FlowLosses {
  droppedPackets: number;
  /** Lost to the link's error models. */
  corruptedPackets: number;
}

/** Printed by `--stats`. A method may add names of its own. */
export interface FluidStatistics extends Record<string, number> {
  classes: number;
  steps: number;
  rejected: number;
  evaluations: number;
}

export interface MethodContext {
  readonly clock: Clock;
  readonly options: EngineOptions;
  readonly statistics: FluidStatistics;
  readonly warn: Warn;
  /** At the clock's present, a TCP flow has had all of a finite demand acknowledged. */
  finished(flow: FluidFlow): void;
  /** The solution is now known from the clock's present up to this time: after a step, or after cutting one short. */
  solvedUntil(frontSeconds: number): void;
}

/** Stands for the SYN, or its answer, among a flow's packets. */
export const SYN_INDEX = -1;

/**
 * A way to advance all fluid flows. It runs one step ahead of the clock: it takes a step, reports `solvedUntil`, and
 * sets a timer for the step's end. Changes take effect at the clock's present and may cut the step short. Reads come
 * from the dense output and change nothing, so the steps never depend on them. A read may return the same record each time.
 */
export interface FluidMethod {
  /** Takes on a flow, new or from elsewhere. Its totals go on from `progress`. */
  adopt(flow: FluidFlow, progress: Readonly<FlowProgress>): void;
  /** Gives up a flow. Read its progress first. */
  release(flow: FluidFlow): void;
  demandChanged(flow: FluidFlow): void;
  /** Its routes, ends, packet size or flow id were edited. */
  flowChanged(flow: FluidFlow): void;
  setWindow(flow: FluidFlow, cwndPackets: number, ssthreshPackets: number): void;
  /** Its bandwidth, delay, `isUp`, queue settings or error models were edited. */
  linkChanged(link: Link): void;

  progress(flow: FluidFlow): Readonly<FlowProgress>;
  /** `progress(flow).sentPackets`, cheaply, at any time from the clock's present to the front. */
  sentPacketsAt(flow: FluidFlow, timeSeconds: number): number;
  /** Its window and counters are the means of the flows like it. */
  isPooled?(flow: FluidFlow): boolean;
  /** Totals of data and ACKs, on any link that its flows cross, queueing or not. */
  linkCounters(link: Link): Readonly<LinkCounters>;
  /** `flow` matters only where the queue treats flows apart. Called for every tracer at every hop. */
  queueCondition(link: Link, flow: FluidFlow | undefined): Readonly<QueueCondition>;
  queueVariable(link: Link, name: string): number | undefined;
  /** What it has lost as a fluid, so that the same flow's tracers are dropped. */
  flowLosses(flow: FluidFlow, link: Link): Readonly<FlowLosses>;
  /** Whether it has lost the whole packet that had so many before it, at the link's queue or error models. Told once. */
  takeLoss?(flow: FluidFlow, link: Link, index: number, isError: boolean): boolean;
  /** What the user is to be told when the run is over. */
  closingNote?(): string | undefined;
}

export type FluidMethodFactory = (context: MethodContext) => FluidMethod;
