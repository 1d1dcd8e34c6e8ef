import { createErrorProcess, type ErrorProcess } from "../../models/errors/error-process.js";
import type { Agent } from "../../network/agents.js";
import type { HeldModel } from "../../network/domains.js";
import type { EngineContext } from "../../network/engine.js";
import type { ErrorModel } from "../../network/error-model.js";
import { SimulationError } from "../../network/errors.js";
import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";
import { isGroupAddress } from "../../network/multicast.js";
import type { RoutingControl } from "../../network/routing.js";
import { type Link, PROTOCOL_AGENT, type Route, type RouteShare } from "../../network/topology.js";
import { createPort } from "./create-port.js";
import { Groups } from "./multicast/groups.js";
import type { Outlet } from "./multicast/protocol.js";
import { PacketPool } from "./packet-pool.js";
import type { Packet, PacketReceiver } from "./packet.js";
import type { FluidQueue, PacketPlane } from "./plane.js";
import type { NodeModel, NodeModelFactory, Port, PortHost } from "./port.js";
import { CentralRouter } from "./routing/central-router.js";
import { createRouter } from "./routing/index.js";
import { noRouteError } from "./routing/route-book.js";
import type { ProtocolEnd, ProtocolMessage, Router, RouterContext } from "./routing/router.js";
import { entryOf, Tables } from "./routing/tables.js";
import { createShaper } from "./shaper.js";

/** The source of what an agent sends once it is detached. As in ns-2, that takes a uid and vanishes. */
const DETACHED = -1;
const DEFAULT_HOP_LIMIT = 32;
const NOBODY: PacketReceiver = { receive: () => {} };

/** The packet plane: it moves packets from node to node, and makes a link's port when a packet first comes to it. */
export class Forwarder implements PacketPlane, PortHost {
  receiverOf: (agent: Agent) => PacketReceiver = () => NOBODY;
  fluidQueueOf: (link: Link, packet: Packet) => FluidQueue | undefined = () => undefined;
  routesChanged: () => void = () => {};

  readonly routing: RoutingControl;

  private readonly pool = new PacketPool();
  private readonly ports = new Map<Link, Port>();
  private readonly shapers = new Map<Link, (packet: Packet) => void>();
  private readonly errorProcesses = new Map<ErrorModel, ErrorProcess>();
  private readonly clouds = new Map<HeldModel, NodeModel>();
  private readonly routerContext: RouterContext;
  private readonly groups: Groups;
  private tables: Tables | undefined = undefined;
  /** Answers a script that asks for routes before the start. */
  private preview: Router | undefined = undefined;

  constructor(
    readonly context: EngineContext,
    private readonly createNodeModel: NodeModelFactory,
  ) {
    this.routerContext = {
      ...context,
      sendMessage: (from, to, message) => this.sendMessage(from, to, message),
      tablesChanged: (node) => {
        this.tables?.changed(node);
        this.routesChanged();
      },
      routesReviewed: (node) => this.groups.routesReviewed(node),
    };
    this.groups = new Groups({
      ...this.routerContext,
      linkToward: (node, destination) => this.tables?.router.onward(node.id, destination)[0],
      replicate: (packet, outlets) => this.replicate(packet, outlets),
    });
    this.routing = {
      multicast: this.groups,
      interfacesChanged: (nodes) => this.tables?.router.interfacesChanged(nodes),
      recompute: () => {
        this.preview = undefined;
        this.tables?.router.recompute();
      },
      entry: (node, destination) => {
        const router = this.tables?.router ?? (this.preview ??= new CentralRouter(this.routerContext, false));
        return entryOf(router, node, destination);
      },
    };
  }

  start(): void {
    this.preview = undefined;
    this.tables = new Tables(createRouter(this.routerContext), (link) => this.portOf(link));
  }

  createPacket(from: Agent): Packet {
    if (from.node === undefined && from.port < 0)
      throw new SimulationError("an agent sends, but is not attached to a node");
    const packet = this.pool.take();
    packet.flowId = from.flowId;
    packet.sourceNode = from.node?.id ?? DETACHED;
    packet.sourcePort = from.port;
    packet.destinationNode = from.destinationNode;
    packet.destinationPort = from.destinationPort;
    packet.hopsLeft = from.hopLimit;
    packet.sentSeconds = this.context.clock.nowSeconds;
    return packet;
  }

  send(packet: Packet): void {
    if (packet.sourceNode === DETACHED) return this.lose(packet);
    const shaper = this.context.network.nodes[packet.sourceNode].agents[packet.sourcePort]?.shaper;
    if (shaper === undefined) return this.forward(packet, packet.sourceNode, undefined);
    if (packet.tracer === undefined) return this.shaperOf(shaper)(packet);
    // A tracer meets the fluid there as it does on a link, but spends no hop on it.
    packet.hopsLeft++;
    this.portOf(shaper).accept(packet);
  }

  arrive(packet: Packet, by: Link): void {
    this.forward(packet, by.to.id, by);
  }

  nextPort(node: number, destination: number): Port | undefined {
    return this.startedTables().hops.nextPort(node, destination);
  }

