/** What `Agent/TCP/FullTcp` has beyond the settings of any TCP. */
export interface FullTcpSettings {
  readonly usesXcp: boolean;
  /** What traces and scripts see as the SYN's number. */
  readonly initialSequence: number;
  readonly sendsDataOnSyn: boolean;
  readonly segmentsPerAck: number;
  /** Until this much has come, each segment is acknowledged. */
  readonly quickAckBytes: number;
  /** An ACK that is held back leaves at the next tick of a clock with this period. */
  readonly ackTickSeconds: number;
  readonly usesNagle: boolean;
  /** It does not close by itself when its peer has. */
  readonly staysHalfOpen: boolean;
  readonly closesWhenEmpty: boolean;
  readonly signalsWhenEmpty: boolean;
  /** BSD's header prediction, whose fast path leaves a window that is at its limit alone. */
  readonly predictsHeaders: boolean;
  /** `pipectrl_`: a segment that begins within the window may end beyond it. */
  readonly overshootsWindow: boolean;
  /** Each duplicate ACK in recovery adds a segment to the window. */
  readonly inflatesWindow: boolean;
  readonly growsOnPartialAck: boolean;
  /** A segment that only repeats old data counts as a duplicate ACK. */
  readonly countsRepeatsAsDuplicates: boolean;
  /** Data that acknowledges nothing new ends a run of duplicate ACKs. */
  readonly dataEndsDuplicates: boolean;
  /** NewReno: the most segments that one ACK releases after a partial ACK. */
  readonly recoveryBurstPackets: number;
  /** What a listener does when its SYN-ACK is marked (RFC 5562). Undefined if that is not ECN-capable. */
  readonly markedSynAck: "halve" | "wait" | "resend" | undefined;
  /** An opener takes a marked SYN-ACK for no answer, and asks for another. */
  readonly refusesMarkedSynAck: boolean;
  readonly sack?: FullSackSettings;
  /** The variables that the script has changed, of those that only packets follow. */
  readonly packetOnlyVariables?: readonly string[];
}

export interface FullSackSettings {
  readonly optionBytes: number;
  readonly blockBytes: number;
  readonly forgetsAtTimeout: boolean;
  /** A hole is resent when so many blocks lie above it, or so many bytes, or with `needsBoth` both. */
  readonly leastBlocksAbove: number;
  readonly leastBytesAbove: number;
  readonly needsBoth: boolean;
}
