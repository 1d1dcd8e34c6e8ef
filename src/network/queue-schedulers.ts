import type { DropTailSettings, FifoSettings } from "./queue.js";

/** Round robin by packets, over buckets chosen by source and destination node. */
export interface SfqSettings {
  readonly kind: "sfq";
  readonly limitPackets: number;
  readonly bucketCount: number;
}

/** Round robin by bytes, over buckets chosen by source node. */
export interface DrrSettings {
  readonly kind: "drr";
  readonly limitBytes: number;
  readonly bucketCount: number;
  readonly quantumBytes: number;
  /** Sixteen neighbouring nodes share a bucket. */
  readonly masksSource: boolean;
}

/** Equal shares for each flow id. */
export interface FqSettings {
  readonly kind: "fq";
  readonly lane: DropTailSettings;
}

interface PerFlowSettings<Kind> {
  readonly kind: Kind;
  readonly lane: DropTailSettings;
  readonly byFlowId: ReadonlyMap<number, number>;
}

/** By flow id, a weight; 1 if none is given. */
export type GpsSettings = PerFlowSettings<"gps">;
/** By flow id, a share of the link. Flows with none share one lane with what is left. */
export type IdlingSettings = PerFlowSettings<"idling">;
/** By flow id, a rank. The lowest goes first, equal ranks share a lane, and flows with none go last. */
export type PrioritySettings = PerFlowSettings<"priority">;

export interface CbqClass {
  /** An index into `CbqSettings.classes`, or -1. */
  readonly parent: number;
  readonly borrows: boolean;
  /** Of the link's bandwidth. */
  readonly share: number;
  /** The lowest goes first. */
  readonly priority: number;
  /** 1 for a leaf. */
  readonly level: number;
  readonly maxIdleSeconds: number;
  readonly extraDelaySeconds: number;
  /** Only a leaf has one. */
  readonly queue: FifoSettings | undefined;
}

export interface CbqSettings {
  readonly kind: "cbq";
  readonly isWeighted: boolean;
  readonly algorithm: "ancestor-only" | "top-level" | "formal";
  readonly maxPacketBytes: number;
  /** In the order of insertion. */
  readonly classes: readonly CbqClass[];
  readonly classOfFlowId: ReadonlyMap<number, number>;
}

/** A shaper, or with a limit of 0 a policer. */
export interface TokenBucketSettings {
  readonly kind: "token-bucket";
  readonly bitsPerSecond: number;
  readonly depthBits: number;
  readonly limitPackets: number;
}

export type SchedulerSettings =
  | SfqSettings
  | DrrSettings
  | FqSettings
  | GpsSettings
  | IdlingSettings
  | PrioritySettings
  | CbqSettings
  | TokenBucketSettings;
