import { SimulationError } from "../../../network/errors.js";
import type { RouteEntry } from "../../../network/routing.js";
import { type Link, type NetworkNode, reservePort } from "../../../network/topology.js";
import { CentralRouter } from "./central-router.js";
import type { Router, RouterContext } from "./router.js";
import type { Speaker } from "./speaker.js";

/** Every node keeps a table of all others, so memory grows with the square of their number. */
const MOST_SPEAKERS = 3000;

/** DV or LS: each node forwards by what its neighbours have told it so far. */
export class DistributedRouter implements Router {
  readonly demandsRoutes = false;
  private readonly speakers = new Map<number, Speaker>();
  /** For the nodes that do not run the protocol, if there are any. */
  private readonly others: Router | undefined;

  constructor(
    private readonly context: RouterContext,
    Protocol: new (context: RouterContext, node: NetworkNode) => Speaker,
  ) {
    const { nodes, routing } = context.network;
    const members = routing.speakers ?? nodes;
    if (members.length > MOST_SPEAKERS) {
      throw new SimulationError(
        `DV and LS routing are limited to ${MOST_SPEAKERS} nodes, and there are ${members.length}; use rtproto Session`,
      );
    }
    for (const node of members) {
      // ns-2 gives the routes to neighbours an agent of their own, which takes a port first.
      reservePort(node);
      this.speakers.set(node.id, new Protocol(context, node));
    }
    for (const speaker of this.speakers.values()) speaker.meetPeers(this.speakers);
    this.others = members.length < nodes.length ? new CentralRouter(context, true) : undefined;
  }

  onward(node: number, destination: number): readonly Link[] {
    return (this.entry(node, destination)?.links ?? this.others?.onward(node, destination) ?? []).slice(0, 1);
  }

  entry(node: number, destination: number): RouteEntry | undefined {
    return this.speakers.get(node)?.entry(destination);
  }

  interfacesChanged(nodes: readonly NetworkNode[]): void {
    for (const node of nodes) this.speakers.get(node.id)?.interfacesChanged();
    this.others?.interfacesChanged(nodes);
  }

  recompute(): void {
    if (this.others) this.others.recompute();
    else this.context.tablesChanged();
  }
}
