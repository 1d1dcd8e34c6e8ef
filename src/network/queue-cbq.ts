import type { FifoSettings } from "./queue.js";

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
