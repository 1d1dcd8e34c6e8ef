import type { Agent } from "../../network/agents.js";
import type { ErrorModel } from "../../network/error-model.js";
import type { LinkControl, LinkCounters } from "../../network/link-control.js";
import type { Link, Route, RouteShare } from "../../network/topology.js";
import type { Packet, PacketReceiver } from "./packet.js";

/** Verdicts of `FluidQueue.admit`. */
export const DROPPED = -1;

/** The fluid in one link's queue, as packets meet it. */
export interface FluidQueue {
  /**
   * The seconds until the packet's transmission may start, or DROPPED. Judged at the arrival; may set CONGESTION_MARK
   * or EARLY_DROP. The packets already in its lane will keep it for `laneWaitSeconds` in any case. `real`
   * counts the real packets of the link, with this one among those that wait.
   */
  admit(packet: Packet, laneWaitSeconds: number, real: Readonly<LinkCounters>): number;
  /** Takes note of a real packet that was waiting before the fluid came. */
  count?(packet: Packet): void;
  /** Whether this error model of the link takes a tracer. The model itself never sees tracers. */
  corrupts(tracer: Packet, model: ErrorModel): boolean;
  /** True for a scheduler: a packet may then pass those of other flows that were told to wait longer. */
  readonly treatsFlowsApart?: boolean;
  /** Set by a verdict of DROPPED that falls on the oldest packet of the flow instead: the wait of the new one. */
  readonly pushOutWaitSeconds?: number | undefined;
  /** The waits then only put packets in order, and none is held while the link is free. */
  readonly onlyOrders?: boolean;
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
  /** Asked at each arrival at a link. A tracer that is given no queue waits only for other tracers. */
  fluidQueueOf: (link: Link, packet: Packet) => FluidQueue | undefined;
  /** Whether real packets wait at the link. */
  holdsPackets(link: Link): boolean;
  /** Moves the real packets in the link's own queue among this fluid. */
  shareQueue(link: Link, fluid: FluidQueue): void;
  /** The way that packets would take now. Throws a SimulationError where ns-2 dies for want of a route. */
  route(sourceNode: number, destinationNode: number, hopLimit?: number): Route;
  /** All the ways that packets would take now: more than one under multipath routing. `route` gives the first. */
  routeShares(sourceNode: number, destinationNode: number, hopLimit?: number): readonly RouteShare[];
  /** Called when `route` may give other answers than before. */
  routesChanged: () => void;
}
