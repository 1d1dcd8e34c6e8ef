import type { FlowTotals } from "../../../network/agent-control.js";
import type { Agent, ReceiverState } from "../../../network/agents.js";
import type { EngineContext } from "../../../network/engine.js";
import type { Route, RouteShare } from "../../../network/topology.js";
import { Flow, NO_ROUTE } from "../flow.js";
import type { FlowProgress } from "../method.js";
import type { TcpEnds } from "../../../models/tcp/ends.js";
import type { ActiveFlows } from "../active-flows.js";

/** What a sender needs of the fluid engine. */
export interface SenderHost {
  readonly context: EngineContext;
  readonly flows: ActiveFlows;
  /** Where the agent's packets go now. */
  routeFrom(agent: Agent): Route;
  /** All the routes, if there are several. */
  splitFrom(agent: Agent): readonly RouteShare[] | undefined;
  /** The sender has new data, or has begun a burst. */
  offered(sender: FluidSender): void;
}

/** All that a method knows of a flow but its demand. */
export interface FlowShape {
  readonly tcp: TcpEnds | undefined;
  readonly packetBytes: number;
  readonly ackRoute: Route | undefined;
  readonly gapVariability: number;
}

/** An agent's traffic as one fluid flow. */
export abstract class FluidSender<Sending extends Agent = Agent> {
  readonly flow: Flow;
  /** The agent that counts what it delivers. */
  receiver: Agent | undefined = undefined;
  /** What packets of earlier sizes weigh more than they would at the present size. */
  protected extraDeliveredBytes = 0;

  constructor(
    protected readonly host: SenderHost,
    readonly agent: Sending,
    id: number,
    progress: FlowProgress,
  ) {
    this.flow = new Flow(id, progress);
  }

  abstract totals(): FlowTotals;

  /** Its share of what its receiver has counted. */
  abstract arrivals(): ReceiverState;

  /** Takes in the routes and settings as they are now. */
  refresh(): void {
    const { flow, agent } = this;
    const dataRoute = this.routeFrom(agent);
    const dataShares = agent.node && this.host.splitFrom(agent);
    const { tcp, packetBytes, ackRoute, gapVariability } = this.shape();
    const isSamePath =
      dataRoute === flow.dataRoute &&
      dataShares === flow.dataShares &&
      ackRoute === flow.ackRoute &&
      agent.flowId === flow.flowId;
    const isSameTraffic = packetBytes === flow.packetBytes && gapVariability === flow.gapVariability;
    if (isSamePath && isSameTraffic && tcp?.sender === flow.tcp?.sender && tcp?.sink === flow.tcp?.sink) return;
    if (flow.packetBytes > 0 && packetBytes !== flow.packetBytes) {
      const progress = flow.progress();
      this.extraDeliveredBytes += Math.round(progress.deliveredPackets) * (flow.packetBytes - packetBytes);
    }
    this.host.flows.edit(flow, () => {
      flow.flowId = agent.flowId;
      flow.tcp = tcp;
      flow.packetBytes = packetBytes;
      flow.dataRoute = dataRoute;
      flow.dataShares = dataShares;
      flow.ackRoute = ackRoute;
      flow.gapVariability = gapVariability;
    });
  }

  protected abstract shape(): FlowShape;

  protected get nowSeconds(): number {
    return this.host.context.clock.nowSeconds;
  }

  /** What a detached agent sends is lost at once. */
  protected routeFrom(agent: Agent): Route {
    return agent.node ? this.host.routeFrom(agent) : NO_ROUTE;
  }

  /** Has its new demand carried. */
  protected offer(): void {
    if (!this.flow.method) this.refresh();
    this.host.flows.setActive(this.flow, true);
    this.host.flows.offer(this.flow);
    this.host.offered(this);
  }
}
