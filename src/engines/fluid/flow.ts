import type { TcpEnds } from "../../models/tcp/ends.js";
import type { Link, Route, RouteShare } from "../../network/topology.js";
import type { FluidMethod, Demand, FlowProgress, FluidFlow } from "./method.js";

export const NO_DEMAND: Demand = { packets: 0, packetsPerSecond: 0, sinceSeconds: 0 };
export const ENDLESS_DEMAND: Demand = { ...NO_DEMAND, packets: Infinity };
export const NO_ROUTE: Route = { id: -1, links: [], arrives: false };

/** A total this little past a whole packet is the solver's error, not the start of the next packet. */
export const ROUNDING_PACKETS = 0.01;

/** The packets that a fluid total has begun. */
export function wholePackets(total: number): number {
  return Math.max(0, Math.ceil(total - ROUNDING_PACKETS));
}

export function routeSharesOf(flow: FluidFlow): readonly RouteShare[] {
  return flow.dataShares ?? [{ route: flow.dataRoute, share: 1 }];
}

export function offeredPackets(demand: Demand, timeSeconds: number): number {
  return Math.min(
    demand.mostPackets ?? Infinity,
    demand.packets + demand.packetsPerSecond * (timeSeconds - demand.sinceSeconds),
  );
}

/** The same total so far, growing at another rate from now on. */
export function demandAtRate(demand: Demand, packetsPerSecond: number, nowSeconds: number): Demand {
  return { packets: offeredPackets(demand, nowSeconds), packetsPerSecond, sinceSeconds: nowSeconds };
}

/** A fluid flow, with what the engine keeps about it: the method that solves it, or its totals while it is put aside. */
export class Flow implements FluidFlow {
  flowId = 0;
  tcp: TcpEnds | undefined = undefined;
  packetBytes = 0;
  dataRoute = NO_ROUTE;
  dataShares: readonly RouteShare[] | undefined = undefined;
  ackRoute: Route | undefined = undefined;
  demand = NO_DEMAND;
  gapVariability = 0;

  lossEpoch = 0;

  method: FluidMethod | undefined = undefined;
  /** It has data to send, or an application that will give it some. */
  isActive = false;
  idleSinceSeconds = 0;

  constructor(
    readonly id: number,
    public parkedProgress: Readonly<FlowProgress>,
    readonly isStandIn = false,
  ) {}

  progress(): Readonly<FlowProgress> {
    return this.method?.progress(this) ?? this.parkedProgress;
  }

  links(): readonly Link[] {
    const dataLinks = this.dataShares
      ? [...new Set(this.dataShares.flatMap(({ route }) => route.links))]
      : this.dataRoute.links;
    return this.ackRoute ? dataLinks.concat(this.ackRoute.links) : dataLinks;
  }
}
