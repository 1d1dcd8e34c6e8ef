import type { Link } from "../../network/topology.js";
import type { Port } from "./port.js";
import type { Router } from "./routing/router.js";

/** Equal-cost links that a node takes in turn, packet by packet. */
interface Rotation {
  readonly links: readonly Link[];
  next: number;
}

/** Each node's next hop to the destinations that packets have asked for. */
export class ForwardingTable {
  private byNode: (Map<number, Port> | undefined)[] = [];
  private readonly rotations = new Map<string, Rotation>();

  constructor(
    private readonly router: Router,
    private readonly portOf: (link: Link) => Port,
  ) {}

  tablesChanged(): void {
    this.byNode = [];
  }

  nextPort(node: number, destination: number): Port | undefined {
    return this.byNode[node]?.get(destination) ?? this.lookUp(node, destination);
  }

  private lookUp(node: number, destination: number): Port | undefined {
    const alternatives = this.router.alternatives?.(node, destination);
    if (alternatives) return this.portOf(this.rotate(`${node} ${destination}`, alternatives));

    const onward = this.router.onward(node, destination);
    for (const link of onward) {
      while (this.byNode.length <= link.from.id) this.byNode.push(undefined);
      (this.byNode[link.from.id] ??= new Map<number, Port>()).set(destination, this.portOf(link));
    }
    return onward.length === 0 ? undefined : this.portOf(onward[0]);
  }

  private rotate(key: string, links: readonly Link[]): Link {
    let rotation = this.rotations.get(key);
    if (rotation?.links !== links) this.rotations.set(key, (rotation = { links, next: 0 }));
    return links[rotation.next++ % links.length];
  }
}
