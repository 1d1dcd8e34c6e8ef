const ANY_NODE = -1;

export type MeterKind = "Null" | "TSW2CM" | "TSW3CM" | "TokenBucket" | "srTCM" | "trTCM";

/** How an edge colours the traffic between two nodes. */
export interface DiffServPolicy {
  readonly sourceNode: number;
  readonly destinationNode: number;
  readonly meter: MeterKind;
  /** Green, yellow and red. A meter of two colours uses the first two. */
  readonly codePoints: readonly [number, number, number];
  readonly committedBytesPerSecond: number;
  readonly committedBurstBytes: number;
  readonly peakBytesPerSecond: number;
  /** The second bucket: srTCM's excess burst, or trTCM's peak burst. */
  readonly secondBurstBytes: number;
  readonly windowSeconds: number;
}

/** The RED settings of one drop precedence. Thresholds count packets. */
export interface DropPrecedence {
  readonly minThreshold: number;
  readonly maxThreshold: number;
  readonly maxProbability: number;
  readonly averagingWeight: number;
}

export interface PhysicalQueueSettings {
  /** What a precedence averages: itself and better ones, itself, or the whole queue. DROP averages nothing. */
  readonly mode: "RIO-C" | "RIO-D" | "WRED" | "DROP";
  readonly weight: number;
  /** Under priority service; 0 is no limit. */
  readonly maxBytesPerSecond: number;
  readonly precedences: readonly DropPrecedence[];
}

export interface PerHopBehaviour {
  readonly queue: number;
  readonly precedence: number;
}

export interface DiffServSettings {
  readonly kind: "diffserv";
  readonly isEdge: boolean;
  /** Of each physical queue. */
  readonly limitPackets: number;
  /** 0 if it was never given; averages then do not decay while a queue is idle. */
  readonly meanPacketBytes: number;
  readonly marks: boolean;
  readonly service: "RR" | "WRR" | "WIRR" | "PRI";
  readonly queues: readonly PhysicalQueueSettings[];
  readonly behaviours: ReadonlyMap<number, PerHopBehaviour>;
  /** The first that matches applies. A core has those of all edges, as fluid carries no code points. */
  readonly policies: readonly DiffServPolicy[];
}

/** The index of the policy for this traffic, or -1. */
export function policyIndexOf(
  policies: readonly DiffServPolicy[],
  sourceNode: number,
  destinationNode: number,
): number {
  return policies.findIndex(
    (policy) =>
      (policy.sourceNode === sourceNode || policy.sourceNode === ANY_NODE) &&
      (policy.destinationNode === destinationNode || policy.destinationNode === ANY_NODE),
  );
}
