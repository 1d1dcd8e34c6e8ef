import type { Agent } from "../../network/agents.js";
import { type Network, peerOf } from "../../network/network.js";
import type { NetworkNode, Route } from "../../network/topology.js";
import type { PacketPlane } from "../packet/plane.js";
import type { Path } from "./packet-choice.js";

const FIRST_SHAPED_ROUTE = 2 ** 29;

/** The ways that agents' packets would take now. */
export class Paths {
  private readonly shapedRoutes = new Map<string, Route>();

  constructor(
    private readonly network: Network,
    private readonly plane: PacketPlane,
  ) {}

  readonly routeFrom = ({ node, destinationNode, hopLimit, shaper }: Agent): Route => {
    const route = this.plane.route((node as NetworkNode).id, destinationNode, hopLimit);
    if (!shaper) return route;
    const key = `${shaper.id} ${route.id}`;
    // The plane's routes count up from 0, so these count down from well below.
    const id = -FIRST_SHAPED_ROUTE - this.shapedRoutes.size;
    if (!this.shapedRoutes.has(key)) this.shapedRoutes.set(key, { ...route, id, links: [shaper, ...route.links] });
    return this.shapedRoutes.get(key) as Route;
  };

  /** Whether its traffic may cross a node that holds a multi-domain model. Routes that change may come to. */
  mayCrossModel(sender: Agent): boolean {
    const { hasHeldModels, protocol } = this.network.routing;
    if (!hasHeldModels || protocol !== "static") return hasHeldModels;
    const { dataLinks, ackLinks } = this.of(sender);
    return [...dataLinks, ...ackLinks].some((link) => link.from.heldModel !== undefined);
  }

  /** For a sender that can be fluid. */
  of(sender: Agent): Path {
    const dataLinks = this.routeFrom(sender).links;
    const ackLinks = sender.kind === "tcp" ? this.routeFrom(peerOf(this.network, sender) as Agent).links : [];
    const delaySeconds = [...dataLinks, ...ackLinks].reduce((sum, link) => sum + link.delaySeconds, 0);
    return { dataLinks, ackLinks, delaySeconds };
  }
}
