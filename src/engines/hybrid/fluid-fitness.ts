import { type Agent, payloadBytesOf, sinkSettingsOf } from "../../network/agents.js";
import type { Application } from "../../network/applications.js";
import { type Network, peerOf } from "../../network/network.js";

/** A message cut into more packets than this hits a queue as a burst, which a steady rate would hide. */
const MOST_PACKETS_PER_MESSAGE = 4;
/** Shorter bursts are single messages in all but name. */
const FEWEST_MESSAGES_PER_BURST = 1;

/** Whether a sender and what it is connected to make a flow that the fluid models describe. */
export function canBeFluid(network: Network, agent: Agent, splitsFlows: boolean): boolean {
  const peer = peerOf(network, agent);
  if (!agent.node || !peer || peer.node === agent.node) return false;
  if (!splitsFlows && network.routing.multipathNodes.size > 0) return false;
  if (agent.kind === "tcp") return sinkSettingsOf(peer) !== undefined && peerOf(network, peer) === agent;
  return agent.kind === "udp" && (peer.kind === "receiver" || peer.kind === "udp");
}

/** Whether a generator's messages over UDP add up to a rate. Over TCP they only add to what there is to send. */
export function sendsAtRate(application: Application, agent: Agent): boolean {
  const { settings } = application;
  if (agent.kind !== "udp") return true;
  if (!("bitsPerSecond" in settings)) return false;
  const messagesPerSecond = settings.bitsPerSecond / (8 * settings.messageBytes);
  if (!(messagesPerSecond > 0 && messagesPerSecond < Infinity)) return false;
  if (!(settings.messageBytes <= MOST_PACKETS_PER_MESSAGE * payloadBytesOf(agent))) return false;
  return !("burstSeconds" in settings) || settings.burstSeconds * messagesPerSecond >= FEWEST_MESSAGES_PER_BURST;
}
