import type { TcpSettings, TcpSinkSettings } from "../../network/agents.js";
import type { WindowView } from "../tcp/index.js";

/** Every law keeps this many numbers for a class of flows, whatever the number of flows. */
export const CLASS_STATE_COUNT = 4;

export interface Connection {
  readonly sender: TcpSettings;
  readonly sink: TcpSinkSettings | undefined;
}

/** What the senders know of their path at one instant. The caller fills and reuses one record. */
export class PathView {
  roundTripSeconds = 0.1;
  /** With empty queues. */
  minRoundTripSeconds = 0.1;
  /** The share of the packets sent a round trip ago that were dropped or marked one at a time: by RED, or by errors. */
  earlyRatio = 0.5;
  /** The part of `earlyRatio` that was marked. */
  markShare = 0.5;
  /** The share of those packets that found a buffer full. Such losses come in clumps. */
  overflowRatio = 0.5;
  /**
   * How much those clumps fall on this class. It is 0 if all flows at the buffer have one round trip, as their packets
   * then stay evenly spaced, and else their mean round trip over the class's own.
   */
  clumping = 1.5;
  ackLossRatio = 0.5;
  /** What XCP's routers add to a flow's window in a round trip; Infinity if there are none. */
  grantedPackets = Infinity;
  /** For one flow, as they reach it now. Only the published models look at these. */
  ackedPerSecond = NaN;
  lostPerSecond = NaN;

  constructor() {
    // Starting as fractions tells V8 how to store them.
    this.earlyRatio = this.markShare = this.overflowRatio = this.ackLossRatio = 0;
    this.clumping = 1;
  }
}

/** What the mean flow of a class is doing. A law fills it. */
export class Activity {
  packetsPerSecond = NaN;
  /** Sent again although they had arrived. */
  duplicatesPerSecond = NaN;
  cutsPerSecond = NaN;
  timeoutsPerSecond = NaN;
  /** How far one flow's packets in flight stray from the mean, as a variance. */
  windowVariance = NaN;
}

/** The mean behaviour of many flows with endless data, alike in settings and path. Its state starts at `at`. */
export interface ClassLaw {
  /** Makes flows in congestion avoidance with this window `share` of the class. A share of 1 sets the whole state. */
  admit(state: Float64Array, at: number, share: number, windowPackets: number, roundTripSeconds: number): void;
  derive(state: Float64Array, rates: Float64Array, at: number, path: PathView, activity: Activity): void;
  /** Given a state fresh from `admit`, brings all but the window to rest. Absent if the window is all there is. */
  balance?(state: Float64Array, rates: Float64Array, at: number, path: PathView, activity: Activity): void;
  /** The mean congestion window. */
  windowPackets(state: Float64Array, at: number, roundTripSeconds: number): number;
}

/** The most packets that a sender has in flight. */
export function windowCapOf(settings: TcpSettings): number {
  return Math.max(1, Math.floor(Math.min(settings.windowLimitPackets, settings.maxCwndPackets || Infinity)));
}

export function acksPerPacketOf({ sink }: Connection): number {
  if (sink === undefined) return 0;
  // A TFRC sink reports once a round trip, which is next to no load.
  return sink.protocol === "tfrc" ? 0.05 : sink.ackDelaySeconds > 0 ? 0.5 : 1;
}

/** It sends at a rate, and sends nothing again. */
export function isEquationBased({ protocol }: TcpSettings): boolean {
  return protocol === "tfrc" || protocol === "dccp-tfrc";
}

/** A view to be filled and reused. */
export function blankView(): WindowView {
  return {
    windowPackets: NaN,
    roundTripSeconds: NaN,
    minRoundTripSeconds: NaN,
    maxRoundTripSeconds: NaN,
    secondsSinceCut: 0.5,
    peakWindowPackets: 0.5,
  };
}

/** The variance of windows over their squared mean, under Poisson losses that each take this share. */
export function relativeVarianceOf(cutShare: number): number {
  return cutShare / (4 - 2 * cutShare);
}

/** ACKs are cumulative, so only losing several in a row is like losing a packet. */
function blackoutRatioOf({ ackLossRatio }: PathView): number {
  return ackLossRatio * ackLossRatio * ackLossRatio;
}

export function lossRatioOf(path: PathView): number {
  return Math.min(1, path.earlyRatio * (1 - path.markShare) + path.overflowRatio + blackoutRatioOf(path));
}

/** After a loss event, a flow ignores further losses and marks for this many round trips' worth of packets. */
const DEAF_ROUNDS = 0.75;

/** The further packets in a clump, for a large window; half as many at `HALF_CLUMP_WINDOW_PACKETS`. */
const CLUMP_PACKETS = 0.92;
const HALF_CLUMP_WINDOW_PACKETS = 2;

/** How many packets a flow loses together at a full buffer. */
export function clumpOf(path: PathView, windowPackets: number): number {
  return 1 + (CLUMP_PACKETS * path.clumping * windowPackets) / (windowPackets + HALF_CLUMP_WINDOW_PACKETS);
}

/** The loss events that a flow meets in a round trip. */
export function eventsPerRoundOf(path: PathView, windowPackets: number): number {
  const early = windowPackets * (path.earlyRatio + blackoutRatioOf(path));
  const clumps = (windowPackets * path.overflowRatio) / clumpOf(path, windowPackets);
  return (early + clumps) / (1 + DEAF_ROUNDS * (early + clumps));
}

export type Recovery = "tahoe" | "reno" | "newreno" | "sack" | "linux" | "timeout";

/** How the sender repairs a loss. SACK with a plain sink ignores duplicate ACKs. */
export function recoveryOf({ sender, sink }: Connection): Recovery {
  if (!sender.usesFastRetransmit) return "timeout";
  if (sender.variant === "sack") return sink?.sendsSack ? "sack" : "timeout";
  return sender.variant === "vegas" ? "newreno" : sender.variant;
}
