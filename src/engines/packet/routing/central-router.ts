import { routableLinks, ShortestPaths } from "../../../network/routes/shortest-paths.js";
import type { Link } from "../../../network/topology.js";
import { HierarchicalPaths } from "./hierarchy.js";
import type { Router, RouterContext } from "./router.js";

type Paths = Pick<ShortestPaths, "onward">;

const COMPUTATIONS_KEPT = 8;

/** ns-2's Static and Session routing: all tables are computed in one place, and take effect at once. */
export class CentralRouter implements Router {
  readonly demandsRoutes = true;
  /**
   * The newest first. A computation that finds no way leaves a node's old entry, so traffic runs on into the failed
   * link; the older ones, and always the first, are kept to answer for that.
   */
  private readonly computations: Paths[];

  constructor(
    private readonly context: RouterContext,
    private readonly followsFailures: boolean,
  ) {
    this.computations = [this.compute()];
  }

  onward(node: number, destination: number): readonly Link[] {
    const way = this.computations[0].onward(node, destination);
    if (way.length > 0) return way;
    for (const older of this.computations.slice(1)) {
      const staleWay = older.onward(node, destination);
      if (staleWay.length > 0) return [staleWay[0]];
    }
    return way;
  }

  interfacesChanged(): void {
    if (this.followsFailures) this.recompute();
    const { network, routesReviewed } = this.context;
    if (network.routing.multicast) for (const node of network.nodes) routesReviewed(node);
  }

  recompute(): void {
    this.computations.unshift(this.compute());
    if (this.computations.length > COMPUTATIONS_KEPT) this.computations.splice(-2, 1);
    this.context.tablesChanged();
  }

  private compute(): Paths {
    const { network } = this.context;
    const addresses = network.routing.addresses.filter((address) => address !== undefined);
    const isHierarchical = addresses.length > 0 && addresses.length === network.nodes.length;
    if (isHierarchical) return new HierarchicalPaths(addresses, routableLinks(network));
    return new ShortestPaths(network.nodes.length, routableLinks(network));
  }
}
