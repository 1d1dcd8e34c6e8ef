export interface DropTailSettings {
  readonly kind: "drop-tail";
  readonly limitPackets: number;
  /** The limit is then `limitPackets` times `meanPacketBytes`. */
  readonly countsBytes: boolean;
  readonly meanPacketBytes: number;
  readonly dropsFront: boolean;
}

/** The automatic values are already filled in. Thresholds count packets of the mean size. */
export interface RedSettings {
  readonly kind: "red";
  readonly limitPackets: number;
  readonly countsBytes: boolean;
  readonly meanPacketBytes: number;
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

/** Immutable and shared between links: an edit replaces the record. */
export type QueueSettings = DropTailSettings | RedSettings;

export interface Queue {
  settings: QueueSettings;
  /** Called at each arrival while variables are traced; reads them with `LinkControl.queueVariable`. */
  watcher: (() => void) | undefined;
}
