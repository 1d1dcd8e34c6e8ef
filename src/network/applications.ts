import type { Agent } from "./agents.js";
import type { RandomStream } from "./random-stream.js";

export interface CbrSettings {
  readonly kind: "cbr";
  readonly bitsPerSecond: number;
  readonly messageBytes: number;
  readonly isJittered: boolean;
  readonly maxMessages: number;
}

export interface OnOffSettings {
  readonly kind: "exponential" | "pareto";
  readonly bitsPerSecond: number;
  readonly messageBytes: number;
  readonly burstSeconds: number;
  readonly idleSeconds: number;
  readonly shape: number;
}

export interface TelnetSettings {
  readonly kind: "telnet";
  /** 0 stands for the gaps between keystrokes that Danzig and Jamin measured. */
  readonly meanGapSeconds: number;
}

/** A source whose rate follows a Markov chain in continuous time. */
export interface MarkovSettings {
  readonly kind: "markov";
  readonly messageBytes: number;
  readonly stateBitsPerSecond: readonly number[];
  /** By the state that is left, then by the state that is entered. A missing entry is 0. */
  readonly jumpsPerSecond: readonly (readonly number[] | undefined)[];
  readonly firstState: number;
}

/** Messages as they were once recorded, each with the time before it. */
export interface RecordedSettings {
  readonly kind: "recorded";
  readonly gapsSeconds: readonly number[];
  readonly sizesBytes: readonly number[];
}

export type SourceSettings = CbrSettings | OnOffSettings | TelnetSettings | MarkovSettings | RecordedSettings;

/** A traffic generator. FTP is none: it only gives its agent commands. */
export interface Application {
  agent: Agent | undefined;
  settings: SourceSettings;
  random: RandomStream;
}
