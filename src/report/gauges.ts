import type { FlowTotals } from "../network/agent-control.js";
import type { TcpState } from "../network/agents.js";
import type { CarriedBy } from "../network/carried-by.js";
import type { LinkCounters } from "../network/link-control.js";
import type { FlowDescription, LinkDescription } from "./results.js";

export interface FlowGauge {
  readonly description: FlowDescription;
  /** Flows with the same key share their curves. */
  readonly seriesKey: string | number;
  readonly startSeconds: number;
  /** Undefined if nothing has arrived. */
  lastArrivalSeconds(): number | undefined;
  totals(): Readonly<FlowTotals>;
  carriedBy?(): CarriedBy | undefined;
  tcpState(): Pick<TcpState, "cwndPackets" | "roundTripSeconds"> | undefined;
}

export interface LinkGauge {
  describe(): LinkDescription;
  counters(): Readonly<LinkCounters>;
  /** What the link could have carried so far. */
  capacityBits(): number;
}

/** The present counters of a simulation: our own, or those of ns-2 as its trace is read. The lists only grow. */
export interface Gauges {
  flows(): readonly FlowGauge[];
  links(): readonly LinkGauge[];
}
