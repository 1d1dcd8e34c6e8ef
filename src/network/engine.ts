import type { AgentControl } from "./agent-control.js";
import type { Agent } from "./agents.js";
import type { CarriedBy } from "./carried-by.js";
import type { Clock } from "./clock.js";
import type { Warn } from "./errors.js";
import type { LinkControl } from "./link-control.js";
import type { Network } from "./network.js";
import type { RandomStream } from "./random-stream.js";

export interface EngineContext {
  readonly network: Network;
  readonly clock: Clock;
  /** The script's `defaultRNG`. Real packets draw from it as ns-2 does; fluid and tracers have streams of their own. */
  readonly defaultRandom: RandomStream;
  /** The script's `rtglibRNG`. */
  readonly routingRandom: RandomStream;
  readonly warn: Warn;
}

/**
 * A way to advance a network in time. It works by putting events on the context's clock; its owner runs the clock.
 * Reads answer for the clock's present, work before `start` too, and never change a result.
 */
export interface Engine {
  readonly links: LinkControl;
  readonly agents: AgentControl;
  /** Undefined if it has sent nothing. */
  carriedBy(sender: Agent): CarriedBy | undefined;
  /** Called once, at `$ns run`. */
  start(): void;
}

export type EngineFactory = (context: EngineContext) => Engine;
