import { meanMessagesPerSecond } from "../../models/sources/mean-rate.js";
import { type Agent, payloadBytesOf, sinkSettingsOf } from "../../network/agents.js";
import { type Network, peerOf } from "../../network/network.js";
import type { RouteShare } from "../../network/topology.js";
import type { ActiveSender } from "../../engines/hybrid/agents.js";
import type { TcpEnds } from "../../models/tcp/ends.js";

/** Flows that are alike. */
export interface SteadyDemand {
  readonly from: number;
  readonly to: number;
  readonly flowId: number;
  count: number;
  readonly packetBytes: number;
  /** What the application offers each; Infinity under FTP. */
  readonly packetsPerSecond: number;
  readonly tcp: TcpEnds | undefined;
  readonly dataShares: readonly RouteShare[];
  readonly ackShares: readonly RouteShare[];
}

function offeredBy({ agent, generators }: ActiveSender): { packetsPerSecond: number; packetBytes: number } {
  const payloadBytes = payloadBytesOf(agent);
  let [packetsPerSecond, bytesPerSecond] = [0, 0];
  for (const { settings } of generators) {
    const messageBytes = "messageBytes" in settings ? settings.messageBytes : payloadBytes;
    const messagesPerSecond = meanMessagesPerSecond(settings);
    packetsPerSecond += messagesPerSecond * Math.ceil(messageBytes / payloadBytes);
    bytesPerSecond += messagesPerSecond * messageBytes;
  }
  if (agent.kind !== "tcp") return { packetsPerSecond, packetBytes: bytesPerSecond / packetsPerSecond };
  return {
    packetsPerSecond: generators.length > 0 ? packetsPerSecond : Infinity,
    packetBytes: payloadBytes + agent.settings.headerBytes,
  };
}

export function demandsOf(
  network: Network,
  senders: readonly ActiveSender[],
  sharesFrom: (agent: Agent) => readonly RouteShare[],
): SteadyDemand[] {
  const demands: SteadyDemand[] = [];
  const byRoute = new Map<object, SteadyDemand[]>();
  for (const sender of senders) {
    const { agent } = sender;
    const { packetsPerSecond, packetBytes } = offeredBy(sender);
    if (!agent.node || !(packetsPerSecond > 0)) continue;
    const peer = peerOf(network, agent);
    const tcp = agent.kind === "tcp" ? { sender: agent.settings, sink: sinkSettingsOf(peer) } : undefined;
    const dataShares = sharesFrom(agent);
    const ackShares = peer && tcp?.sink ? sharesFrom(peer) : [];
    let alike = byRoute.get(dataShares[0].route);
    if (!alike) byRoute.set(dataShares[0].route, (alike = []));
    const twin = alike.findLast(
      (other) =>
        other.flowId === agent.flowId &&
        other.packetsPerSecond === packetsPerSecond &&
        other.packetBytes === packetBytes &&
        other.tcp?.sender === tcp?.sender &&
        other.tcp?.sink === tcp?.sink &&
        other.ackShares.at(0)?.route === ackShares.at(0)?.route,
    );
    if (twin) {
      twin.count++;
      continue;
    }
    const [from, to, flowId] = [agent.node.id, agent.destinationNode, agent.flowId];
    alike.push({ from, to, flowId, count: 1, packetBytes, packetsPerSecond, tcp, dataShares, ackShares });
    demands.push(alike[alike.length - 1]);
  }
  return demands;
}
