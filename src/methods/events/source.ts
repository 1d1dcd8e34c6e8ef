import { type Clock, Timer } from "../../network/clock.js";
import type { Route } from "../../network/topology.js";
import { offeredPackets, ROUNDING_PACKETS, routeSharesOf } from "../../engines/fluid/flow.js";
import type { Demand, FlowProgress, FluidFlow } from "../../engines/fluid/method.js";
import type { RoutedFlow } from "./routed-flow.js";

/** Data that an application hands over at once enters the network over this time. */
const BURST_SECONDS = 1e-6;
/** A demand that moves by less has only been rounded. */
const LEAST_BURST_PACKETS = 1e-6;

/** An open-loop flow's sender, and every path that it has used. */
export class Source {
  readonly paths: RoutedFlow[] = [];
  private demand: Demand;

  constructor(
    private readonly flow: FluidFlow,
    private readonly start: Readonly<FlowProgress>,
    private readonly clock: Clock,
    private readonly createPath: (route: Route) => RoutedFlow,
  ) {
    this.demand = { packets: start.sentPackets, packetsPerSecond: 0, sinceSeconds: 0 };
  }

  /** Catches up with the flow's routes and demand. */
  follow(): void {
    const { flow, clock } = this;
    const burstPackets = offeredPackets(flow.demand, clock.nowSeconds) - this.sentPacketsAt(clock.nowSeconds);
    this.demand = flow.demand;
    const shares = new Map(routeSharesOf(flow).map(({ route, share }) => [this.pathAlong(route), share]));
    for (const path of this.paths) {
      const bytesPerPacket = (shares.get(path) ?? 0) * flow.packetBytes;
      path.sendAt(flow.demand.packetsPerSecond * bytesPerPacket);
      if (burstPackets < LEAST_BURST_PACKETS || bytesPerPacket === 0) continue;
      const burstRate = (burstPackets * bytesPerPacket) / BURST_SECONDS;
      path.inlet.change(burstRate);
      clock.scheduleIn(new Timer(() => path.inlet.change(-burstRate)), BURST_SECONDS);
    }
  }

  /** Stops sending, and leaves the stations if nothing of it is left in them. */
  release(): void {
    const { sentPackets, receivedPackets, lostPackets } = this.progress();
    const isDrained =
      this.demand.packetsPerSecond === 0 && sentPackets - receivedPackets - lostPackets < ROUNDING_PACKETS;
    for (const path of this.paths) {
      path.sendAt(0);
      if (isDrained) path.leaveStations();
    }
  }

  sentPacketsAt(timeSeconds: number): number {
    return offeredPackets(this.demand, timeSeconds);
  }

  progress(): FlowProgress {
    const { nowSeconds } = this.clock;
    const progress = { ...this.start, isConnected: true };
    progress.sentPackets = progress.highestSentPackets = this.sentPacketsAt(nowSeconds);
    for (const path of this.paths) path.addTo(progress, nowSeconds);
    progress.deliveredPackets = progress.receivedPackets;
    return progress;
  }

  private pathAlong(route: Route): RoutedFlow {
    let path = this.paths.find((known) => known.route === route && known.suits(this.flow));
    if (path === undefined) this.paths.push((path = this.createPath(route)));
    return path;
  }
}
