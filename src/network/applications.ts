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
  readonly meanGapSeconds: number;
}

export type SourceSettings = CbrSettings | OnOffSettings | TelnetSettings;

/** A traffic generator. FTP is none: it only gives its agent commands. */
export interface Application {
  agent: Agent | undefined;
  settings: SourceSettings;
  random: RandomStream;
}
