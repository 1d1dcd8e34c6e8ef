import type { Agent } from "../../../network/agents.js";
import type { Link, NetworkNode } from "../../../network/topology.js";
import type { Packet } from "../packet.js";
import type { RouterContext } from "../routing/router.js";

/** Where a node sends a copy of a group's packet: over a link, or to an agent of its own. */
export type Outlet = Link | Agent;

/** What a multicast protocol may use of the packet plane. */
export interface MulticastContext extends RouterContext {
  /** The agents at a node that have joined a group, in the order in which they did. */
  readonly members: (node: NetworkNode, group: number) => readonly Agent[];
  /** The link by which a node sends unicast packets to another. */
  readonly linkToward: (node: NetworkNode, destination: number) => Link | undefined;
  /** Gives each outlet a copy, in order. With no outlet the packet ends here. */
  readonly replicate: (packet: Packet, outlets: readonly Outlet[]) => void;
}

export interface MulticastProtocol {
  /** Takes a group's packet that has come over a link, or from an agent of the node. */
  forward(packet: Packet, node: NetworkNode, by: Link | undefined): void;
  /** Called when `members` already has the agent, or no longer has it. */
  joined(node: NetworkNode, agent: Agent, group: number): void;
  left(node: NetworkNode, agent: Agent, group: number): void;
  routesReviewed(node: NetworkNode): void;
}
