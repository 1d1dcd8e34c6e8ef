import type { MulticastControl, MulticastSettings } from "./multicast.js";
import type { Link, NetworkNode } from "./topology.js";

export type RoutingProtocol = "static" | "session" | "distance-vector" | "link-state" | "manual";

/** The key in `RoutingSettings.manualRoutes` of a node's route to anywhere else. */
export const DEFAULT_ROUTE = -1;

type Ordering = (links: readonly Link[]) => readonly Link[];

const asGiven: Ordering = (links) => links;

/** The orders in which ns-2 walks a node's links. They come from the names that a script knows objects by. */
interface TableOrder {
  /** New distance-vector routes of equal cost. */
  ties: Ordering;
  /** A link-state node's neighbours. */
  neighbours: Ordering;
  /** The branches of a multicast flood. */
  branches: Ordering;
}

/** How the network finds its routes. Read when the run starts. */
export interface RoutingSettings {
  protocol: RoutingProtocol;
  /** The nodes that run a distributed protocol, if not all do. */
  speakers: NetworkNode[] | undefined;
  advertIntervalSeconds: number;
  /** The cost at which distance-vector routing gives a destination up. */
  unreachableCost: number;
  /** Ranks a link to a neighbour against the protocol's route there. The lower preference wins, whatever the cost. */
  directPreference: number;
  protocolPreference: number;
  order: TableOrder;
  /** The ids of the nodes that spread packets over equal-cost paths. */
  readonly multipathNodes: Set<number>;
  /** The script's own entries, by node id and destination. They win over any protocol. */
  readonly manualRoutes: Map<number, Map<number, Link>>;
  /** Hierarchical addresses, such as `0.1.2`, by node id. Empty when addresses are flat. */
  readonly addresses: (string | undefined)[];
  multicast: MulticastSettings | undefined;
  /** Whether any node or link has a model that only real packets can cross: a multi-domain or a selective one. */
  hasPacketModels: boolean;
}

export function defaultRouting(): RoutingSettings {
  return {
    protocol: "static",
    speakers: undefined,
    advertIntervalSeconds: 2,
    unreachableCost: 32,
    directPreference: 100,
    protocolPreference: 120,
    order: { ties: asGiven, neighbours: asGiven, branches: asGiven },
    multipathNodes: new Set(),
    manualRoutes: new Map(),
    addresses: [],
    multicast: undefined,
    hasPacketModels: false,
  };
}

/** A node's way to one destination. */
export interface RouteEntry {
  /** None, one, or several of equal cost. */
  readonly links: readonly Link[];
  readonly cost: number;
  /** It is a link to a neighbour, which the node knows without its protocol. */
  readonly isDirect: boolean;
}

/** What an engine offers on routing. */
export interface RoutingControl {
  readonly multicast: MulticastControl;
  /** Links of these nodes went up or down. Called after `LinkControl.stateChanged` for all of those links. */
  interfacesChanged(nodes: readonly NetworkNode[]): void;
  /** The script's `compute-routes`, or an edit of `manualRoutes`: central routing takes in the network as it is now. */
  recompute(): void;
  /** Before the start, it answers as static routing would. */
  entry(node: number, destination: number): RouteEntry;
}
