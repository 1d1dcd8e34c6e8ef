import type { Agent } from "../../../network/agents.js";
import type { CentralMode } from "../../../network/multicast.js";
import { type Link, linkBetween, type NetworkNode, reservePort } from "../../../network/topology.js";
import type { Packet } from "../packet.js";
import type { ProtocolEnd } from "../routing/router.js";
import type { MulticastContext, MulticastProtocol, Outlet } from "./protocol.js";

const TUNNEL_HEADER_BYTES = 20;

/** Each node's outlets. */
type Tree = Map<NetworkNode, Outlet[]>;

interface Group {
  /** The nodes that have members, in the order in which they came. */
  readonly nodes: Set<NetworkNode>;
  /** By root, until members or routes change. */
  readonly trees: Map<NetworkNode, Tree>;
  readonly tunnelPorts: Map<NetworkNode, number>;
}

/** Trees of reverse paths that change with no messages and no delay: ns-2's CtrMcast. */
export class CentralModeProtocol implements MulticastProtocol {
  private readonly groups = new Map<number, Group>();

  constructor(
    private readonly context: MulticastContext,
    private readonly settings: CentralMode,
  ) {}

  forward(packet: Packet, node: NetworkNode, by: Link | undefined): void {
    const address = packet.destinationNode;
    const root = this.settings.sourceTreeGroups.has(address)
      ? this.context.network.nodes[packet.sourceNode]
      : this.settings.rendezvousPoint(address);
    if (this.settings.isBidirectional) this.climb(packet, node, by, root);
    else if (by === undefined && node !== root) this.tunnel(packet, node, root);
    else this.context.replicate(packet, this.treeOf(address, root).get(node) ?? []);
  }

  joined(node: NetworkNode, _agent: Agent, address: number): void {
    const group = this.groupOf(address);
    group.nodes.add(node);
    group.trees.clear();
  }

  left(node: NetworkNode, _agent: Agent, address: number): void {
    const group = this.groupOf(address);
    if (this.context.members(node, address).length === 0) group.nodes.delete(node);
    group.trees.clear();
  }

  routesReviewed(): void {
    for (const group of this.groups.values()) group.trees.clear();
  }

  private climb(packet: Packet, node: NetworkNode, by: Link | undefined, root: NetworkNode): void {
    const down = this.treeOf(packet.destinationNode, root).get(node) ?? [];
    const up = node === root ? undefined : this.context.linkToward(node, root.id);
    const outlets = (up ? [...down, up] : down).filter((outlet) => "kind" in outlet || outlet.to !== by?.from);
    this.context.replicate(packet, outlets);
  }

  private tunnel(packet: Packet, node: NetworkNode, root: NetworkNode): void {
    const { tunnelPorts } = this.groupOf(packet.destinationNode);
    let port = tunnelPorts.get(node);
    if (port === undefined) tunnelPorts.set(node, (port = reservePort(node)));
    const receive = (wrapper: Packet): void => this.forward(wrapper.header as Packet, root, undefined);
    const exit: ProtocolEnd = { node: root, port: this.settings.ports[root.id] ?? 0, receive };
    const message = { type: "encap", bytes: packet.bytes + TUNNEL_HEADER_BYTES, header: packet };
    this.context.sendMessage({ node, port, receive }, exit, message);
  }

  private treeOf(address: number, root: NetworkNode): Tree {
    const { nodes, trees } = this.groupOf(address);
    let tree = trees.get(root);
    if (!tree) {
      trees.set(root, (tree = new Map()));
      for (const node of nodes) this.addBranch(tree, address, root, node);
    }
    return tree;
  }

  /** Goes from a member toward the root until it meets the tree. */
  private addBranch(tree: Tree, address: number, root: NetworkNode, member: NetworkNode): void {
    let outlet: Link | undefined;
    for (let node: NetworkNode | undefined = member; node;) {
      const known = tree.get(node);
      const outlets = known ?? [...this.context.members(node, address)];
      tree.set(node, outlet ? [...outlets, outlet] : outlets);
      if (known || node === root) return;
      const upstream: NetworkNode | undefined = this.context.linkToward(node, root.id)?.to;
      outlet = upstream && linkBetween(upstream, node);
      node = upstream;
    }
  }

  private groupOf(address: number): Group {
    let group = this.groups.get(address);
    if (!group) this.groups.set(address, (group = { nodes: new Set(), trees: new Map(), tunnelPorts: new Map() }));
    return group;
  }
}
