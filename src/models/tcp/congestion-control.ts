// What packets, single flows and pools all ask of a congestion control. Finding and repairing losses is the sender's job.
import type { ControlDeclaration, TcpSettings } from "../../network/tcp-settings.js";

/** A connection, as its congestion control sees it. The control edits the first two, and the sender the others. */
export interface CongestionState {
  cwndPackets: number;
  ssthreshPackets: number;
  nowSeconds: number;
  /** 0 until one has been measured. */
  smoothedRoundTripSeconds: number;
  /** With `nextSequence`, it tells a control when a window of data has been acknowledged. */
  highestAck: number;
  nextSequence: number;
  /** At a loss or a mark, the window in force. If absent, it is the lesser of `cwndPackets` and the sender's limit. */
  usedWindowPackets?: number;
}

/**
 * ACKs of new data. Packets bring one at a time. A fluid brings any number, so a control's work must not grow with it:
 * at most a round trip's worth, or in congestion avoidance as many as change the window by a few percent.
 */
export interface Acks {
  count: number;
  /** What they acknowledge. */
  packets: number;
  /** Those of the packets that were marked (RFC 3168). */
  markedPackets: number;
  /** A loss is being repaired. */
  isRecovering: boolean;
  /** The window was what held the sender back. */
  wasWindowFull: boolean;
  /** The change of the window that routers ask for, as XCP's do; undefined if the path has none. */
  grantedPackets: number | undefined;

  // Only packets tell the rest.
  /** TCP's rules forbid growth, as at the echo of a mark. */
  isHeld?: boolean;
  /** What was out at a timeout is being sent again. */
  isAfterTimeout?: boolean;
  /** It reports a gap or a mark. */
  isDubious?: boolean;
  /** It has measured no round trip. */
  isUntimed?: boolean;
  /** The timestamp that it echoes, or 0. */
  echoSeconds?: number;
}

/** One connection's congestion control, with whatever state it needs. */
export interface CongestionControl {
  /** Comes before the `onAcks` of the ACKs that measured it. */
  onRoundTrip?(state: CongestionState, sampleSeconds: number): void;
  /** Grows the window, in slow start too. */
  onAcks(state: CongestionState, acks: Readonly<Acks>): void;
  /** Once for each window with losses. Returns the slow-start threshold; the sender's recovery sets the window. */
  onLoss(state: CongestionState, isTimeout: boolean): number;
  /** Once for each window with marks. Returns the threshold, which the window falls to. If absent, a mark is a loss. */
  onMark?(state: CongestionState): number;
  /** If absent or Infinity, the ACKs alone time the packets. */
  pacingPacketsPerSecond?(state: CongestionState): number;
  /** The receiver is to echo just the marked packets (RFC 8257), and not all until the sender has reacted. */
  readonly countsMarks?: boolean;
  /** A script has edited the sender. If absent, a new control takes over. */
  onSettings?(settings: TcpSettings): void;
  /** What `poolLawOf` gives. If absent, that follows one flow through cycles of losses. */
  inPool?(view: Readonly<PoolView>, acksPerPacket: number): PoolCoefficients;

  // Only packets tell the rest.
  /** The window and the threshold are what `onLoss` or `onMark` has just returned. It may set them apart. */
  onRecovery?(state: CongestionState): void;
  /** All that was out at the last loss is acknowledged. */
  onRecovered?(state: CongestionState): void;
  onDuplicateAck?(state: CongestionState): void;
}

/** All that a law's file gives. The settings that `create` gets have each of its variables and parameters. */
export interface Law extends ControlDeclaration {
  create(settings: TcpSettings): CongestionControl;
  /** What a fluid misses of it. */
  readonly fluidWarning?: string;
}

/** The mean flow of a pool, now. */
export interface PoolView {
  windowPackets: number;
  roundTripSeconds: number;
  /** The shortest that its flows have seen. */
  minRoundTripSeconds: number;
  /** The share of its packets that are marked. */
  markRatio: number;
  lossRatio?: number;
  /** With it, a law can average over time. */
  nowSeconds?: number;
  /** What routers add to the window in a round trip; undefined if the path has none. */
  grantedPackets: number | undefined;
}

/** A congestion control averaged over many flows, each at its own point of its own sawtooth. */
export interface PoolCoefficients {
  /** What the mean window gains in a loss-free round trip, with the connection's own kind of ACKs. May be negative. */
  growthPackets: number;
  /** The share of its window that a flow gives up at a loss, and at a mark. */
  lossCutShare: number;
  markCutShare: number;
  /** The variance of the flows' windows over their squared mean. It is 0 for a control that settles at one window. */
  relativeVariance: number;
}

/** Gives the mean field its coefficients. It is asked between steps, and never within one. */
export type PoolLaw = (view: Readonly<PoolView>, coefficients: PoolCoefficients) => void;

/** A pool whose flows gain this in a round trip and give up this share at each of their Poisson losses. */
export function sawtooth(growthPackets: number, cutShare: number): PoolCoefficients {
  const share = Math.min(1, cutShare);
  return { growthPackets, lossCutShare: share, markCutShare: share, relativeVariance: share / (4 - 2 * share) };
}

/** The packets that a flow keeps waiting in queues: what it has in flight beyond what an empty path would hold. */
export function backlogPacketsOf(view: Readonly<PoolView>): number {
  return view.windowPackets * (1 - view.minRoundTripSeconds / view.roundTripSeconds);
}

/** ACKs that a sender with a full window gets while all is well. */
export function unmarkedAcks(count: number, packets: number): Acks {
  return { count, packets, markedPackets: 0, isRecovering: false, wasWindowFull: true, grantedPackets: undefined };
}