  portOf(link: Link): Port {
    let port = this.ports.get(link);
    if (!port) this.ports.set(link, (port = createPort(this, link)));
    return port;
  }

  holdsPackets(link: Link): boolean {
    return this.ports.get(link)?.tally.isHolding === true;
  }

  shareQueue(link: Link, fluid: FluidQueue): void {
    this.ports.get(link)?.shareQueue(fluid);
  }

  copy(packet: Packet): Packet {
    return this.pool.copy(packet);
  }

  lose(packet: Packet): void {
    (packet.tracer ?? packet.owner)?.lost(packet);
    this.pool.give(packet);
  }

  isHit(model: ErrorModel, packet: Packet): boolean {
    let hits = this.errorProcesses.get(model);
    if (!hits) this.errorProcesses.set(model, (hits = createErrorProcess(model, this.context.defaultRandom)));
    return hits(packet.bytes, this.context.clock.nowSeconds);
  }

  route(sourceNode: number, destinationNode: number, hopLimit = DEFAULT_HOP_LIMIT): Route {
    return this.startedTables().routes.route(sourceNode, destinationNode, hopLimit);
  }

  routeShares(sourceNode: number, destinationNode: number, hopLimit = DEFAULT_HOP_LIMIT): readonly RouteShare[] {
    return this.startedTables().routes.shares(sourceNode, destinationNode, hopLimit);
  }

  settingsChanged(link: Link): void {
    (link.queue.request ? this.portOf(link) : this.ports.get(link))?.settingsChanged();
  }

  stateChanged(link: Link): void {
    if (!link.isUp) this.ports.get(link)?.flush();
  }

  /** Ports read their link's observers at each event. */
  observersChanged(): void {}

  counters(link: Link): Readonly<LinkCounters> {
    return this.ports.get(link)?.tally.read() ?? zeroLinkCounters();
  }

  queueVariable(link: Link, name: string): number | undefined {
    // A port that is kept would fix its queue's settings too early for a script that is still setting them.
    return (this.ports.get(link) ?? createPort(this, link)).variable(name);
  }

  private shaperOf(link: Link): (packet: Packet) => void {
    let shaper = this.shapers.get(link);
    if (!shaper) {
      shaper = createShaper(
        this.context,
        link,
        (packet) => this.forward(packet, link.to.id, undefined),
        (packet) => this.lose(packet),
      );
      this.shapers.set(link, shaper);
    }
    return shaper;
  }

  private forward(packet: Packet, node: number, by: Link | undefined): void {
    const destination = packet.destinationNode;
    if (node === destination) return this.deliver(packet);
    const known = this.tables?.hops.knownPort(node, destination);
    if (known && by?.to.heldModel === undefined) known.accept(packet);
    else this.forwardSlowly(packet, node, by);
  }

  private forwardSlowly(packet: Packet, node: number, by: Link | undefined): void {
    const destination = packet.destinationNode;
    const tables = this.startedTables();
    if (isGroupAddress(destination)) return this.groups.forward(packet, this.context.network.nodes[node], by);
    const port = destination < 0 ? undefined : tables.hops.nextPort(node, destination);
    if (port && by?.to.heldModel) this.cloudOf(by.to.heldModel).cross(packet, by, port);
    else if (port) port.accept(packet);
    else if (tables.router.demandsRoutes || destination < 0) throw noRouteError(node, destination);
    else this.lose(packet);
  }

  private cloudOf(held: HeldModel): NodeModel {
    let cloud = this.clouds.get(held);
    if (!cloud) this.clouds.set(held, (cloud = this.createNodeModel(this.context, held)));
    return cloud;
  }

  private deliver(packet: Packet): void {
    let receiver = packet.tracer ?? packet.consumer;
    if (receiver === undefined) {
      const agent = this.context.network.nodes[packet.destinationNode].agents[packet.destinationPort];
      if (agent === undefined || agent === PROTOCOL_AGENT) return this.lose(packet);
      receiver = this.receiverOf(agent);
    }
    receiver.receive(packet);
    this.pool.give(packet);
  }

  private replicate(packet: Packet, outlets: readonly Outlet[]): void {
    for (const outlet of outlets) {
      if ("kind" in outlet) this.receiverOf(outlet).receive(packet);
      else this.portOf(outlet).accept(this.pool.copy(packet));
    }
    this.pool.give(packet);
  }

  private sendMessage(from: ProtocolEnd, to: ProtocolEnd, message: ProtocolMessage): void {
    const packet = Object.assign(this.pool.take(), message);
    packet.sequence = -1;
    packet.sourceNode = from.node.id;
    packet.sourcePort = from.port;
    packet.destinationNode = to.node.id;
    packet.destinationPort = to.port;
    packet.hopsLeft = DEFAULT_HOP_LIMIT;
    packet.consumer = to;
    this.send(packet);
  }

  private startedTables(): Tables {
    if (this.tables) return this.tables;
    throw new SimulationError(
      "an agent sends before the simulation runs, when there are no routes; schedule it with at",
    );
  }
}
