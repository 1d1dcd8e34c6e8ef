import type { Link, NetworkNode } from "./topology.js";

export type RoutingProtocol = "static" | "session" | "distance-vector" | "link-state" | "manual";

/** How the network finds its routes. Read when the run starts. */
export interface RoutingSettings {
  protocol: RoutingProtocol;
  /** The nodes that run a distributed protocol, if not all do. */
  speakers: NetworkNode[] | undefined;
  advertIntervalSeconds: number;
  /** The cost at which distance-vector routing gives a destination up. */
  unreachableCost: number;
  /** The ids of the nodes that spread packets over equal-cost paths. */
  readonly multipathNodes: Set<number>;
  /** Hierarchical addresses, such as `0.1.2`, by node id. Empty when addresses are flat. */
  readonly addresses: (string | undefined)[];
}

export function defaultRouting(): RoutingSettings {
  return {
    protocol: "static",
    speakers: undefined,
    advertIntervalSeconds: 2,
    unreachableCost: 32,
    multipathNodes: new Set(),
    addresses: [],
  };
}

/** What an engine offers on routing, once it has started. */
export interface RoutingControl {
  /** Links of these nodes went up or down. Called after `LinkControl.stateChanged` for all of those links. */
  interfacesChanged(nodes: readonly NetworkNode[]): void;
  /** The script's `compute-routes`: central routing takes in the links and costs as they are now. */
  recompute(): void;
  /** The links on which a node now forwards to a destination: none, one, or several of equal cost. */
  nextLinks(node: number, destination: number): readonly Link[];
}
