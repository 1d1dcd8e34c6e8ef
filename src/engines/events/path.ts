import { labelOf, type FlowLabel } from "../../models/queues/fluid-queue-law.js";
import type { Clock } from "../../network/clock.js";
import type { Link, Route } from "../../network/topology.js";
import type { FlowProgress, FluidFlow } from "../fluid/carrier.js";
import { Integral } from "./integral.js";
import { changedRate, type Inlet, Passage, type Ripples, Wire } from "./passage.js";
import type { Station } from "./station.js";

/** A flow along one route, with one packet size and flow id. After an edit, the old path drains. */
export class Path {
  readonly label: FlowLabel;
  readonly route: Route;
  readonly packetBytes: number;
  readonly passages: Passage[] = [];
  readonly inlet: Inlet;
  private readonly reachedEnd = new Integral();

  constructor(flow: FluidFlow, clock: Clock, ripples: Ripples, stationOf: (link: Link) => Station) {
    this.route = flow.dataRoute;
    this.label = labelOf(flow.flowId, this.route);
    this.packetBytes = flow.packetBytes;
    const { reachedEnd } = this;
    let next: Inlet = {
      changeRate: (change) => reachedEnd.setRate(clock.nowSeconds, changedRate(reachedEnd.rate, change)),
    };
    for (const link of this.route.links.toReversed()) {
      const station = stationOf(link);
      const passage: Passage = new Passage(
        this.label,
        this.packetBytes,
        new Wire(clock, ripples, next),
        station.disturb,
      );
      station.passages.push(passage);
      this.passages.unshift(passage);
      next = passage;
    }
    this.inlet = next;
  }

  suits(flow: FluidFlow): boolean {
    return flow.dataRoute === this.route && flow.packetBytes === this.packetBytes && flow.flowId === this.label.flowId;
  }

  addTo(progress: FlowProgress, nowSeconds: number): void {
    const packets = this.reachedEnd.at(nowSeconds) / this.packetBytes;
    const receivedPackets = this.route.arrives ? packets : 0;
    progress.receivedPackets += receivedPackets;
    progress.lostPackets += packets - receivedPackets;
    for (const passage of this.passages) {
      progress.lostPackets += (passage.dropped.at(nowSeconds) + passage.corrupted.at(nowSeconds)) / this.packetBytes;
      progress.delaySumSeconds += receivedPackets * passage.meanDelaySeconds(nowSeconds);
    }
  }
}
