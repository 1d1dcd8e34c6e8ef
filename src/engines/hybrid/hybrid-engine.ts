import type { EngineContext } from "../../network/engine.js";
import type { SteadyState } from "../../network/steady-state.js";
import { FluidEngine } from "../fluid/fluid-engine.js";
import type { CarrierChoice } from "../fluid/postings.js";
import type { EngineOptions, PacketChoice } from "../options.js";
import type { PacketPlane } from "../packet/plane.js";
import type { PacketTransport } from "../packet/transport/transport.js";
import { demandsOf } from "../steady/demands.js";
import { solveSteadyState } from "../steady/index.js";
import { Tracers } from "../tracers/tracers.js";
import { HybridAgents } from "./agents.js";
import { HybridLinks } from "./links.js";
import { PacketBudget } from "./packet-budget.js";
import { chooseByFlowId, chooseShare, type PacketChooser } from "./packet-choice.js";
import { Paths } from "./paths.js";

function chooserFor(choice: PacketChoice): PacketChooser | undefined {
  if (choice.kind === "flow-ids") return chooseByFlowId(choice.flowIds);
  if (choice.kind === "share") return chooseShare(choice.share);
  return choice.kind === "auto" ? new PacketBudget() : undefined;
}

/** Fluid, its tracers and real packets on one network. */
export class HybridEngine {
  readonly links: HybridLinks;
  readonly agents: HybridAgents;
  private readonly fluid: FluidEngine;
  private readonly paths: Paths;
  private readonly budget: PacketBudget | undefined;

  constructor(
    context: EngineContext,
    private readonly options: EngineOptions,
    carriers: CarrierChoice,
    plane: PacketPlane,
    transport: PacketTransport,
  ) {
    const paths = (this.paths = new Paths(context.network, plane, carriers.isUndivided === true));
    const chooser = chooserFor(options.packets);
    const fluid = (this.fluid = new FluidEngine(context, options, carriers, paths.routeFrom, paths.splitFrom));
    const links = (this.links = new HybridLinks(plane, fluid, options.seed));
    const agents = (this.agents = new HybridAgents(transport, fluid, paths, chooser));
    const tracers = new Tracers(
      fluid,
      plane,
      { crosses: (link) => links.isLoadedByPackets(link), sentBy: (agent) => agents.flowTotals(agent).sentPackets },
      options.seed,
    );
    this.budget = chooser instanceof PacketBudget ? chooser : undefined;
    fluid.watcher = tracers;
    fluid.islands.linkListener = links;
    links.onEdit = (link) => tracers.linkChanged(link);
    links.onRepair = (link) => tracers.linkRepaired(link);
    plane.fluidQueueOf = (link, packet) => (packet.tracer ? tracers.queueOf(link) : links.queueForRealPackets(link));
    plane.routesChanged = () => fluid.routesChanged();
  }

  /** Moves flows between packets and fluid, if `--packet auto` leaves that to the engine. */
  rescalePackets(factor: number): void {
    for (const agent of this.budget?.rescale(factor) ?? []) this.agents.review(agent);
  }

  steadyState(): SteadyState {
    const demands = demandsOf(this.fluid.context.network, this.agents.activeSenders(), this.paths.sharesFrom);
    return solveSteadyState(demands, this.options.tolerance);
  }

  statistics(): Record<string, number> {
    const packetFlows = this.agents.packetFlowCount();
    return { ...this.fluid.islands.postings.statistics(), ...(packetFlows > 0 && { packetFlows }) };
  }

  closingNotes(): (string | undefined)[] {
    return [this.budget?.closingNote(), ...this.fluid.islands.postings.closingNotes()];
  }
}
