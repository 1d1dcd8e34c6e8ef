import type { Agent } from "../../../network/agents.js";
import { SimulationError } from "../../../network/errors.js";
import type { MulticastControl } from "../../../network/multicast.js";
import type { Link, NetworkNode } from "../../../network/topology.js";
import type { Packet } from "../packet.js";
import { CentralModeProtocol } from "./central-mode.js";
import { DenseModeProtocol } from "./dense-mode.js";
import type { MulticastContext, MulticastProtocol } from "./protocol.js";

/** Who has joined which group, and the protocol that takes their packets to them. */
export class Groups implements MulticastControl {
  private readonly membersByKey = new Map<string, readonly Agent[]>();
  private running: MulticastProtocol | undefined = undefined;

  constructor(private readonly context: Omit<MulticastContext, "members">) {}

  join(node: NetworkNode, agent: Agent, group: number): void {
    const members = this.members(node, group);
    if (members.includes(agent)) return;
    this.membersByKey.set(keyOf(node, group), [...members, agent]);
    this.protocol().joined(node, agent, group);
  }

  leave(node: NetworkNode, agent: Agent, group: number): void {
    const others = this.members(node, group).filter((member) => member !== agent);
    this.membersByKey.set(keyOf(node, group), others);
    this.protocol().left(node, agent, group);
  }

  forward(packet: Packet, node: NetworkNode, by: Link | undefined): void {
    if (node.heldModel) this.context.warn("multicast packets pass a multi-domain model untouched");
    this.protocol().forward(packet, node, by);
  }

  routesReviewed(node: NetworkNode): void {
    this.running?.routesReviewed(node);
  }

  private members(node: NetworkNode, group: number): readonly Agent[] {
    return this.membersByKey.get(keyOf(node, group)) ?? [];
  }

  private protocol(): MulticastProtocol {
    if (this.running) return this.running;
    const settings = this.context.network.routing.multicast;
    if (!settings) throw new SimulationError("a multicast group is used, but mrtproto has not chosen a protocol");
    const context: MulticastContext = { ...this.context, members: (node, group) => this.members(node, group) };
    return (this.running =
      settings.kind === "dense"
        ? new DenseModeProtocol(context, settings)
        : new CentralModeProtocol(context, settings));
  }
}

function keyOf(node: NetworkNode, group: number): string {
  return `${node.id} ${group}`;
}
