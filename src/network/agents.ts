import type { PacketView } from "./packet-events.js";
import type { TcpSettings, TcpSinkSettings } from "./tcp-settings.js";
import type { LossInterval } from "./tfrc-settings.js";
import type { Link, NetworkNode } from "./topology.js";

export type { TcpSettings, TcpSinkSettings, TcpVariant } from "./tcp-settings.js";

/** "reset" is one that FullTcp makes by itself. "drained": all data is acknowledged, and the script has asked to be told. */
export type ConnectionChange = "opening" | "reset" | "drained" | "closing" | "closed";

/** Calls from an engine into the script, made at once from inside an event. They may call the engine again. */
export interface AgentListener {
  /** Everything that the application asked for is acknowledged. */
  done?(): void;
  /** Bytes reach the application. Set only if the script wants this, as it costs a call for each packet. */
  received?(bytes: number): void;
  /** It can do without `received`, so its small messages may be fluid too. */
  takesWholeMessages?: boolean;
  /** Only real FullTcp packets tell this. */
  connectionChanged?(change: ConnectionChange): void;
  textReceived?(packet: PacketView, text: string): void;
  pingReturned?(peerNode: number, serial: number, askedSeconds: number, answeredSeconds: number): void;
  /** Set while variables are traced. Called whenever they may have changed. */
  stateChanged?(state: Readonly<TcpState>): void;
  /** Set while events are traced: TIMEOUT, SLOW_START, FAST_RETX and the like. */
  happened?(event: string, state: Readonly<TcpState>): void;
  /** Set while it has a trace file, to which XCP writes figures of its own. */
  logged?(name: string, value: number): void;
  /** A receiver has seen a gap in the sequence numbers. */
  missed?(): void;
  /** Set while a TFRC sink prints its history, newest first. The made-up first interval comes with no ratio. */
  lossEstimated?(intervals: readonly LossInterval[], lossEventRatio?: number): void;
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
  /** `ttl_`: the links that its packets may cross. */
  hopLimit: number;
  /** The script's `packet_level_`. */
  wantsPackets: boolean;
  listener: AgentListener | undefined;
  /** Its token bucket: a link from its node to the same node, which all that it sends crosses first. */
  shaper?: Link;
}

export interface TcpSender extends AgentBase {
  readonly kind: "tcp";
  settings: TcpSettings;
  /** Where its round-trip clock stands within a tick at time 0, from 0 to 1. ns-2 draws it at each reset. */
  tickPhase: number;
}

export interface TcpSink extends AgentBase {
  readonly kind: "tcp-sink";
  settings: TcpSinkSettings;
}

export interface UdpSender extends AgentBase {
  readonly kind: "udp";
  maxPacketBytes: number;
  /** RTP fills up a message's last packet, and gives all of them one number. Message agents send single packets. */
  variant?: "rtp" | "message";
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

/** The most data that fits one of the agent's packets; 0 if it sends none. */
export function payloadBytesOf(agent: Agent | undefined): number {
  if (agent?.kind === "tcp") return agent.settings.payloadBytes;
  return agent?.kind === "udp" ? agent.maxPacketBytes : 0;
}

/** How the agent acknowledges data; undefined if it does not. */
export function sinkSettingsOf(agent: Agent | undefined): TcpSinkSettings | undefined {
  if (agent?.kind === "tcp") return agent.settings.receiving;
  return agent?.kind === "tcp-sink" ? agent.settings : undefined;
}

/** The names that traces give to a connection's packets. */
export function packetTypesOf({ protocol, full }: TcpSettings): { readonly data: string; readonly ack: string } {
  if (protocol === "tfrc") return { data: "tcpFriend", ack: "tcpFriendCtl" };
  if (protocol === "dccp-tcplike" || protocol === "dccp-tfrc") return { data: "DCCP_Data", ack: "DCCP_Ack" };
  return { data: protocol === "xcp" || full?.usesXcp ? "xcp" : "tcp", ack: "ack" };
}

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
