import type { CarriedFlow } from "./carried-flow.js";
import type { LinkCounts } from "./by-id.js";

/** Flows stop behaving as individuals at about this many on a link; the gap keeps an island from flapping. */
const CROWDED_LINK_FLOWS = 12;
const SPARSE_LINK_FLOWS = 6;
/** Following flows one by one costs more than it tells beyond this many in an island. */
const CROWDED_ISLAND_FLOWS = 64;
const SPARSE_ISLAND_FLOWS = 32;

/** Counts an island's active flows, to tell few from many. */
export class Crowding {
  private activeFlows = 0;
  private crowdedLinks = 0;
  private busyLinks = 0;

  /** The counts of TCP flows are shared: no link is in two islands. */
  constructor(private readonly tcpFlowsByLink: LinkCounts) {}

  get isCrowded(): boolean {
    return this.crowdedLinks > 0 || this.activeFlows > CROWDED_ISLAND_FLOWS;
  }

  get isSparse(): boolean {
    return this.busyLinks === 0 && this.activeFlows <= SPARSE_ISLAND_FLOWS;
  }

  count(flow: CarriedFlow, change: 1 | -1): void {
    if (flow.isStandIn) return;
    this.activeFlows += change;
    if (!flow.tcp) return;
    for (const link of flow.dataRoute.links) {
      const before = this.tcpFlowsByLink.of(link);
      this.tcpFlowsByLink.add(link, change);
      const higher = Math.max(before, before + change);
      if (higher === CROWDED_LINK_FLOWS + 1) this.crowdedLinks += change;
      if (higher === SPARSE_LINK_FLOWS + 1) this.busyLinks += change;
    }
  }

  absorb(other: Crowding): void {
    this.activeFlows += other.activeFlows;
    this.crowdedLinks += other.crowdedLinks;
    this.busyLinks += other.busyLinks;
  }
}
