import type { Agent } from "../../network/agents.js";
import { type Network, peerOf } from "../../network/network.js";
import type { Link, NetworkNode, Route, RouteShare } from "../../network/topology.js";
import type { PacketPlane } from "../packet/plane.js";
import type { RoundTripPath } from "./packet-choice.js";

const FIRST_SHAPED_ROUTE = 2 ** 29;

function holdsPacketModel({ from, needsPackets }: Link): boolean {
  return from.heldModel !== undefined || needsPackets === true;
}

function addDelay(seconds: number, link: Link): number {
  return seconds + link.delaySeconds;
}

/** The ways that agents' packets would take now. */
export class Paths {
  private readonly shapedRoutes = new Map<string, Route>();

  constructor(
    private readonly network: Network,
    private readonly plane: PacketPlane,
    /** Whether the fluid can split a flow over several routes. */
    readonly splitsFlows: boolean,
  ) {}

  readonly routeFrom = ({ node, destinationNode, hopLimit, shaper }: Agent): Route =>
    this.behind(shaper, this.plane.route((node as NetworkNode).id, destinationNode, hopLimit));

  readonly sharesFrom = ({ node, destinationNode, hopLimit, shaper }: Agent): readonly RouteShare[] => {
    const shares = this.plane.routeShares((node as NetworkNode).id, destinationNode, hopLimit);
    return shaper ? shares.map(({ route, share }) => ({ route: this.behind(shaper, route), share })) : shares;
  };

  /** Undefined unless its data takes several routes. */
  readonly splitFrom = (agent: Agent): readonly RouteShare[] | undefined => {
    if (this.network.routing.multipathNodes.size === 0) return undefined;
    const shares = this.sharesFrom(agent);
    return shares.length > 1 ? shares : undefined;
  };

  /** Whether its traffic may cross a model that needs real packets. Routes that change may come to. */
  mayCrossModel(sender: Agent): boolean {
    const { hasPacketModels, protocol } = this.network.routing;
    if (!hasPacketModels || protocol !== "static") return hasPacketModels;
    const { dataLinks, ackLinks } = this.of(sender);
    return [...dataLinks, ...ackLinks].some(holdsPacketModel);
  }

  /** For a sender that can be fluid. */
  of(sender: Agent): RoundTripPath {
    const dataLinks = this.routeFrom(sender).links;
    const ackLinks = sender.kind === "tcp" ? this.routeFrom(peerOf(this.network, sender) as Agent).links : [];
    const delaySeconds = ackLinks.reduce(addDelay, dataLinks.reduce(addDelay, 0));
    return { dataLinks, ackLinks, delaySeconds };
  }

  private behind(shaper: Link | undefined, route: Route): Route {
    if (!shaper) return route;
    const key = `${shaper.id} ${route.id}`;
    // The plane's routes count up from 0, so these count down from well below.
    const id = -FIRST_SHAPED_ROUTE - this.shapedRoutes.size;
    if (!this.shapedRoutes.has(key)) this.shapedRoutes.set(key, { ...route, id, links: [shaper, ...route.links] });
    return this.shapedRoutes.get(key) as Route;
  }
}
