import type { Agent } from "./agents.js";
import type { ErrorModel } from "./error-model.js";
import type { Network } from "./network.js";
import type { PacketObserver } from "./packet-events.js";
import type { Queue } from "./queue.js";

export interface NetworkNode {
  /** Its index in `Network.nodes`. */
  readonly id: number;
  readonly outgoing: Link[];
  /** By port. A detached agent leaves a hole. */
  readonly agents: (Agent | undefined)[];
}

/** One direction of a link, or the shared medium of a LAN. */
export interface Link {
  /** Its index in `Network.links`. */
  readonly id: number;
  readonly from: NetworkNode;
  readonly to: NetworkNode;
  bitsPerSecond: number;
  delaySeconds: number;
  cost: number;
  isUp: boolean;
  queue: Queue;
  /** `lossmodel`: what these drop takes no bandwidth. */
  errorsBeforeQueue: readonly ErrorModel[];
  /** `link-lossmodel`: these drop at the far end of the wire. */
  errorsAfterWire: readonly ErrorModel[];
  observers: readonly PacketObserver[];
}

/** The links that traffic takes now. Equal routes are one object, so they can be compared and used as keys. */
export interface Route {
  readonly id: number;
  /** May hold links that are down, which lose everything. */
  readonly links: readonly Link[];
  /** False if the traffic is lost after the last link: no onward route, a loop, or its hop limit. */
  readonly arrives: boolean;
}

/** Shared by all links that have no observers or error models. */
const NONE: readonly never[] = Object.freeze([]);

export function addNode(network: Network): NetworkNode {
  const node: NetworkNode = { id: network.nodes.length, outgoing: [], agents: [] };
  network.nodes.push(node);
  return node;
}

/** Adds one direction. As in ns-2, a later link between the same two nodes takes the traffic of an earlier one. */
export function addLink(
  network: Network,
  from: NetworkNode,
  to: NetworkNode,
  bitsPerSecond: number,
  delaySeconds: number,
  queue: Queue,
): Link {
  const link: Link = {
    id: network.links.length,
    from,
    to,
    bitsPerSecond,
    delaySeconds,
    cost: 1,
    isUp: true,
    queue,
    errorsBeforeQueue: NONE,
    errorsAfterWire: NONE,
    observers: NONE,
  };
  network.links.push(link);
  from.outgoing.push(link);
  return link;
}

/** The link in use from one node to another. */
export function linkBetween(from: NetworkNode, to: NetworkNode): Link | undefined {
  // Hubs have thousands of links, and the newest are the likeliest to be asked for.
  return from.outgoing.findLast((link) => link.to === to);
}
