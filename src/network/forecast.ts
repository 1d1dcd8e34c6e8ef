import type { Agent } from "./agents.js";
import type { SourceSettings } from "./applications.js";

/** What a sender is given to send. */
export interface Demand {
  readonly agent: Agent;
  readonly fromSeconds: number;
  toSeconds: number;
  /** Infinity for FTP's `start`, and for a generator. */
  readonly bytes: number;
  readonly source?: SourceSettings;
}

/** What a script's pending events say of the run ahead. */
export interface Forecast {
  /** The first event that may end the run, or stop senders that it does not name outright. Infinity if there is none. */
  readonly horizonSeconds: number;
  /** Those that events spell out. Procs may add any others. */
  readonly demands: readonly Demand[];
  readonly setsPacketLevel: boolean;
}
