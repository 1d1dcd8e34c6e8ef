import type { EngineContext } from "../../../network/engine.js";
import type { RouteEntry } from "../../../network/routing.js";
import type { Link, NetworkNode } from "../../../network/topology.js";
import type { PacketReceiver } from "../packet.js";

/** One end of a routing protocol's exchange. */
export interface ProtocolEnd extends PacketReceiver {
  readonly node: NetworkNode;
  readonly port: number;
}

/** What a protocol puts in one of its packets. */
export interface ProtocolMessage {
  readonly type: string;
  readonly bytes: number;
  readonly flowId?: number;
  readonly header: object;
}

/** What a routing protocol may use of the packet plane. */
export interface RouterContext extends EngineContext {
  readonly sendMessage: (from: ProtocolEnd, to: ProtocolEnd, message: ProtocolMessage) => void;
  /** To be called whenever `onward` may give other answers than before: at one node, or at all. */
  readonly tablesChanged: (node?: NetworkNode) => void;
  /** A node has gone over its routes, whether or not they changed. Multicast then does the same. */
  readonly routesReviewed: (node: NetworkNode) => void;
}

/** One way of finding routes. It is made when the run starts. */
export interface Router {
  /** Whether traffic with no way on is an error, as under ns-2's static routing, or is lost in silence. */
  readonly demandsRoutes: boolean;
  /** The next links from a node to another: at least the first, and more if they are known. Empty if there is none. */
  onward(node: number, destination: number): readonly Link[];
  /** The node's own table entry, if it keeps a table. It takes several links in turn. */
  entry?(node: number, destination: number): RouteEntry | undefined;
  interfacesChanged(nodes: readonly NetworkNode[]): void;
  recompute(): void;
}

/** The links of equal cost that a node takes in turn, if it has several. */
export function alternativesAt(router: Router, node: number, destination: number): readonly Link[] | undefined {
  const links = router.entry?.(node, destination)?.links;
  return links !== undefined && links.length > 1 ? links : undefined;
}
