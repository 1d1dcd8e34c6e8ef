import type { CarriedBy } from "../network/carried-by.js";

/** Raised when a field changes its meaning or goes. New fields may come without it. */
export const RESULTS_VERSION = 1;

/** All that a run measured. `--json` writes exactly this. A figure that does not exist is null. */
export interface Results extends Measurements {
  readonly format: "fluidns-results";
  readonly version: number;
  readonly run: RunDescription;
  readonly nodes: readonly NodeDescription[];
}

export interface Measurements {
  readonly summary: Summary;
  readonly flows: readonly FlowResult[];
  readonly links: readonly LinkResult[];
  readonly series?: Series;
}

export interface RunDescription {
  readonly fluidnsVersion: string;
  readonly script: string;
  readonly args: readonly string[];
  /** The options given to the command. */
  readonly flags: readonly string[];
  /** The `--seed` that repeats the run, or null if it needs none. */
  readonly seed: number | null;
  /** `finished`, or `until` if the run was cut short. */
  readonly ending: string;
  readonly exitCode: number;
  readonly warnings: readonly string[];
}

export interface Summary {
  readonly simulatedSeconds: number;
  readonly flowCount: number;
  /** All delivered bits over the whole run. */
  readonly goodputBitsPerSecond: number;
  readonly lossRatio: number;
  readonly meanDelaySeconds: number | null;
  /** Jain's index of the flows' goodputs. */
  readonly fairness: number | null;
  /** Absent if nothing was sent, from ns-2's side of a comparison, and from the files of version 0.1.0. */
  readonly carriedBy?: CarriedBy;
}

export interface NodeDescription {
  readonly id: number;
  readonly label: string | null;
}

export interface FlowDescription {
  /** Unique within a run, unlike `flowId`. */
  readonly id: number;
  /** The script's `fid_`. */
  readonly flowId: number;
  /** Such as `tcp/newreno` or `udp`. */
  readonly type: string;
  readonly from: number;
  readonly fromPort: number;
  readonly to: number;
}

/** Bytes include headers, as in a trace. */
export interface FlowResult extends FlowDescription {
  readonly startSeconds: number;
  /** The last arrival. */
  readonly endSeconds: number;
  readonly sentPackets: number;
  readonly receivedPackets: number;
  readonly lostPackets: number;
  /** Without duplicates. */
  readonly deliveredBytes: number;
  /** Delivered bits from `startSeconds` to `endSeconds`. */
  readonly goodputBitsPerSecond: number;
  readonly lossRatio: number;
  /** One way. */
  readonly meanDelaySeconds: number | null;
  readonly carriedBy?: CarriedBy;
}

/** One direction of a link. */
export interface LinkDescription {
  readonly id: number;
  readonly from: number;
  readonly to: number;
  readonly queue: string;
  readonly bitsPerSecond: number;
  readonly delaySeconds: number;
  /** The script's `orient` hint, anticlockwise from the right. */
  readonly orientDegrees: number | null;
}

export interface LinkResult extends LinkDescription {
  readonly arrivedPackets: number;
  readonly departedPackets: number;
  readonly departedBytes: number;
  readonly droppedPackets: number;
  readonly markedPackets: number;
  readonly utilisation: number;
  readonly meanQueuePackets: number;
  readonly lossRatio: number;
}

export type Curve = readonly (number | null)[];

/** Rates, losses and queues are means over the interval that ends at each time. */
export interface Series {
  readonly intervalSeconds: number;
  readonly seconds: readonly number[];
  readonly flows: readonly FlowSeries[];
  /** Only the links that carried traffic. */
  readonly links: readonly LinkSeries[];
}

/** One flow's curves or, in a large network, those of all flows of one type between two nodes. */
export interface FlowSeries {
  readonly ids: readonly number[];
  /** Added up over the flows. */
  readonly goodputBitsPerSecond: Curve;
  /** Means over the flows, at each time. Null for what is not TCP. */
  readonly windowPackets: Curve;
  readonly roundTripSeconds: Curve;
  readonly lossRatio: Curve;
}

export interface LinkSeries {
  readonly id: number;
  readonly utilisation: Curve;
  readonly queuePackets: Curve;
  readonly lossRatio: Curve;
}
