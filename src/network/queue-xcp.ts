import type { QueueKinds } from "./queue.js";

export interface XcpSettings {
  readonly kind: "xcp";
  /** What the router shares out. It is told this, and need not be told the link's bandwidth. */
  readonly capacityBytesPerSecond: number;
  readonly xcpLane: QueueKinds["drop-tail"];
  /** One for TCP and one for the rest. */
  readonly otherLanes: QueueKinds["red"];
  /** When the two timers first fire; ns-2 draws these so that routers are out of step. */
  readonly firstQueueSampleSeconds: number;
  readonly firstControlSeconds: number;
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
}
