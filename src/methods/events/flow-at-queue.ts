import type { FlowLabel } from "../../models/queues/fluid-queue-law.js";
import type { LinkCounters } from "../../network/link-control.js";
import { Integral } from "./integral.js";
import type { Inlet, Wire } from "./wire.js";

/** One flow's cumulative curves at one queue, in bytes. */
export class FlowAtQueue {
  /** What is left after the error models in front of the queue. */
  readonly arrived = new Integral();
  readonly dropped = new Integral();
  readonly departed = new Integral();
  readonly corrupted = new Integral();
  /** What met a link that was down. As in ns-2, the queue does not count it. */
  readonly vanished = new Integral();
  /** The time integral of what waits. */
  readonly occupancy = new Integral();
  /** The delay since its source of what is departing, and its growth in a second. */
  delaySeconds = 0;
  delayGrowth = 0;

  constructor(
    readonly label: FlowLabel,
    readonly packetBytes: number,
    readonly inlet: Inlet,
    readonly wire: Wire,
  ) {}

  waitingBytes(timeSeconds: number): number {
    return Math.max(0, this.arrived.at(timeSeconds) - this.dropped.at(timeSeconds) - this.departed.at(timeSeconds));
  }

  addTo(counters: LinkCounters, timeSeconds: number): void {
    const { packetBytes } = this;
    const [arrived, departed, dropped, occupancy] = [this.arrived, this.departed, this.dropped, this.occupancy].map(
      (curve) => curve.at(timeSeconds),
    );
    const waiting = this.waitingBytes(timeSeconds);
    counters.arrivedBytes += arrived;
    counters.arrivedPackets += arrived / packetBytes;
    counters.departedBytes += departed;
    counters.departedPackets += departed / packetBytes;
    counters.droppedBytes += dropped;
    counters.droppedPackets += dropped / packetBytes;
    counters.waitingBytes += waiting;
    counters.waitingPackets += waiting / packetBytes;
    counters.waitingByteSeconds += occupancy;
    counters.waitingPacketSeconds += occupancy / packetBytes;
  }
}
