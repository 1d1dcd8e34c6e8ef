import type { Agent } from "../../../network/agents.js";
import { Timer } from "../../../network/clock.js";
import type { DenseMode } from "../../../network/multicast.js";
import { type Link, linkBetween, type NetworkNode } from "../../../network/topology.js";
import type { Packet } from "../packet.js";
import type { ProtocolEnd } from "../routing/router.js";
import type { MulticastContext, MulticastProtocol, Outlet } from "./protocol.js";

const CONTROL_BYTES = 80;
const FLOW_IDS = { prune: 30, graft: 31 };

interface Request {
  readonly kind: "prune" | "graft";
  readonly source: number;
  readonly group: number;
}

/** A node's part of the tree from one source to one group. */
interface Branching {
  readonly node: NetworkNode;
  readonly source: number;
  readonly group: number;
  /** The neighbour from which packets are taken. Undefined at the source. */
  upstream: NetworkNode | undefined;
  /** Replaced, never edited, as an agent may leave while a packet is being copied. */
  outlets: readonly Outlet[];
  readonly pruneTimers: Map<Link, Timer>;
}

/** Flood and prune along reverse paths (Deering and Cheriton, 1990), with grafts: ns-2's DM. */
export class DenseModeProtocol implements MulticastProtocol {
  private readonly branchings = new Map<NetworkNode, Branching[]>();

  constructor(
    private readonly context: MulticastContext,
    private readonly settings: DenseMode,
  ) {}

  forward(packet: Packet, node: NetworkNode, by: Link | undefined): void {
    const { sourceNode: source, destinationNode: group } = packet;
    const branching = this.find(node, source, group) ?? this.flood(node, source, group, by);
    const outlets = branching !== undefined && branching.upstream === by?.from ? branching.outlets : [];
    // ns-2 looks twice for a branching that is not there, and prunes each time.
    if (!branching && by) this.ask(node, by.from.id, { kind: "prune", source, group });
    if (outlets.length === 0 && by) this.ask(node, by.from.id, { kind: "prune", source, group });
    this.context.replicate(packet, outlets);
  }

  joined(node: NetworkNode, agent: Agent, group: number): void {
    for (const branching of this.ofGroup(node, group)) this.graft(branching, agent);
  }

  left(node: NetworkNode, agent: Agent, group: number): void {
    for (const branching of this.ofGroup(node, group)) close(branching, agent);
  }

  /** Takes packets from the new upstream neighbour, and floods all the new children, pruned or not. */
  routesReviewed(node: NetworkNode): void {
    // As in ns-2, the children for one source are also flooded for the sources after it.
    const children = new Set<Link>();
    for (const branching of this.branchings.get(node)?.toSorted((a, b) => a.source - b.source) ?? []) {
      const { source } = branching;
      if (source !== node.id) branching.upstream = this.context.linkToward(node, source)?.to ?? branching.upstream;
      for (const link of node.outgoing) {
        if (this.isChild(link, source)) children.add(link);
        if (children.has(link)) open(branching, link);
        else if (branching.outlets.includes(link)) {
          close(branching, link);
          this.cancelPrune(branching, link);
        }
      }
    }
  }

  /** The first packet at a node. There is no branching if it has not come by the reverse path. */
  private flood(node: NetworkNode, source: number, group: number, by: Link | undefined): Branching | undefined {
    const { floodsChildrenOnly } = this.settings;
    if (by && !floodsChildrenOnly && this.context.linkToward(node, source)?.to !== by.from) return undefined;
    const links = node.outgoing.filter((link) =>
      floodsChildrenOnly || link.lan ? this.isChild(link, source) : link.to !== by?.from,
    );
    return this.add(node, source, group, by?.from, this.context.network.routing.order.branches(links));
  }

  private add(
    node: NetworkNode,
    source: number,
    group: number,
    upstream: NetworkNode | undefined,
    links: readonly Link[],
  ): Branching {
    const outlets = [...this.context.members(node, group), ...links];
    const branching: Branching = { node, source, group, upstream, outlets, pruneTimers: new Map() };
    this.branchings.set(node, [...(this.branchings.get(node) ?? []), branching]);
    return branching;
  }

  /** Sends a request to the neighbour on the way to a node. */
  private ask(node: NetworkNode, toward: number, request: Request): void {
    const neighbour = toward === node.id ? undefined : this.context.linkToward(node, toward)?.to;
    if (!neighbour) return;
    const message = { type: request.kind, bytes: CONTROL_BYTES, flowId: FLOW_IDS[request.kind], header: request };
    this.context.sendMessage(this.endAt(node), this.endAt(neighbour), message);
  }

  private endAt(node: NetworkNode): ProtocolEnd {
    return { node, port: this.settings.ports[node.id] ?? 0, receive: (packet) => this.answer(node, packet) };
  }

  private answer(node: NetworkNode, packet: Packet): void {
    const { kind, source, group } = packet.header as Request;
    const link = linkBetween(node, this.context.network.nodes[packet.sourceNode]);
    const branching = this.find(node, source, group);
    if (!link) return;
    if (kind === "graft") {
      const grafted = branching ?? this.add(node, source, group, this.context.linkToward(node, source)?.to, []);
      this.graft(grafted, link);
      this.cancelPrune(grafted, link);
    } else if (branching) this.prune(branching, link);
  }

  private graft(branching: Branching, outlet: Outlet): void {
    const { node, source, group } = branching;
    if (branching.outlets.length === 0) this.ask(node, source, { kind: "graft", source, group });
    open(branching, outlet);
  }

  private prune(branching: Branching, link: Link): void {
    const { node, source, group, pruneTimers } = branching;
    if (branching.outlets.includes(link)) {
      close(branching, link);
      if (branching.outlets.length === 0) this.ask(node, source, { kind: "prune", source, group });
    }
    let timer = pruneTimers.get(link);
    if (!timer) pruneTimers.set(link, (timer = new Timer(() => open(branching, link))));
    const { clock } = this.context;
    // The script's `after` rounds twice.
    clock.scheduleIn(timer, clock.nowSeconds + this.settings.pruneSeconds - clock.nowSeconds);
  }

  private cancelPrune(branching: Branching, link: Link): void {
    const timer = branching.pruneTimers.get(link);
    if (timer) this.context.clock.cancel(timer);
  }

  private isChild(link: Link, source: number): boolean {
    return link.to.id !== source && this.context.linkToward(link.to, source)?.to === link.from;
  }

  private find(node: NetworkNode, source: number, group: number): Branching | undefined {
    return this.branchings.get(node)?.find((branching) => branching.source === source && branching.group === group);
  }

  private ofGroup(node: NetworkNode, group: number): Branching[] {
    return this.branchings.get(node)?.filter((branching) => branching.group === group) ?? [];
  }
}

function open(branching: Branching, outlet: Outlet): void {
  if (!branching.outlets.includes(outlet)) branching.outlets = [...branching.outlets, outlet];
}

function close(branching: Branching, outlet: Outlet): void {
  branching.outlets = branching.outlets.filter((other) => other !== outlet);
}
