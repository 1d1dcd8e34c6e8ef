import type { Agent } from "./agents.js";
import { defaultRouting, type RoutingSettings } from "./routing.js";
import type { Link, NetworkNode } from "./topology.js";

/** Everything that a script has built. It may grow while the simulation runs. */
export interface Network {
  readonly nodes: NetworkNode[];
  readonly links: Link[];
  readonly agents: Agent[];
  readonly routing: RoutingSettings;
}

export function createNetwork(): Network {
  return { nodes: [], links: [], agents: [], routing: defaultRouting() };
}

/** The agent now attached where this one sends. */
export function peerOf(network: Network, agent: Agent): Agent | undefined {
  return network.nodes[agent.destinationNode]?.agents[agent.destinationPort];
}
