import type { Agent } from "./agents.js";
import type { Link, NetworkNode } from "./topology.js";

/** Everything that a script has built. It may grow while the simulation runs. */
export interface Network {
  readonly nodes: NetworkNode[];
  readonly links: Link[];
  readonly agents: Agent[];
}

export function createNetwork(): Network {
  return { nodes: [], links: [], agents: [] };
}

/** The agent now attached where this one sends. */
export function peerOf(network: Network, agent: Agent): Agent | undefined {
  return network.nodes[agent.destinationNode]?.agents[agent.destinationPort];
}
