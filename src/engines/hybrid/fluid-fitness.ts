import { lawOf } from "../../models/tcp/controls.js";
import {
  type Agent,
  type TcpSettings,
  type TcpSinkSettings,
  payloadBytesOf,
  sinkSettingsOf,
  type TcpSender,
} from "../../network/agents.js";
import type { Application } from "../../network/applications.js";
import { type Network, peerOf } from "../../network/network.js";
import {
  changedVariables,
  DEFAULT_SINK_OPTIONS,
  DEFAULT_TCP_OPTIONS,
  SINK_OPTIONS,
  TCP_OPTIONS,
} from "../../network/tcp-options.js";

/** A message cut into more packets than this hits a queue as a burst, which a steady rate would hide. */
const MOST_PACKETS_PER_MESSAGE = 4;
/** Shorter bursts are single messages in all but name. */
const FEWEST_MESSAGES_PER_BURST = 1;
/** FullTcp sends short segments, and a fluid only full ones. From this many, the last one hardly counts. */
const FEWEST_SEGMENTS_PER_MESSAGE = 20;

/** Whether a sender and what it is connected to make a flow that the fluid models describe. */
export function canBeFluid(network: Network, agent: Agent, splitsFlows: boolean): boolean {
  const peer = peerOf(network, agent);
  if (!agent.node || !peer || peer.node === agent.node) return false;
  const { multipathNodes, protocol } = network.routing;
  if (!splitsFlows && multipathNodes.size > 0 && protocol !== "static") return false;
  if (agent.kind === "tcp" && agent.settings.full?.usesXcp) return false;
  if (agent.kind === "tcp") return sinkSettingsOf(peer) !== undefined && peerOf(network, peer) === agent;
  return (
    agent.kind === "udp" &&
    !agent.variant &&
    (peer.kind === "udp" ? peer.variant !== "message" : peer.kind === "receiver")
  );
}

/** The other end of a FullTcp or DCCP connection, which may send too. */
export function twinOf(network: Network, agent: Agent): TcpSender | undefined {
  const peer = agent.kind === "tcp" ? peerOf(network, agent) : undefined;
  return peer?.kind === "tcp" ? peer : undefined;
}

/** Whether a two-way connection is opened in a way that the fluid describes, by a first message of this size. */
export function opensAsFluid(opener: TcpSender, twin: TcpSender, messageBytes: number): boolean {
  const { protocol, payloadBytes, isListening } = opener.settings;
  if (isListening || !twin.settings.isListening) return false;
  if (opener.listener?.takesWholeMessages) return true;
  return protocol !== "full" || messageBytes >= FEWEST_SEGMENTS_PER_MESSAGE * payloadBytes;
}

/** The variables that a script has changed in a TCP or its sink, and that only packets follow. */
function packetOnlyVariables(
  { options, variant, full, tfrc }: TcpSettings,
  sink: TcpSinkSettings | undefined,
): string[] {
  const usual = { ...DEFAULT_TCP_OPTIONS, endsBackoffAtTimestamp: Number(variant === "linux") };
  return [
    ...(options === DEFAULT_TCP_OPTIONS ? [] : changedVariables(TCP_OPTIONS, options, usual)),
    ...changedVariables(SINK_OPTIONS, sink?.options ?? DEFAULT_SINK_OPTIONS, DEFAULT_SINK_OPTIONS),
    ...[full, tfrc, sink?.tfrc].flatMap((part) => part?.packetOnlyVariables ?? []),
  ];
}

/** A script makes its flows in loops, so one flow's settings are mostly those of the last. */
let latest: { sender: TcpSettings; sink: TcpSinkSettings | undefined; ignored: string[] } | undefined;

/** What the fluid leaves out of this sender, beyond what it does of any. */
export function approximationOf(agent: Agent, messageBytes: number, peer?: Agent): string | undefined {
  if (agent.kind === "udp") {
    if (messageBytes <= agent.maxPacketBytes) return undefined;
    return "a UDP message larger than the agent's packetSize_ is carried as packets of one mean size, which are lost alike";
  }
  if (agent.kind !== "tcp") return undefined;
  const { protocol } = agent.settings;
  const sink = sinkSettingsOf(peer);
  if (latest?.sender !== agent.settings || latest.sink !== sink)
    latest = { sender: agent.settings, sink, ignored: packetOnlyVariables(agent.settings, sink) };
  const { ignored } = latest;
  if (ignored.length > 0) return `as a fluid, ${agent.settings.tfrc ? "TFRC" : "TCP"} ignores ${ignored.join(", ")}`;
  if (protocol === "fack") return "as a fluid, Fack recovers from loss as SACK does";
  if (protocol === "dccp-tcplike") return "as a fluid, DCCP's TCP-like control is SACK's, and may lose half as much";
  const { name, fluidWarning } = lawOf(agent.settings);
  return fluidWarning && `as a fluid, ${name} is approximated: ${fluidWarning}`;
}

/** Whether a generator's messages over UDP add up to a rate. Over TCP they only add to what there is to send. */
export function sendsAtRate(application: Application, agent: Agent): boolean {
  const { settings } = application;
  if (agent.kind !== "udp") return true;
  if (settings.kind === "telnet" || settings.kind === "recorded") return false;
  if (!(settings.messageBytes > 0 && settings.messageBytes <= MOST_PACKETS_PER_MESSAGE * payloadBytesOf(agent)))
    return false;
  if (settings.kind === "markov") return true;
  const messagesPerSecond = settings.bitsPerSecond / (8 * settings.messageBytes);
  if (!(messagesPerSecond > 0 && messagesPerSecond < Infinity)) return false;
  return !("burstSeconds" in settings) || settings.burstSeconds * messagesPerSecond >= FEWEST_MESSAGES_PER_BURST;
}
