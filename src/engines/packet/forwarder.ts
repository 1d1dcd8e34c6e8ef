import { createErrorProcess, type ErrorProcess } from "../../models/errors/error-process.js";
import type { Agent } from "../../network/agents.js";
import type { EngineContext } from "../../network/engine.js";
import type { ErrorModel } from "../../network/error-model.js";
import { SimulationError } from "../../network/errors.js";
import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";
import type { RoutingControl } from "../../network/routing.js";
import type { Link, Route } from "../../network/topology.js";
import { ForwardingTable } from "./forwarding-table.js";
import { LinkPort } from "./link-port.js";
import { PacketPool } from "./packet-pool.js";
import type { Packet, PacketReceiver } from "./packet.js";
import type { FluidQueue, PacketPlane } from "./plane.js";
import type { Port, PortHost } from "./port.js";
import { createRouter } from "./routing/index.js";
import { noRouteError, RouteBook } from "./routing/route-book.js";
import type { Router } from "./routing/router.js";

const DEFAULT_HOP_LIMIT = 32;
const NOBODY: PacketReceiver = { receive: () => {} };

interface Tables {
  readonly router: Router;
  readonly routes: RouteBook;
  readonly hops: ForwardingTable;
}

/** The packet plane: it moves packets from node to node, and makes a link's port when a packet first comes to it. */
export class Forwarder implements PacketPlane, PortHost {
  receiverOf: (agent: Agent) => PacketReceiver = () => NOBODY;
  fluidQueueOf: (link: Link, packet: Packet) => FluidQueue | undefined = () => undefined;
  routesChanged: () => void = () => {};

  readonly routing: RoutingControl = {
    interfacesChanged: (nodes) => this.tables?.router.interfacesChanged(nodes),
    recompute: () => this.tables?.router.recompute?.(),
    nextLinks: (node, destination) => {
      const router = this.tables?.router;
      return router?.alternatives?.(node, destination) ?? router?.onward(node, destination).slice(0, 1) ?? [];
    },
  };

  private readonly pool = new PacketPool();
  private readonly ports = new Map<Link, Port>();
  private readonly errorProcesses = new Map<ErrorModel, ErrorProcess>();
  private tables: Tables | undefined = undefined;

  constructor(readonly context: EngineContext) {}

  start(): void {
    const router = createRouter({
      ...this.context,
      blankPacket: () => this.pool.take(),
      send: (packet) => this.send(packet),
      tablesChanged: () => this.tablesChanged(),
    });
    const hops = new ForwardingTable(router, (link) => this.portOf(link));
    this.tables = { router, routes: new RouteBook(router), hops };
    router.start?.();
  }

  createPacket(from: Agent): Packet {
    if (from.node === undefined) throw new SimulationError("an agent sends, but is not attached to a node");
    const packet = this.pool.take();
    packet.flowId = from.flowId;
    packet.sourceNode = from.node.id;
    packet.sourcePort = from.port;
    packet.destinationNode = from.destinationNode;
    packet.destinationPort = from.destinationPort;
    packet.hopsLeft = from.hopLimit;
    packet.sentSeconds = this.context.clock.nowSeconds;
    return packet;
  }

  send(packet: Packet): void {
    this.forward(packet, packet.sourceNode);
  }

  arrive(packet: Packet, by: Link): void {
    this.forward(packet, by.to.id);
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

  settingsChanged(link: Link): void {
    this.ports.get(link)?.settingsChanged();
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
    return (this.ports.get(link) ?? this.createPort(link)).variable(name);
  }

  private forward(packet: Packet, node: number): void {
    const destination = packet.destinationNode;
    if (node === destination) return this.deliver(packet);
    const tables = this.startedTables();
    const port = destination < 0 ? undefined : tables.hops.nextPort(node, destination);
    if (port) port.accept(packet);
    else if (tables.router.demandsRoutes || destination < 0) throw noRouteError(node, destination);
    else this.lose(packet);
  }

  private deliver(packet: Packet): void {
    let receiver = packet.tracer ?? packet.consumer;
    if (receiver === undefined) {
      const agent = this.context.network.nodes[packet.destinationNode].agents[packet.destinationPort];
      if (agent === undefined) return this.lose(packet);
      receiver = this.receiverOf(agent);
    }
    receiver.receive(packet);
    this.pool.give(packet);
  }

  private portOf(link: Link): Port {
    let port = this.ports.get(link);
    if (!port) this.ports.set(link, (port = this.createPort(link)));
    return port;
  }

  private createPort(link: Link): Port {
    return new LinkPort(this, link);
  }

  private startedTables(): Tables {
    if (this.tables) return this.tables;
    throw new SimulationError(
      "an agent sends before the simulation runs, when there are no routes; schedule it with at",
    );
  }

  private tablesChanged(): void {
    this.tables?.routes.tablesChanged();
    this.tables?.hops.tablesChanged();
    this.routesChanged();
  }
}
