import type { Agent } from "./agents.js";
import type { HeldModel } from "./domains.js";
import type { ErrorModel } from "./error-model.js";
import type { Lan } from "./lan.js";
import type { Network } from "./network.js";
import type { PacketObserver, PacketView } from "./packet-events.js";
import type { Queue } from "./queue.js";
import type { RandomVariable } from "./random-stream.js";

export interface NetworkNode {
  /** Its index in `Network.nodes`. */
  readonly id: number;
  readonly outgoing: Link[];
  /** By port. A detached agent leaves a hole. */
  readonly agents: (Agent | undefined)[];
  /** It delays and drops the packets that cross the node. */
  heldModel: HeldModel | undefined;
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
  /** A trace that is added after one of them stands ahead of it, and shows packets as entering the queue before it acts. */
  errorBehindTrace?: Map<PacketObserver, ErrorModel>;
  /** `link-lossmodel`: these drop at the far end of the wire. */
  errorsAfterWire: readonly ErrorModel[];
  observers: readonly PacketObserver[];
  /** Set on all the links that make up a LAN. */
  lan: Lan | undefined;
  /** It has a part that no fluid follows, so what crosses it is real packets. */
  needsPackets?: boolean;
  /** A packet never overtakes another on the wire, even after the delay has been shortened. */
  keepsOrder?: boolean;
  delayer?: Delayer;
  /** The flags to set on a packet that enters it. */
  tags?: (packet: PacketView) => number;
}

/** It stands between the queue and the wire, and holds one packet. */
export interface Delayer {
  isBlocked: boolean;
  /** After the link has been idle for `idleSeconds`, a packet waits `waitSeconds` for a channel. */
  allocation: { readonly idleSeconds: RandomVariable; readonly waitSeconds: RandomVariable } | undefined;
  /** The packet that it holds still counts as queued, unless the link was traced after it was put in. */
  precedesTraces: boolean;
}

/** The links that traffic takes now. Equal routes are one object, so they can be compared and used as keys. */
export interface Route {
  readonly id: number;
  /** May hold links that are down, which lose everything. */
  readonly links: readonly Link[];
  /** False if the traffic is lost after the last link: no onward route, a loop, or its hop limit. */
  readonly arrives: boolean;
}

/** One of the routes over which multipath routing spreads traffic. */
export interface RouteShare {
  readonly route: Route;
  readonly share: number;
}

/** Shared by all links that have no observers or error models. */
const NONE: readonly never[] = Object.freeze([]);

export function addNode(network: Network): NetworkNode {
  const node: NetworkNode = { id: network.nodes.length, outgoing: [], agents: [], heldModel: undefined };
  network.nodes.push(node);
  return node;
}

/** Adds a link that routing does not see. */
export function addDetachedLink(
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
    lan: undefined,
  };
  network.links.push(link);
  return link;
}

/** Adds one direction. As in ns-2, a later link between the same two nodes takes the traffic of an earlier one. */
export function addLink(...parts: Parameters<typeof addDetachedLink>): Link {
  const link = addDetachedLink(...parts);
  link.from.outgoing.push(link);
  return link;
}

/** Holds the port of a routing protocol, whose packets go to no agent. */
export const PROTOCOL_AGENT = Object.freeze({ kind: "receiver", id: -1 }) as Agent;

/** Takes the node's lowest free port for a routing protocol. */
export function reservePort(node: NetworkNode): number {
  let port = 0;
  while (node.agents[port] !== undefined) port++;
  node.agents[port] = PROTOCOL_AGENT;
  return port;
}

/** The link in use from one node to another. */
export function linkBetween(from: NetworkNode, to: NetworkNode): Link | undefined {
  // Hubs have thousands of links, and the newest are the likeliest to be asked for.
  return from.outgoing.findLast((link) => link.to === to);
}
