import type { DiffServSettings } from "./queue-diffserv.js";
import type { SchedulerSettings } from "./queue-schedulers.js";
import type { XcpSettings } from "./queue-xcp.js";

export interface BufferSettings {
  readonly limitPackets: number;
  /** The limit is then `limitPackets` times `meanPacketBytes`. */
  readonly countsBytes: boolean;
  readonly meanPacketBytes: number;
}

export interface DropTailSettings extends BufferSettings {
  readonly kind: "drop-tail";
  readonly dropsFront: boolean;
}

/** The automatic values are already filled in. Thresholds count packets of the mean size. */
export interface RedSettings extends BufferSettings {
  readonly kind: "red";
  readonly minThresholdPackets: number;
  readonly maxThresholdPackets: number;
  readonly averagingWeight: number;
  readonly maxProbability: number;
  readonly scalesByPacketSize: boolean;
  readonly waitsBetweenDrops: boolean;
  readonly isGentle: boolean;
  readonly marks: boolean;
  /** From this probability up it drops even what it could mark. Infinity: only at the curve's end, and then all. */
  readonly markProbabilityLimit: number;
  /** Which packet a full queue gives up. */
  readonly victim: "tail" | "front" | "random";
  readonly adaptation: RedAdaptation | undefined;
}

export interface RedAdaptation {
  /** Feng's rule divides by `increase` on leaving the thresholds downwards, and multiplies on leaving upwards. */
  readonly rule: "floyd" | "feng";
  readonly intervalSeconds: number;
  readonly increase: number;
  readonly decreaseFactor: number;
  readonly lowestProbability: number;
  readonly highestProbability: number;
}

export interface PiSettings extends BufferSettings {
  readonly kind: "pi";
  readonly targetPackets: number;
  /** The gains on the queue's error now and at the sample before. */
  readonly presentGain: number;
  readonly previousGain: number;
  readonly samplesPerSecond: number;
  readonly scalesByPacketSize: boolean;
  readonly marks: boolean;
}

/** What REM and the virtual queue do about congestion. When they mark, they leave other packets alone. */
export interface MarkOnlySettings {
  readonly marks: boolean;
  /** Whether any sender in the network is ECN-capable. */
  readonly meetsEcn: boolean;
}

export interface RemSettings extends BufferSettings, MarkOnlySettings {
  readonly kind: "rem";
  readonly targetPackets: number;
  readonly priceGain: number;
  /** The probability is 1 - base^-price. */
  readonly base: number;
  readonly arrivalWeight: number;
  readonly intervalSeconds: number;
}

export interface VirtualQueueSettings extends BufferSettings, MarkOnlySettings {
  readonly kind: "virtual-queue";
  readonly initialCapacityShare: number;
  readonly bufferShare: number;
  readonly targetUtilisation: number;
  readonly dropsFront: boolean;
  readonly marksFront: boolean;
}

/** What can stand inside another queue. */
export type FifoSettings = DropTailSettings | RedSettings;

/** Immutable and shared between links: an edit replaces the record. */
export type QueueSettings =
  | FifoSettings
  | PiSettings
  | RemSettings
  | VirtualQueueSettings
  | SchedulerSettings
  | DiffServSettings
  | XcpSettings;

/** The variables of a FIFO under `--bounds`. */
export const BOUND_NAMES = [
  "leastWaitingBytes",
  "mostWaitingBytes",
  "leastDepartedBytes",
  "mostDepartedBytes",
] as const;

export interface Queue {
  settings: QueueSettings;
  /** Called at each arrival while variables are traced; reads them with `LinkControl.queueVariable`. */
  watcher: (() => void) | undefined;
}
