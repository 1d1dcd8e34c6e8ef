import type { Agent } from "../network/agents.js";
import type { CarriedBy } from "../network/carried-by.js";
import type { Engine, EngineContext } from "../network/engine.js";
import type { FluidMethodFactory } from "./fluid/method.js";
import { HybridEngine } from "./hybrid/hybrid-engine.js";
import type { FlowCounts } from "./hybrid/packet-choice.js";
import { RealtimePacer } from "./hybrid/realtime.js";
import type { EngineOptions } from "./options.js";
import { createPacketPlane } from "./packet/index.js";
import type { NodeModelFactory } from "./packet/port.js";
import { createPacketTransport } from "./packet/transport/index.js";

/** An engine as the owner of a run sees it. */
export interface RunEngine extends Engine {
  /** What `--stats` prints, by the names that it prints. */
  statistics(): Record<string, number>;
  /** What the user is to be told when the run is over. */
  closingNotes(): string[];
  /** Undefined if all flows are real packets. */
  readonly hybrid: HybridEngine | undefined;
}

/** What the papers' other methods add to the engines. */
export interface Methods {
  /** Takes the place of the delay equations. It can split a flow over several routes. */
  readonly fluid: FluidMethodFactory | undefined;
  readonly createNodeModel: NodeModelFactory;
}

const NO_FLUID = { classes: 0, steps: 0, rejected: 0, evaluations: 0 };

function hyphenate(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

export function createEngine(context: EngineContext, options: EngineOptions, methods: Methods): RunEngine {
  const plane = createPacketPlane(context, methods.createNodeModel);
  const transport = createPacketTransport(context, plane);
  const hybrid =
    options.packets.kind === "all" ? undefined : new HybridEngine(context, options, methods.fluid, plane, transport);
  const pacer =
    options.realtime && new RealtimePacer(context.clock, options.realtime, (factor) => hybrid?.rescalePackets(factor));
  let startWallSeconds: number | undefined;
  const carriedBy = (agent: Agent): CarriedBy | undefined => {
    const hasSentPackets = transport.flowTotals(agent).sentPackets > 0;
    if (hybrid?.agents.hasBeenFluid(agent)) return hasSentPackets ? "both" : "fluid";
    return hasSentPackets ? "packets" : undefined;
  };
  const countFlows = (): FlowCounts => {
    const counts = { packetFlows: 0, fluidFlows: 0 };
    for (const agent of context.network.agents) {
      if (hybrid?.agents.isFluid(agent)) counts.fluidFlows++;
      else if (carriedBy(agent)) counts.packetFlows++;
    }
    return counts;
  };
  return {
    carriedBy,
    links: hybrid?.links ?? plane,
    agents: hybrid?.agents ?? transport,
    start() {
      plane.start();
      hybrid?.agents.start();
      pacer?.start();
      startWallSeconds = process.uptime();
    },
    statistics() {
      const solveSeconds = startWallSeconds === undefined ? 0 : process.uptime() - startWallSeconds;
      const figures = { ...NO_FLUID, solveSeconds, ...hybrid?.statistics(), ...countFlows() };
      if (pacer) Object.assign(figures, { missedDeadlines: pacer.missedDeadlines });
      return Object.fromEntries(Object.entries(figures).map(([name, value]) => [hyphenate(name), value]));
    },
    hybrid,
    closingNotes: () =>
      [...(hybrid?.closingNotes(countFlows()) ?? []), pacer?.closingNote()].filter((note) => note !== undefined),
  };
}
