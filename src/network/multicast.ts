import type { Agent } from "./agents.js";
import type { NetworkNode } from "./topology.js";

/** Addresses from here up name groups, not nodes. */
export const FIRST_GROUP_ADDRESS = 2 ** 30;

export function isGroupAddress(address: number): boolean {
  return address >= FIRST_GROUP_ADDRESS;
}

interface MulticastBase {
  /** The port of each node's own agent for the protocol, by node id. */
  readonly ports: readonly number[];
}

/** Floods, and prunes the branches that nobody wants. */
export interface DenseMode extends MulticastBase {
  readonly kind: "dense";
  readonly pruneSeconds: number;
  /** DVMRP's rule: a node floods only to the neighbours that reach the source through it. */
  readonly floodsChildrenOnly: boolean;
}

/** Trees are worked out in one place and take effect at once. Senders tunnel to the group's rendezvous point. */
export interface CentralMode extends MulticastBase {
  readonly kind: "central";
  rendezvousPoint(group: number): NetworkNode;
  /** Packets then climb the tree to the rendezvous point, and go down each branch that they pass. */
  readonly isBidirectional: boolean;
  /** The groups that have been switched to a tree for each sender. */
  readonly sourceTreeGroups: Set<number>;
}

export type MulticastSettings = DenseMode | CentralMode;

/** What an engine offers on groups. It works before the start too. */
export interface MulticastControl {
  join(node: NetworkNode, agent: Agent, group: number): void;
  leave(node: NetworkNode, agent: Agent, group: number): void;
}
