import type { LinkControl, LinkCounters } from "../../network/link-control.js";
import { seededStream } from "../../network/random.js";
import type { RoutingControl } from "../../network/routing.js";
import type { Link } from "../../network/topology.js";
import { ByLink } from "../fluid/by-link.js";
import type { FluidEngine } from "../fluid/fluid-engine.js";
import { sumOf } from "../fluid/sums.js";
import type { FluidQueue, PacketPlane } from "../packet/plane.js";
import { PacketLoad } from "./packet-load.js";

/** Links as a script sees them: real packets and fluid together. */
export class HybridLinks implements LinkControl {
  /** Called after any edit that may have set a watcher on a link. */
  onEdit: (link: Link) => void = () => {};
  /** Called when a link that was down is up again. */
  onRepair: (link: Link) => void = () => {};
  private readonly loads = new ByLink<PacketLoad | undefined>(undefined);

  constructor(
    private readonly plane: PacketPlane,
    private readonly fluid: FluidEngine,
    private readonly seed: number,
  ) {}

  get routing(): RoutingControl {
    return this.plane.routing;
  }

  /** Where no fluid crosses, real packets keep the queue's own rule. */
  queueForRealPackets(link: Link): FluidQueue | undefined {
    const { islands, context } = this.fluid;
    if (islands.flowCountOn(link) === 0) return undefined;
    let load = this.loads.of(link);
    if (!load) {
      const random = seededStream(this.seed, "queue", link.id);
      load = new PacketLoad(link, { clock: context.clock, islands, random, takeFlowId: () => this.fluid.takeFlowId() });
      this.loads.set(link, load);
    }
    return load;
  }

  isLoadedByPackets(link: Link): boolean {
    return this.loads.of(link)?.isFelt === true;
  }

  settingsChanged(link: Link): void {
    this.plane.settingsChanged(link);
    this.fluid.islands.postings.carrierOf(link)?.linkChanged(link);
    this.onEdit(link);
  }

  stateChanged(link: Link): void {
    this.plane.stateChanged(link);
    this.fluid.islands.postings.carrierOf(link)?.linkChanged(link);
    if (link.isUp) this.onRepair(link);
  }

  observersChanged(link: Link): void {
    this.plane.observersChanged(link);
    this.onEdit(link);
  }

  counters(link: Link): Readonly<LinkCounters> {
    const packets = this.plane.counters(link);
    const fluid = this.fluid.islands.postings.counters(link);
    if (!fluid) return packets;
    return this.loads.of(link)?.join(packets, fluid) ?? sumOf(packets, fluid);
  }

  queueVariable(link: Link, name: string): number | undefined {
    const { islands } = this.fluid;
    const carrier = islands.flowCountOn(link) > 0 ? islands.postings.carrierOf(link) : undefined;
    return carrier?.queueVariable(link, name) ?? this.plane.queueVariable(link, name);
  }
}
