import type { Agent } from "./agents.js";
import type { ErrorModel } from "./error-model.js";
import type { PacketObserver } from "./packet-events.js";
import type { Queue } from "./queue.js";

export interface NetworkNode {
  /** Its index in `Network.nodes`. */
  readonly id: number;
  readonly outgoing: Link[];
  /** By port. A detached agent leaves a hole. */
  readonly agents: (Agent | undefined)[];
}

/** One direction of a link, or the shared medium of a LAN. */
export interface Link {
  /** Its index in `Network.links`. */
  readonly id: number;
  readonly from: NetworkNode;
  readonly to: NetworkNode;
  bitsPerSecond: number;
  delaySeconds: number;
  cost: number;
  isUp: boolean;
  queue: Queue;
  /** `lossmodel`: what these drop takes no bandwidth. */
  errorsBeforeQueue: readonly ErrorModel[];
  /** `link-lossmodel`: these drop at the far end of the wire. */
  errorsAfterWire: readonly ErrorModel[];
  observers: readonly PacketObserver[];
}

/** The links that traffic takes now. Equal routes are one object, so they can be compared and used as keys. */
export interface Route {
  readonly id: number;
  /** May hold links that are down, which lose everything. */
  readonly links: readonly Link[];
  /** False if the traffic is lost after the last link: no onward route, a loop, or its hop limit. */
  readonly arrives: boolean;
}
