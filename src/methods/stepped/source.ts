import { labelOf } from "../../models/queues/fluid-queue-law.js";
import type { Link, Route } from "../../network/topology.js";
import { offeredPackets, routeSharesOf } from "../../engines/fluid/flow.js";
import type { FlowLosses, FlowProgress, FluidFlow } from "../../engines/fluid/method.js";
import { RoutedTraffic } from "./routed-traffic.js";
import type { Station } from "./station.js";
import { type StepGrid, Tally } from "./tally.js";

/** An open-loop flow, with every path that it has used. After an edit, the old path drains. */
export class Source {
  protected readonly sent: Tally;
  protected readonly dataPaths: RoutedTraffic[] = [];
  protected readonly ackPaths: RoutedTraffic[] = [];
  /** The paths in use, each with its share of what is sent. */
  protected branches: { path: RoutedTraffic; share: number }[];
  private isReleased = false;

  constructor(
    readonly flow: FluidFlow,
    protected readonly start: Readonly<FlowProgress>,
    protected readonly grid: StepGrid,
    private readonly stationOf: (link: Link) => Station,
  ) {
    this.sent = new Tally(grid);
    this.branches = this.branchesNow();
  }

  /** Follows an edit of the flow. */
  follow(): void {
    this.branches = this.branchesNow();
  }

  linkChanged(link: Link): void {
    for (const path of this.paths()) if (path.route.links.includes(link)) path.measureWires();
  }

  release(): void {
    this.isReleased = true;
  }

  /** Receives and sends one step's worth. Returns whether it will have more to do. */
  step(): boolean {
    let receivedPackets = 0;
    let isAwaited = false;
    for (const path of this.dataPaths) {
      receivedPackets += path.receive();
      isAwaited ||= path.end.isAwaited;
    }
    for (const path of this.ackPaths) {
      path.receive();
      isAwaited ||= path.end.isAwaited;
    }
    return (!this.isReleased && this.act(receivedPackets)) || isAwaited;
  }

  /** Leaves the stations if it was released and nothing of it is left. Returns whether it did. */
  leaveIfDrained(): boolean {
    if (!this.isReleased || !this.paths().every((path) => path.isEmpty)) return false;
    for (const path of this.paths()) path.abandon();
    return true;
  }

  sentPacketsAt(timeSeconds: number): number {
    return this.start.sentPackets + this.sent.at(timeSeconds);
  }

  progress(nowSeconds: number): FlowProgress {
    const progress = { ...this.start, isConnected: true };
    progress.sentPackets = progress.highestSentPackets = this.sentPacketsAt(nowSeconds);
    // No path holds what was under way at a hand-over, so that has arrived.
    progress.receivedPackets = Math.max(progress.receivedPackets, this.start.sentPackets - progress.lostPackets);
    for (const path of this.dataPaths) {
      progress.receivedPackets += path.receivedPackets(nowSeconds);
      progress.lostPackets += path.lostPackets(nowSeconds);
      progress.delaySumSeconds += path.delaySumSeconds(nowSeconds);
    }
    progress.deliveredPackets = progress.receivedPackets;
    return progress;
  }

  losses(link: Link, nowSeconds: number): FlowLosses {
    const losses = { droppedPackets: 0, corruptedPackets: 0 };
    for (const { route, visits } of this.paths()) {
      const visit = visits[route.links.indexOf(link)];
      if (visit === undefined) continue;
      losses.droppedPackets += visit.dropped.at(nowSeconds);
      losses.corruptedPackets += visit.corrupted.at(nowSeconds);
    }
    return losses;
  }

  /** A source that stops within a step has sent to the step's end, and sends that much less when it starts again. */
  protected act(_receivedPackets: number): boolean {
    const { demand } = this.flow;
    const packets = offeredPackets(demand, this.grid.frontSeconds) - this.start.sentPackets - this.sent.total;
    if (packets > 0) this.send(packets);
    return packets > 0 || demand.packetsPerSecond > 0;
  }

  protected send(packets: number): void {
    this.sent.add(packets);
    for (const { path, share } of this.branches) path.send(packets * share);
  }

  /** The path among `known` for this traffic, made if there is none. */
  protected pathFor(known: RoutedTraffic[], route: Route, packetBytes: number, isEcnCapable: boolean): RoutedTraffic {
    const { flowId } = this.flow;
    let path = known.find(
      ({ route: other, traffic }) =>
        other === route &&
        traffic.packetBytes === packetBytes &&
        traffic.label.flowId === flowId &&
        traffic.isEcnCapable === isEcnCapable,
    );
    if (path === undefined) {
      path = new RoutedTraffic(
        this.grid,
        route,
        { label: labelOf(flowId, route), packetBytes, isEcnCapable },
        this.stationOf,
      );
      known.push(path);
    }
    return path;
  }

  private branchesNow(): { path: RoutedTraffic; share: number }[] {
    const { packetBytes, tcp } = this.flow;
    const isEcnCapable = tcp?.sender.usesEcn ?? false;
    return routeSharesOf(this.flow).map(({ route, share }) => ({
      path: this.pathFor(this.dataPaths, route, packetBytes, isEcnCapable),
      share,
    }));
  }

  private paths(): RoutedTraffic[] {
    return [...this.dataPaths, ...this.ackPaths];
  }
}
