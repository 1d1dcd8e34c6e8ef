/** Flows that are alike in routes and settings. The figures are for each of them. */
export interface SteadyFlows {
  readonly from: number;
  readonly to: number;
  readonly flowId: number;
  readonly type: "tcp" | "udp";
  readonly count: number;
  /** With headers. */
  readonly sentBitsPerSecond: number;
  /** With headers, and without duplicates. */
  readonly goodputBitsPerSecond: number;
  readonly lossRatio: number;
  /** One way. Null if nothing arrives. */
  readonly delaySeconds: number | null;
}

export interface SteadyLink {
  readonly from: number;
  readonly to: number;
  /** What arrives, and what is sent, over its bandwidth. */
  readonly load: number;
  readonly utilisation: number;
  readonly queuePackets: number;
  /** Of the packets that arrive. */
  readonly lossRatio: number;
}

/** Where a set of flows would settle. */
export interface SteadyState {
  readonly hasConverged: boolean;
  readonly iterations: number;
  /** The largest share by which a queue's intake missed its service in the last iteration. */
  readonly imbalance: number;
  readonly flows: readonly SteadyFlows[];
  /** Those that carry anything. */
  readonly links: readonly SteadyLink[];
}
