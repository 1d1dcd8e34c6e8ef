import type { Link, NetworkNode } from "../../network/topology.js";
import type { Port } from "./port.js";
import { alternativesAt, type Router } from "./routing/router.js";

/** Each node's next hop to the destinations that packets have asked for. */
export class ForwardingTable {
  private readonly byNode: (Map<number, Port> | undefined)[] = [];
  /** Whose turn it is among equal-cost links, by node and destination. */
  private readonly turns = new Map<string, number>();

  constructor(
    private readonly router: Router,
    private readonly portOf: (link: Link) => Port,
  ) {}

  tablesChanged(node: NetworkNode | undefined): void {
    if (node === undefined) this.byNode.fill(undefined);
    else this.byNode[node.id]?.clear();
  }

  nextPort(node: number, destination: number): Port | undefined {
    return this.knownPort(node, destination) ?? this.lookUp(node, destination);
  }

  /** Only if a packet has gone that way before. */
  knownPort(node: number, destination: number): Port | undefined {
    return this.byNode[node]?.get(destination);
  }

  private lookUp(node: number, destination: number): Port | undefined {
    const alternatives = alternativesAt(this.router, node, destination);
    if (alternatives) return this.portOf(this.takeTurn(`${node} ${destination}`, alternatives));

    if (this.turns.size > 0) this.turns.delete(`${node} ${destination}`);
    const onward = this.router.onward(node, destination);
    for (const link of onward) {
      while (this.byNode.length <= link.from.id) this.byNode.push(undefined);
      (this.byNode[link.from.id] ??= new Map<number, Port>()).set(destination, this.portOf(link));
    }
    return onward.length === 0 ? undefined : this.portOf(onward[0]);
  }

  private takeTurn(key: string, links: readonly Link[]): Link {
    const next = this.turns.get(key) ?? 0;
    const turn = next < links.length ? next : (next + 1) % links.length;
    this.turns.set(key, (turn + 1) % links.length);
    return links[turn];
  }
}
