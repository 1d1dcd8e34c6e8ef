import { DEFAULT_ROUTE, type RouteEntry } from "../../../network/routing.js";
import type { Link, NetworkNode } from "../../../network/topology.js";
import type { Router, RouterContext } from "./router.js";

/** The script's own routes, laid over those of a protocol if there is one. */
export class ManualRouter implements Router {
  readonly demandsRoutes: boolean;

  constructor(
    private readonly context: RouterContext,
    private readonly protocol: Router | undefined,
  ) {
    this.demandsRoutes = protocol?.demandsRoutes ?? true;
  }

  onward(node: number, destination: number): readonly Link[] {
    const manual = this.manualLink(node, destination);
    if (manual) return [manual];
    const way = this.protocol?.onward(node, destination) ?? [];
    return this.context.network.routing.manualRoutes.size === 0 ? way : way.slice(0, 1);
  }

  entry(node: number, destination: number): RouteEntry | undefined {
    return this.manualLink(node, destination) ? undefined : this.protocol?.entry?.(node, destination);
  }

  interfacesChanged(nodes: readonly NetworkNode[]): void {
    this.protocol?.interfacesChanged(nodes);
  }

  recompute(): void {
    if (this.protocol) this.protocol.recompute();
    else this.context.tablesChanged();
  }

  private manualLink(node: number, destination: number): Link | undefined {
    const routes = this.context.network.routing.manualRoutes.get(node);
    return routes?.get(destination) ?? routes?.get(DEFAULT_ROUTE);
  }
}
