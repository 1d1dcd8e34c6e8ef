import { meanDropRatio } from "../../models/errors/fluid-loss.js";
import { labelOf } from "../../models/queues/fluid-queue-law.js";
import type { Link, Route } from "../../network/topology.js";
import type { Gate } from "./gate.js";
import type { Site } from "./site.js";

export interface LegTraffic {
  readonly flowId: number;
  readonly packetBytes: number;
  readonly isEcnCapable: boolean;
  /** Of the flow's packets in this direction. */
  readonly share: number;
}

/** A flow's data or its ACKs along one route. */
export class Leg {
  readonly share: number;
  readonly wireSeconds: number = 0;
  // What `survey` found. The ratios are of what is sent.
  delaySeconds = 0.5;
  passingShare = 0.5;
  overflowRatio = 0.5;
  markRatio = 0.5;
  queueCount = 0;

  private readonly packetBytes: number;
  private readonly isEcnCapable: boolean;
  private readonly gates: Gate[] = [];
  /** Before each gate and after the last: the share that error models and dead links let through. */
  private readonly fixedShares: number[] = [];
  /** The share that each gate lets through. */
  private readonly gateShares: number[] = [];

  constructor(route: Route, traffic: LegTraffic, siteOf: (link: Link) => Site) {
    const { packetBytes } = traffic;
    const label = labelOf(traffic.flowId, route);
    this.share = traffic.share;
    this.packetBytes = packetBytes;
    this.isEcnCapable = traffic.isEcnCapable;
    let afterWire = 1;
    for (const link of route.links) {
      const site = siteOf(link);
      const isOpen = link.isUp && link.bitsPerSecond > 0 && !site.refusesAll(packetBytes);
      this.gates.push(site.gateOf(label));
      this.gateShares.push(0.5);
      this.fixedShares.push(isOpen ? afterWire * (1 - meanDropRatio(link.errorsBeforeQueue, packetBytes)) : 0);
      afterWire = 1 - meanDropRatio(link.errorsAfterWire, packetBytes);
      this.wireSeconds += link.delaySeconds + (isOpen ? (8 * packetBytes) / link.bitsPerSecond : 0);
    }
    this.fixedShares.push(route.arrives ? afterWire : 0);
  }

  survey(): void {
    const { gates, fixedShares, gateShares } = this;
    let passing = 1;
    let unmarked = 1;
    let overflow = 0;
    let waitSeconds = 0;
    let queueCount = 0;
    for (let hop = 0; hop < gates.length; hop++) {
      const gate = gates[hop];
      passing *= fixedShares[hop];
      gateShares[hop] = 1;
      if (gate.pressure === 0) continue;
      const early = gate.earlyRatioFor(this.packetBytes);
      const marked = this.isEcnCapable ? early * gate.markShare : 0;
      gateShares[hop] = (1 - early + marked) * (1 - gate.overflowRatio);
      overflow += passing * (1 - early + marked) * gate.overflowRatio;
      passing *= gateShares[hop];
      unmarked *= 1 - marked;
      waitSeconds += gate.waitSeconds;
      queueCount++;
    }
    this.passingShare = passing * fixedShares[gates.length];
    this.markRatio = this.passingShare * (1 - unmarked);
    this.overflowRatio = overflow;
    this.delaySeconds = this.wireSeconds + waitSeconds;
    this.queueCount = queueCount;
  }

  /**
   * Adds its traffic to each gate (Jansen et al., equations 1 and 3). The responses are the shares by which that
   * traffic falls for each second of waiting, and for each unit of loss ratio.
   */
  load(packetsPerSecond: number, waitResponse: number, lossResponse: number): void {
    const { gates, fixedShares, gateShares, packetBytes } = this;
    let packets = packetsPerSecond * this.share;
    for (let hop = 0; hop < gates.length; hop++) {
      const gate = gates[hop];
      packets *= fixedShares[hop];
      const bytes = packets * packetBytes;
      gate.arrivingPacketsPerSecond += packets;
      gate.arrivingBytesPerSecond += bytes;
      if (this.isEcnCapable) gate.markableBytesPerSecond += bytes;
      gate.waitResponse += bytes * waitResponse;
      gate.lossResponse += bytes * lossResponse;
      packets *= gateShares[hop];
      gate.acceptedPacketsPerSecond += packets;
      gate.acceptedBytesPerSecond += packets * packetBytes;
    }
  }
}
