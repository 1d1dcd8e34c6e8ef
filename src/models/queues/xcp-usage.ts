import type { XcpSettings } from "../../network/queue-xcp.js";
import type { QueuedPacket } from "./packet-queue.js";

/** The drops, queue and utilisation that an XCP router writes to its trace once in a round trip. */
export class XcpUsage {
  private reportedSeconds = 0;
  private intervalSeconds = 0.1;
  private longestRoundTripSeconds = 0;
  private reportedDrops = 0;
  private bytes = 0;
  // ns-2 never clears these two.
  private elephantBytes = 0;
  private mouseBytes = 0;

  count({ mouseCount }: XcpSettings, { bytes, flowId }: QueuedPacket, roundTripSeconds: number): void {
    this.longestRoundTripSeconds = Math.max(this.longestRoundTripSeconds, roundTripSeconds);
    this.bytes += bytes;
    if (mouseCount !== 0) this[flowId < mouseCount ? "mouseBytes" : "elephantBytes"] += bytes;
  }

  dueSeconds({ firstReportSeconds }: XcpSettings): number {
    return firstReportSeconds > this.reportedSeconds ? firstReportSeconds : this.reportedSeconds + this.intervalSeconds;
  }

  report(settings: XcpSettings, lane: { length: number; droppedPackets: number }): Record<string, number> {
    this.reportedSeconds = this.dueSeconds(settings);
    this.intervalSeconds = settings.reportIntervalSeconds || this.longestRoundTripSeconds || this.intervalSeconds;
    const capacityBytes = this.intervalSeconds * settings.capacityBytesPerSecond;
    const report = {
      d: lane.droppedPackets - this.reportedDrops,
      q: lane.length,
      u: this.bytes / capacityBytes,
      u_elep: this.elephantBytes / capacityBytes,
      u_mice: this.mouseBytes / capacityBytes,
    };
    this.reportedDrops = lane.droppedPackets;
    this.bytes = 0;
    return report;
  }
}
