import type { EngineContext } from "../../network/engine.js";
import { DelayEquations } from "../fluid/delay-equations.js";
import type { FluidMethodFactory } from "../fluid/method.js";
import { FluidEngine } from "../fluid/fluid-engine.js";
import type { EngineOptions, PacketChoice } from "../options.js";
import type { PacketPlane } from "../packet/plane.js";
import type { PacketTransport } from "../packet/transport/transport.js";
import { Tracers } from "../tracers/tracers.js";
import { HybridAgents } from "./agents.js";
import { ChoiceByCost, type ChoiceHost } from "./choice-by-cost.js";
import { HybridLinks } from "./links.js";
import { PacketBudget } from "./packet-budget.js";
import { chooseByFlowId, chooseShare, type FlowCounts, type PacketChooser } from "./packet-choice.js";
import { Paths } from "./paths.js";

function chooserFor(choice: PacketChoice, host: ChoiceHost): PacketChooser | undefined {
  if (choice.kind === "choose") return new ChoiceByCost(host, choice.isDefault === true);
  if (choice.kind === "flow-ids") return chooseByFlowId(choice.flowIds);
  if (choice.kind === "share") return chooseShare(choice.share);
  return choice.kind === "auto" ? new PacketBudget() : undefined;
}

/** Fluid, its tracers and real packets on one network. */
export class HybridEngine {
  readonly links: HybridLinks;
  readonly agents: HybridAgents;
  private readonly fluid: FluidEngine;
  readonly paths: Paths;
  private readonly chooser: PacketChooser | undefined;

  constructor(
    context: EngineContext,
    options: EngineOptions,
    otherMethod: FluidMethodFactory | undefined,
    plane: PacketPlane,
    transport: PacketTransport,
  ) {
    const paths = (this.paths = new Paths(context.network, plane, otherMethod !== undefined));
    const chooser = (this.chooser = chooserFor(options.packets, {
      ...context,
      forecast: options.forecast,
      pathOf: (agent) => this.agents.fluidPathOf(agent),
      sentPackets: (agent) => transport.flowTotals(agent).sentPackets,
      review: (agent) => this.agents.review(agent),
    }));
    const createMethod = otherMethod ?? ((parts) => new DelayEquations(parts));
    const fluid = (this.fluid = new FluidEngine(context, options, createMethod, paths.routeFrom, paths.splitFrom));
    const links = (this.links = new HybridLinks(plane, fluid, options.seed));
    const agents = (this.agents = new HybridAgents(transport, fluid, paths, chooser));
    const tracers = new Tracers(
      fluid,
      plane,
      { crosses: (link) => links.isLoadedByPackets(link), sentBy: (agent) => agents.flowTotals(agent).sentPackets },
      options.seed,
    );
    if (chooser instanceof ChoiceByCost) {
      const { receiverOf } = plane;
      plane.receiverOf = (agent) => (chooser.packetDelivered(), receiverOf(agent));
    }
    fluid.watcher = tracers;
    fluid.flows.linkListener = links;
    links.onEdit = (link) => tracers.linkChanged(link);
    links.onRepair = (link) => tracers.linkRepaired(link);
    plane.fluidQueueOf = (link, packet) => (packet.tracer ? tracers.queueOf(link) : links.queueForRealPackets(link));
    plane.routesChanged = () => fluid.routesChanged();
  }

  /** Moves flows between packets and fluid, if `--packet auto` leaves that to the engine. */
  rescalePackets(factor: number): void {
    if (this.chooser instanceof PacketBudget)
      for (const agent of this.chooser.rescale(factor)) this.agents.review(agent);
  }

  statistics(): Record<string, number> {
    return this.fluid.flows.statistics;
  }

  closingNotes(counts: FlowCounts): (string | undefined)[] {
    return [this.chooser?.closingNote?.(counts), this.fluid.flows.method?.closingNote?.()];
  }
}
