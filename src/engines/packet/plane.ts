import type { Agent } from "../../network/agents.js";
import type { LinkControl } from "../../network/link-control.js";
import type { Link, Route } from "../../network/topology.js";
import type { Packet, PacketReceiver } from "./packet.js";

/** Verdicts of `FluidQueue.admit`. */
export const DROPPED = -1;

/** The fluid in one link's queue, as packets meet it. */
export interface FluidQueue {
  /** The seconds until the packet's transmission may start, or DROPPED. Judged at the arrival; may set the mark. */
  admit(packet: Packet): number;
  /** Whether the link's error models take this tracer. The models themselves never see tracers. */
  corrupts(tracer: Packet): boolean;
}

/**
 * Nodes, links and routing, for real packets and tracers alike.
 *
 * On a link with a FluidQueue, packets bypass the discipline and wait as the fluid says, then cross one at a time.
 * Tracers have a lane of their own there, so that they delay no real packet.
 */
export interface PacketPlane extends LinkControl {
  start(): void;
  /** A blank packet with the next uid, addressed from the agent to its destination. */
  createPacket(from: Agent): Packet;
  /** Hands a packet to its source node. */
  send(packet: Packet): void;
  /** Finds who takes real packets for an agent. Asked at each delivery. */
  receiverOf: (agent: Agent) => PacketReceiver;
  setFluidQueue(link: Link, queue: FluidQueue | undefined): void;
  /** The way that packets would take now. Throws a SimulationError where ns-2 dies for want of a route. */
  route(sourceNode: number, destinationNode: number): Route;
  /** Called when `route` may give other answers than before. */
  routesChanged: () => void;
}
