import type { FluidQueueLaw } from "../../models/queues/fluid-queue-law.js";
import { fluidLawOf } from "../../models/queues/index.js";
import type { ErrorModel } from "../../network/error-model.js";
import type { LinkCounters } from "../../network/link-control.js";
import type { QueueSettings } from "../../network/queue.js";
import type { Link } from "../../network/topology.js";
import type { Packet } from "../packet/packet.js";
import type { FluidQueue } from "../packet/plane.js";
import type { ActiveFlows } from "../fluid/active-flows.js";

/** A queue that holds less than this share of its limit drops by choice, not for want of room. */
const FULL_SHARE = 0.9;

/** Where whole packets meet one link's fluid. */
export abstract class SharedQueue implements FluidQueue {
  private lawSettings: QueueSettings | undefined = undefined;
  private cachedLaw: FluidQueueLaw | undefined = undefined;

  constructor(
    protected readonly link: Link,
    protected readonly flows: ActiveFlows,
  ) {}

  get treatsFlowsApart(): boolean {
    return this.law.scheduler !== undefined;
  }

  abstract admit(packet: Packet, laneWaitSeconds: number, real: Readonly<LinkCounters>): number;

  corrupts(_tracer: Packet, _model: ErrorModel): boolean {
    return false;
  }

  /** The wait behind a full queue. */
  protected longestWaitSeconds(packetBytes: number): number {
    return (8 * this.law.capacityBytes(packetBytes)) / this.link.bitsPerSecond;
  }

  protected hasRoom(waitSeconds: number, packetBytes: number): boolean {
    return this.law.stateCount > 0 && waitSeconds < FULL_SHARE * this.longestWaitSeconds(packetBytes);
  }

  protected get law(): FluidQueueLaw {
    if (this.lawSettings !== this.link.queue.settings) {
      this.lawSettings = this.link.queue.settings;
      this.cachedLaw = fluidLawOf(this.link);
    }
    return this.cachedLaw as FluidQueueLaw;
  }
}
