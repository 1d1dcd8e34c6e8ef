import type { EngineContext } from "../../../network/engine.js";
import type { Link, NetworkNode } from "../../../network/topology.js";
import type { Packet } from "../packet.js";

/** What a router may use of the packet plane. */
export interface RouterContext extends EngineContext {
  /** A blank packet with the next uid. */
  readonly blankPacket: () => Packet;
  readonly send: (packet: Packet) => void;
  /** To be called whenever `onward` may give other answers than before. */
  readonly tablesChanged: () => void;
}

/** One way of finding routes. It is made when the run starts. */
export interface Router {
  /** Whether traffic with no way on is an error, as under ns-2's static routing, or is lost in silence. */
  readonly demandsRoutes: boolean;
  /** The next links from a node to another: at least the first, and more if they are known. Empty if there is none. */
  onward(node: number, destination: number): readonly Link[];
  /** The first links of equal cost that the node takes in turn, if it has several. */
  alternatives?(node: number, destination: number): readonly Link[] | undefined;
  /** Sends whatever the protocol begins with. */
  start?(): void;
  interfacesChanged(nodes: readonly NetworkNode[]): void;
  recompute?(): void;
}
