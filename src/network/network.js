import { defaultRouting } from "./routing.js";
export function createNetwork() {
  return { nodes: [], links: [], agents: [], routing: defaultRouting() };
}
/** The agent now attached where this one sends. */
export function peerOf(network, agent) {
  return network.nodes[agent.destinationNode]?.agents[agent.destinationPort];
}
