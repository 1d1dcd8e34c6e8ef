// What packets, single flows and pools all ask of a congestion control. Finding and repairing losses is the sender's job.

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
}

/** The mean flow of a pool, now. */
export interface PoolView {
  windowPackets: number;
  roundTripSeconds: number;
  /** The shortest that its flows have seen. */
  minRoundTripSeconds: number;
  /** The share of its packets that are marked. */
  markRatio: number;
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
