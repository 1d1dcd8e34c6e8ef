import type { TfrcData, TfrcReport } from "../tcp/tfrc/headers.js";

/** Times closer than this are the same time. */
export const INSTANT_SECONDS = 1e-9;

/** What all the packets of a train have in common. Trains join only if they share one such record. */
export interface Cargo {
  /** "uncounted" is data that the totals already hold, from before a hand-over. */
  readonly kind: "data" | "resent" | "uncounted" | "syn" | "ack";
  /** How far `segment` moves from one packet to the next. 0 for traffic that has no sequence. */
  readonly stride: number;
  /** On an ACK, the count of segments held in order, or `UP_TO_SEGMENT`. */
  readonly inOrder: number;
  readonly isEcnCapable: boolean;
  /** A congestion mark on data, or its echo on an ACK. */
  readonly isMarked: boolean;
  /** The sender has cut its window since its last packet. */
  readonly followsCut: boolean;
  readonly report: Report | undefined;
  readonly tfrc: TfrcData | TfrcReport | undefined;
}

/** XCP's congestion header. */
export interface Report {
  readonly roundTripSeconds: number;
  readonly windowPackets: number;
  /** The change of window that the routers allow for each packet. */
  readonly feedbackPackets: number;
}

/** The ACK covers everything up to the segment that it answers. */
export const UP_TO_SEGMENT = -1;

export function cargoOf(kind: Cargo["kind"], parts: Partial<Cargo> = {}): Cargo {
  return {
    kind,
    stride: parts.stride ?? 1,
    inOrder: parts.inOrder ?? UP_TO_SEGMENT,
    isEcnCapable: parts.isEcnCapable ?? false,
    isMarked: parts.isMarked ?? false,
    followsCut: parts.followsCut ?? false,
    report: parts.report,
    tfrc: parts.tfrc,
  };
}

export const UNNUMBERED = cargoOf("data", { stride: 0 });

/** A straight stretch of a cumulative curve: `count` packets' worth of fluid at one rate. */
export class Train {
  gapSeconds = 0.5;
  /** The mean time since its packets were sent. */
  ageSeconds = 0.5;
  /** The packets, other than SYNs, that its curve holds before it. */
  packetsBefore = 0;

  constructor(
    public startSeconds: number,
    public count: number,
    readonly segment: number,
    readonly bytes: number,
    readonly cargo: Cargo,
  ) {}

  get lastSeconds(): number {
    return this.startSeconds + (this.count - 1) * this.gapSeconds;
  }

  /** How many of its packets have begun by a time. */
  countBy(timeSeconds: number): number {
    if (timeSeconds < this.startSeconds) return 0;
    if (timeSeconds >= this.lastSeconds) return this.count;
    return Math.floor((timeSeconds - this.startSeconds) / this.gapSeconds) + 1;
  }
}
