import { labelOf, type FlowLabel } from "../../models/queues/fluid-queue-law.js";
import type { Clock } from "../../network/clock.js";
import type { Link, Route } from "../../network/topology.js";
import type { FlowProgress, FluidFlow } from "../../engines/fluid/method.js";
import { FlowAtQueue } from "./flow-at-queue.js";
import type { Station } from "./station.js";
import { Inlet, type Ripples, Wire } from "./wire.js";

/** A flow along one route, with one packet size and flow id. After an edit, the old path drains. */
export class RoutedFlow {
  readonly label: FlowLabel;
  readonly packetBytes: number;
  readonly visits: FlowAtQueue[] = [];
  readonly inlet: Inlet;
  private readonly end: Inlet;
  private bytesPerSecond = 0;

  constructor(
    flow: FluidFlow,
    readonly route: Route,
    clock: Clock,
    ripples: Ripples,
    private readonly stationOf: (link: Link) => Station,
  ) {
    this.label = labelOf(flow.flowId, this.route);
    this.packetBytes = flow.packetBytes;
    this.end = new Inlet(clock);
    let next = this.end;
    for (const link of route.links.toReversed()) {
      const station = stationOf(link);
      const inlet = new Inlet(clock, station.disturb);
      this.visits.unshift(new FlowAtQueue(this.label, this.packetBytes, inlet, new Wire(clock, ripples, next)));
      station.visits.add(this.visits[0]);
      next = inlet;
    }
    this.inlet = next;
  }

  suits(flow: FluidFlow): boolean {
    return flow.packetBytes === this.packetBytes && flow.flowId === this.label.flowId;
  }

  sendAt(bytesPerSecond: number): void {
    if (bytesPerSecond !== this.bytesPerSecond) this.inlet.change(bytesPerSecond - this.bytesPerSecond);
    this.bytesPerSecond = bytesPerSecond;
  }

  leaveStations(): void {
    this.route.links.forEach((link, hop) => this.stationOf(link).remove(this.visits[hop]));
  }

  addTo(progress: FlowProgress, nowSeconds: number): void {
    const packets = this.end.bytes.at(nowSeconds) / this.packetBytes;
    const receivedPackets = this.route.arrives ? packets : 0;
    progress.receivedPackets += receivedPackets;
    if (this.route.arrives) progress.delaySumSeconds += this.end.delayByteSeconds.at(nowSeconds) / this.packetBytes;
    progress.lostPackets += packets - receivedPackets;
    for (const { dropped, corrupted, vanished } of this.visits) {
      const lostBytes = dropped.at(nowSeconds) + corrupted.at(nowSeconds) + vanished.at(nowSeconds);
      progress.lostPackets += lostBytes / this.packetBytes;
    }
  }
}
