import type { TcpSettings, TcpSinkSettings } from "../../network/agents.js";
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
}

export interface TcpEnds {
  readonly sender: TcpSettings;
  /** As on `TcpSender`. */
  readonly tickPhase?: number;
  /** Undefined if no sink is there: the data crosses the network and nothing answers. */
  readonly sink: TcpSinkSettings | undefined;
}

/** A flow as a carrier sees it. The fluid engine edits it and then tells the carrier. */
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
}

/** A queue's contents, on their way from one carrier to the next. */
export interface QueueHandover {
  readonly waitingBytes: number;
  readonly waitingPackets: number;
  /** The state of its `FluidQueueLaw`. */
  readonly lawState: readonly number[];
}

/** One flow's totals at one link, in its data packets or its ACKs. */
export interface FlowLosses {
  droppedPackets: number;
  markedPackets: number;
  /** Lost to the link's error models. */
  corruptedPackets: number;
}

/** Added to by every carrier of a run, and printed by `--stats`. A carrier may add names of its own. */
export interface FluidStatistics extends Record<string, number> {
  classes: number;
  steps: number;
  rejected: number;
  evaluations: number;
}

export interface CarrierContext {
  readonly clock: Clock;
  readonly options: EngineOptions;
  readonly statistics: FluidStatistics;
  readonly warn: Warn;
  /** At the clock's present, a TCP flow has had all of a finite demand acknowledged. */
  finished(flow: FluidFlow): void;
  /** The solution is now known from the clock's present up to this time: after a step, or after cutting one short. */
  solvedUntil(carrier: Carrier, frontSeconds: number): void;
}

/**
 * Advances the fluid flows of one island: a set of flows that share links with each other and with no other flow.
 *
 * A carrier runs one step ahead of the clock. It takes a step, reports `solvedUntil`, and sets a timer for the
 * step's end; with nothing left to move it sets none. Changes take effect at the clock's present and may cut the
 * step short. Reads come from the dense output and change nothing, so the steps never depend on them. A read may
 * return the same record each time.
 */
export interface Carrier {
  /**
   * Takes on a flow, new or from elsewhere; its totals go on from `progress`. What a connected flow had in flight
   * is taken to be spread along its path, as in a steady state.
   */
  adopt(flow: FluidFlow, progress: Readonly<FlowProgress>): void;
  /** Gives up a flow. Read its progress first. */
  release(flow: FluidFlow): void;
  demandChanged(flow: FluidFlow): void;
  /** Its routes, ends, packet size or flow id were edited. */
  flowChanged(flow: FluidFlow): void;
  setWindow(flow: FluidFlow, cwndPackets: number, ssthreshPackets: number): void;
  /** Its bandwidth, delay, `isUp`, queue settings or error models were edited. */
  linkChanged(link: Link): void;

  /** Called after adopting the flows that cross the link. */
  adoptQueue(link: Link, queue: QueueHandover): void;
  queueHandover(link: Link): QueueHandover | undefined;
  /** Takes its timers off the clock for good. Its links' counters are read once more. */
  retire(): void;

  progress(flow: FluidFlow): Readonly<FlowProgress>;
  /** `progress(flow).sentPackets`, cheaply, at any time from the clock's present to the front. */
  sentPacketsAt(flow: FluidFlow, timeSeconds: number): number;
  /** Its inverse, which spares a search: when the packet at this index, from 0, is sent. That must be by the front. */
  sendSecondsOf?(flow: FluidFlow, index: number): number;
  /** Totals of data and ACKs since this carrier was made, on any link that its flows cross, queueing or not. */
  linkCounters(link: Link): Readonly<LinkCounters>;
  /** `flow` matters only where the queue treats flows apart. Called for every tracer at every hop. */
  queueCondition(link: Link, flow: FluidFlow | undefined): Readonly<QueueCondition>;
  queueVariable(link: Link, name: string): number | undefined;
  /** Offered by a carrier that knows which flow loses, so that the same flow's tracers are dropped. */
  flowLosses?(flow: FluidFlow, link: Link): Readonly<FlowLosses>;
  /** Whether an error model of the link hits the flow's SYN now. */
  corruptsSyn?(flow: FluidFlow, link: Link): boolean;
  /** What the user is to be told when the run is over. */
  closingNote?(): string | undefined;
}

export type CarrierFactory = (context: CarrierContext) => Carrier;
