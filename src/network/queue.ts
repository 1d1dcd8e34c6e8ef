import type { ClassDeclaration, DeclaredVariable, Values } from "./declarations.js";
import type { Network } from "./network.js";
import type { DropTarget } from "./packet-events.js";

/** The settings of each kind of queue. The models' list of disciplines fills it in. */
export interface QueueKinds {}

/** Immutable and shared between links: an edit replaces the record. */
export type QueueSettings = QueueKinds[keyof QueueKinds];

/** What can stand inside another queue. */
export type FifoSettings = Extract<QueueSettings, { kind: "drop-tail" | "red" }>;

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
  dropTarget?: DropTarget | undefined;
  earlyDropTarget?: DropTarget | undefined;
  /** Set only while the engine is told of an edit: what the script asks of the packet rule. */
  request?: "reset" | "shrink" | "start" | undefined;
}

/** What a queue's settings may follow from, besides its variables. */
export interface QueueSurroundings {
  readonly network: Network;
  /** What the script has given by the class's `flowMethod`. */
  readonly byFlowId: ReadonlyMap<number, number>;
  defaultsOf(className: string): Values;
}

/** A queue's class, as scripts see it. */
export interface QueueDeclaration<Settings = QueueSettings> extends ClassDeclaration {
  /** Variables that the discipline keeps, and answers for by name. */
  readonly state?: Readonly<Record<string, DeclaredVariable>>;
  /** Those of `state` that `trace` can write to a file, in the order in which one arrival changes them. */
  readonly traceable?: readonly string[];
  /** Variables that take effect only when the run starts, and at `reset`. */
  readonly readAtReset?: readonly string[];
  /** Methods that each set the variable of their name, as `quantum` sets `quantum_`. */
  readonly setters?: readonly string[];
  /** A method that gives a flow id a number. `faultOf` says what is wrong with one, given those of all flows. */
  readonly flowMethod?: { readonly name: string; faultOf(value: number, all: number[]): string | undefined };
  /** No fluid follows it, so its link carries real packets. */
  readonly needsPackets?: boolean;
  /** Fills in what was left automatic: when the link is made, and at each reset. */
  fitted?<V extends Values>(values: V, bitsPerSecond: number, delaySeconds: number, isReset: boolean): V;
  /** Asked again after every edit. */
  settingsOf(values: Values, surroundings: QueueSurroundings): Settings;
}
