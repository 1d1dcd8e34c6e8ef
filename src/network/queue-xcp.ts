import type { QueueKinds } from "./queue.js";

export interface XcpSettings {
  readonly kind: "xcp";
  /** What the router shares out. It is told this, and need not be told the link's bandwidth. */
  readonly capacityBytesPerSecond: number;
  readonly xcpLane: QueueKinds["drop-tail"];
  readonly tcpLane: QueueKinds["red"];
  readonly otherLane: QueueKinds["red"];
  readonly routerId: number;
  /** When its timers first fire; ns-2 draws these so that routers are out of step. */
  readonly firstQueueSampleSeconds: number;
  readonly firstControlSeconds: number;
  readonly firstReportSeconds: number;
  /** 0 reports once in the longest round trip seen. */
  readonly reportIntervalSeconds: number;
  /** Flows with lower ids are reported as mice, and the others as elephants. */
  readonly mouseCount: number;
  /** Takes each line of its own trace. */
  readonly log: ((name: string, timeSeconds: number, value: number) => void) | undefined;
}

/** XCP's congestion header, found as `xcp` on a packet's protocol header. */
export interface XcpFields {
  /** Routers queue an ACK with the data, and leave its fields alone. */
  readonly isAck: boolean;
  /** 0 until the sender has measured it. */
  readonly roundTripSeconds: number;
  /** The round trip over the window. */
  readonly secondsPerPacket: number;
  /** The change of rate that the sender asks for. Each router may lower it. */
  deltaBytesPerSecond: number;
  /** The last router that did. */
  controllingRouter: number;
  /** What the routers granted to the packets that this one answers. */
  readonly returnedBytesPerSecond: number;
}
