import type { DeclaredVariable } from "./declarations.js";
import { DEFAULT_TCP_OPTIONS, type SinkOptions, type TcpOptions } from "./tcp-options.js";
import type { FullTcpSettings } from "./full-tcp-settings.js";
import type { TfrcSettings, TfrcSinkSettings } from "./tfrc-settings.js";

/** How a sender recovers from a loss. */
export type TcpVariant = "tahoe" | "reno" | "newreno" | "sack" | "vegas" | "linux";

/**
 * Every congestion-controlled sender is a `tcp` agent, and this says what its packets really speak. Its variant and
 * window law are those of the TCP that is most like it, so a fluid that knows no more than TCP can carry it.
 */
export type Protocol = "tcp" | "fack" | "rfc793" | "full" | "xcp" | "tfrc" | "dccp-tcplike" | "dccp-tfrc";

/** The parts of modern TCP that a script adds to RFC 793's. */
export interface Rfc793Settings {
  readonly growth: "none" | "standard" | "additive" | "exponential";
  readonly backsOff: boolean;
  readonly usesDeviation: boolean;
  readonly timesResentPackets: boolean;
}

/** A window that never limits. */
export const UNLIMITED_WINDOW_PACKETS = 1e6;

/** Immutable and shared, so that flows alike have the same record: an edit replaces it. */
export interface TcpSettings {
  readonly protocol: Protocol;
  readonly variant: TcpVariant;
  /** The name of the window law in `models/tcp`: "reno", "cubic", "highspeed" and so on. */
  readonly congestionControl: string;
  /** The variables that congestion controls declare, or a kernel law's parameters. What is absent has its default. */
  readonly parameters: Readonly<Record<string, number>>;
  readonly options: TcpOptions;
  readonly payloadBytes: number;
  /** What a data packet carries on top of its payload. */
  readonly headerBytes: number;
  readonly synBytes: number;
  readonly windowLimitPackets: number;
  /** 0 means no limit. */
  readonly maxCwndPackets: number;
  readonly initialWindowPackets: number;
  /** `windowInit_`, where RFC 3390 gives the initial window instead. A lost SYN falls back on it. */
  readonly fallbackWindowPackets?: number;
  readonly sendsSyn: boolean;
  /** The initial window applies only once the first packet is acknowledged. */
  readonly delaysGrowth: boolean;
  readonly usesEcn: boolean;
  readonly usesTimestamps: boolean;
  readonly increasePackets: number;
  readonly decreaseFactor: number;
  readonly dupAckThreshold: number;
  readonly usesFastRetransmit: boolean;
  /** `bugFix_`: no second fast retransmit for the same window of data. */
  readonly cutsOncePerWindow: boolean;
  /** `singledup_`: the first duplicate ACKs each release a packet. */
  readonly usesLimitedTransmit: boolean;
  readonly restartsAfterIdle: boolean;
  /** The most packets that one ACK releases; 0 means no limit. */
  readonly maxBurstPackets: number;
  /** Limited slow start (RFC 3742) begins here; 0 turns it off. */
  readonly maxSsthreshPackets: number;
  readonly tickSeconds: number;
  readonly minRtoSeconds: number;
  readonly maxRtoSeconds: number;
  readonly initialRtoSeconds: number;
  readonly sendJitterSeconds: number;
  /** NewReno: only the first partial ACK restarts the retransmission timer. */
  readonly isImpatient: boolean;
  /** Set if the agent also acknowledges what its peer sends, as FullTcp and DCCP do. */
  readonly receiving?: TcpSinkSettings;
  /** Where slow start first ends, if that is not at the window's limit. */
  readonly initialSsthreshPackets?: number;
  /** Linux: `select_ca` has put one of the kernel's algorithms in the place of ns-2's own. */
  readonly usesKernelAlgorithm?: boolean;
  readonly rfc793?: Rfc793Settings;
  readonly tfrc?: TfrcSettings;
  readonly full?: FullTcpSettings;
  /** FullTcp and DCCP: it takes a connection that its peer opens. */
  readonly isListening?: boolean;
}

export interface TcpSinkSettings {
  /** A TFRC sink reports once a round trip, and not for each packet. */
  readonly protocol: "tcp" | "xcp" | "tfrc";
  readonly ackBytes: number;
  readonly sendsSack: boolean;
  readonly maxSackBlocks: number;
  /** 0 if every packet is acknowledged at once. */
  readonly ackDelaySeconds: number;
  readonly options?: SinkOptions;
  readonly tfrc?: TfrcSinkSettings;
}

/** What Linux may send at once after a recovery, and whether it counts bytes (RFC 3465): 2 lets an ACK count double. */
export const GENERAL_KERNEL_PARAMETERS = { tcp_max_burst: 3, sysctl_tcp_abc: 1 };

/** A congestion control, as scripts see it. */
export interface ControlDeclaration {
  readonly name: string;
  /** It adds these to a class, by default `Agent/TCP`. Their values are the sender's `parameters`. */
  readonly variables?: Readonly<Record<string, DeclaredVariable>>;
  readonly className?: string;
  /** Set if `select_ca` chooses it: what `set_ca_param` may change, with the defaults. */
  readonly kernelParameters?: Readonly<Record<string, number>>;
  /** Set if this value of `windowOption_` chooses it. */
  readonly windowOption?: number;
  /** Overrules `windowOption_`. */
  isChosen?(settings: TcpSettings): boolean;
  /** What else it changes in a sender that has it. */
  adapt?(settings: TcpSettings): Partial<TcpSettings>;
  /** Given once if a script chooses it. */
  readonly warning?: string;
}

/** ns-2's Agent/TCP. */
export const DEFAULT_TCP_SETTINGS: TcpSettings = {
  protocol: "tcp",
  variant: "tahoe",
  congestionControl: "reno",
  parameters: {},
  options: DEFAULT_TCP_OPTIONS,
  payloadBytes: 1000,
  headerBytes: 40,
  synBytes: 40,
  windowLimitPackets: 20,
  maxCwndPackets: 0,
  initialWindowPackets: 2,
  sendsSyn: true,
  delaysGrowth: true,
  usesEcn: false,
  usesTimestamps: false,
  increasePackets: 1,
  decreaseFactor: 0.5,
  dupAckThreshold: 3,
  usesFastRetransmit: true,
  cutsOncePerWindow: true,
  usesLimitedTransmit: true,
  restartsAfterIdle: true,
  maxBurstPackets: 0,
  maxSsthreshPackets: 0,
  tickSeconds: 0.01,
  minRtoSeconds: 0.2,
  maxRtoSeconds: 60,
  initialRtoSeconds: 3,
  sendJitterSeconds: 0,
  isImpatient: true,
};

/** ns-2's Agent/TCPSink. */
export const DEFAULT_SINK_SETTINGS: TcpSinkSettings = {
  protocol: "tcp",
  ackBytes: 40,
  sendsSack: false,
  maxSackBlocks: 3,
  ackDelaySeconds: 0,
};
