import type { RoutingControl } from "./routing.js";
import type { Link } from "./topology.js";

/** Totals since the run began, and the queue now. Under fluid they need not be whole; the ns layer rounds. */
export interface LinkCounters {
  /** Drops included. */
  arrivedPackets: number;
  arrivedBytes: number;
  departedPackets: number;
  departedBytes: number;
  droppedPackets: number;
  droppedBytes: number;
  markedPackets: number;
  /** Without the packet on the wire. */
  waitingPackets: number;
  waitingBytes: number;
  /** The time integrals of the two above. */
  waitingPacketSeconds: number;
  waitingByteSeconds: number;
}

export function zeroLinkCounters(): LinkCounters {
  return {
    arrivedPackets: 0,
    arrivedBytes: 0,
    departedPackets: 0,
    departedBytes: 0,
    droppedPackets: 0,
    droppedBytes: 0,
    markedPackets: 0,
    waitingPackets: 0,
    waitingBytes: 0,
    waitingPacketSeconds: 0,
    waitingByteSeconds: 0,
  };
}

/** Any queue answers these for its real packets: how many have come, and when one last came or was asked for. */
export const REAL_ARRIVALS = "real arrivals";
export const LAST_VISIT_SECONDS = "last visit";

/** What an engine offers on links. After `Engine.start`, whoever edits a link says so at the same instant. */
export interface LinkControl {
  readonly routing: RoutingControl;
  /** Its bandwidth, delay, queue settings or error models were edited, or it is new. */
  settingsChanged(link: Link): void;
  /** Its `isUp` was flipped. */
  stateChanged(link: Link): void;
  observersChanged(link: Link): void;
  counters(link: Link): Readonly<LinkCounters>;
  /** A discipline's own variable by its ns-2 name, such as RED's `ave_`. */
  queueVariable(link: Link, name: string): number | undefined;
}
