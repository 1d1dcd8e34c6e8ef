import type { NetworkNode } from "./topology.js";

/** Calls from an engine into the script, made at once from inside an event. They may call the engine again. */
export interface AgentListener {
  /** Everything that the application asked for is acknowledged. */
  done?(): void;
  /** Bytes reach the application. Set only if the script wants this, as it costs a call for each packet. */
  received?(bytes: number): void;
  pingReturned?(peerNode: number, roundTripSeconds: number): void;
  /** Set while variables are traced. Called whenever they may have changed. */
  stateChanged?(state: Readonly<TcpState>): void;
}

interface AgentBase {
  /** Its index in `Network.agents`. */
  readonly id: number;
  /** Undefined while detached. */
  node: NetworkNode | undefined;
  port: number;
  /** Where it sends, or -1. The address stays when the agent there is detached. */
  destinationNode: number;
  destinationPort: number;
  flowId: number;
  /** The script's `packet_level_`. */
  wantsPackets: boolean;
  listener: AgentListener | undefined;
}

export type TcpVariant = "tahoe" | "reno" | "newreno" | "sack" | "vegas" | "linux";

/** Immutable and shared, so that flows alike have the same record: an edit replaces it. */
export interface TcpSettings {
  readonly variant: TcpVariant;
  /** The name of the window law in `models/tcp`: "reno", "cubic", "highspeed" and so on. */
  readonly congestionControl: string;
  readonly payloadBytes: number;
  readonly headerBytes: number;
  readonly windowLimitPackets: number;
  /** 0 means no limit. */
  readonly maxCwndPackets: number;
  readonly initialWindowPackets: number;
  readonly sendsSyn: boolean;
  readonly usesEcn: boolean;
  readonly increasePackets: number;
  readonly decreaseFactor: number;
  readonly dupAckThreshold: number;
  /** `singledup_`: the first duplicate ACKs each release a packet. */
  readonly usesLimitedTransmit: boolean;
  readonly restartsAfterIdle: boolean;
  readonly tickSeconds: number;
  readonly minRtoSeconds: number;
  readonly maxRtoSeconds: number;
  readonly initialRtoSeconds: number;
  readonly sendJitterSeconds: number;
  readonly vegasAlphaPackets: number;
  readonly vegasBetaPackets: number;
  readonly vegasGammaPackets: number;
}

export interface TcpSinkSettings {
  readonly ackBytes: number;
  readonly sendsSack: boolean;
  /** 0 if every packet is acknowledged at once. */
  readonly ackDelaySeconds: number;
}

export interface TcpSender extends AgentBase {
  readonly kind: "tcp";
  settings: TcpSettings;
}

export interface TcpSink extends AgentBase {
  readonly kind: "tcp-sink";
  settings: TcpSinkSettings;
}

export interface UdpSender extends AgentBase {
  readonly kind: "udp";
  maxPacketBytes: number;
}

/** Null and LossMonitor. */
export interface Receiver extends AgentBase {
  readonly kind: "receiver";
}

export interface PingAgent extends AgentBase {
  readonly kind: "ping";
  packetBytes: number;
}

export type Agent = TcpSender | TcpSink | UdpSender | Receiver | PingAgent;

/** A sender as a script sees it. Sequence numbers count segments, the SYN being 0. */
export interface TcpState {
  cwndPackets: number;
  ssthreshPackets: number;
  highestAck: number;
  highestSent: number;
  nextSequence: number;
  /** `seqno_`: the application lets it send sequence numbers below this. */
  sequenceLimit: number;
  duplicateAcks: number;
  roundTripSeconds: number;
  smoothedRoundTripSeconds: number;
  roundTripDeviationSeconds: number;
  backoff: number;
  sentPackets: number;
  sentPayloadBytes: number;
  receivedAcks: number;
  resentPackets: number;
  resentPayloadBytes: number;
  timeouts: number;
  windowCuts: number;
  ecnResponses: number;
}

export interface ReceiverState {
  receivedPackets: number;
  /** With headers. A TCP sink counts only what is in order. */
  deliveredBytes: number;
  /** The gaps in sequence numbers seen so far. */
  missedPackets: number;
  expectedSequence: number;
  lastArrivalSeconds: number;
}
