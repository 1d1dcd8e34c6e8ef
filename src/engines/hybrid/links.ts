import type { LinkControl, LinkCounters } from "../../network/link-control.js";
import { seededStream } from "../../network/random.js";
import type { RoutingControl } from "../../network/routing.js";
import type { Link } from "../../network/topology.js";
import { ByLink } from "../fluid/by-id.js";
import type { Flow } from "../fluid/flow.js";
import type { FluidEngine } from "../fluid/fluid-engine.js";
import type { LinkListener } from "../fluid/active-flows.js";
import { sumOf } from "../fluid/sums.js";
import type { FluidQueue, PacketPlane } from "../packet/plane.js";
import { PacedCounters } from "./paced-counters.js";
import { PacketLoad } from "./packet-load.js";

/** Links as a script sees them: real packets and fluid together. */
export class HybridLinks implements LinkControl, LinkListener {
  /** Called after any edit that may have set a watcher on a link. */
  onEdit: (link: Link) => void = () => {};
  /** Called when a link that was down is up again. */
  onRepair: (link: Link) => void = () => {};
  private readonly loads = new ByLink<PacketLoad | undefined>(undefined);
  private readonly paced = new Map<Link, PacedCounters>();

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
    const isShared = this.fluid.flows.flowCountOn(link) > 0 || this.loads.of(link)?.isClearing;
    return isShared ? this.loadOf(link) : undefined;
  }

  /** The packets that wait there go on waiting in the fluid's queue, or the link would serve two queues at once. */
  fluidCame(link: Link): void {
    if (!this.plane.holdsPackets(link)) return;
    this.pace(link);
    this.plane.shareQueue(link, this.loadOf(link));
  }

  fluidLeaving(link: Link, flow: Flow): void {
    const waitSeconds = flow.method?.queueCondition(link, flow).waitSeconds;
    if (waitSeconds) this.loadOf(link).clearIn(waitSeconds);
  }

  isLoadedByPackets(link: Link): boolean {
    return this.loads.of(link)?.isFelt === true;
  }

  settingsChanged(link: Link): void {
    this.plane.settingsChanged(link);
    this.fluid.flows.method?.linkChanged(link);
    this.onEdit(link);
  }

  stateChanged(link: Link): void {
    if (this.loads.of(link)) this.pace(link);
    this.plane.stateChanged(link);
    this.fluid.flows.method?.linkChanged(link);
    if (link.isUp) this.onRepair(link);
  }

  observersChanged(link: Link): void {
    this.plane.observersChanged(link);
    this.onEdit(link);
  }

  counters(link: Link): Readonly<LinkCounters> {
    return this.paced.get(link)?.read() ?? this.sumAt(link);
  }

  queueVariable(link: Link, name: string): number | undefined {
    const { flows } = this.fluid;
    const method = flows.flowCountOn(link) > 0 ? flows.method : undefined;
    return method?.queueVariable(link, name) ?? this.plane.queueVariable(link, name);
  }

  private sumAt(link: Link): Readonly<LinkCounters> {
    const packets = this.plane.counters(link);
    const fluid = this.fluid.flows.method?.linkCounters(link);
    if (!fluid) return packets;
    return this.loads.of(link)?.join(packets, fluid) ?? sumOf(packets, fluid);
  }

  private pace(link: Link): void {
    let counters = this.paced.get(link);
    if (!counters) {
      const holdsPackets = (): boolean =>
        this.plane.holdsPackets(link) && (this.isLoadedByPackets(link) || this.holdsFluid(link));
      counters = new PacedCounters(link, this.fluid.context.clock, () => this.sumAt(link), holdsPackets);
      this.paced.set(link, counters);
    }
    counters.engage();
  }

  private holdsFluid(link: Link): boolean {
    return (this.fluid.flows.method?.linkCounters(link)?.waitingBytes ?? 0) >= 1;
  }

  private loadOf(link: Link): PacketLoad {
    let load = this.loads.of(link);
    if (!load) {
      const { flows, context } = this.fluid;
      load = new PacketLoad(link, {
        clock: context.clock,
        flows,
        random: seededStream(this.seed, "queue", link.id),
        takeFlowId: () => this.fluid.takeFlowId(),
        queued: () => this.pace(link),
      });
      this.loads.set(link, load);
    }
    return load;
  }
}
