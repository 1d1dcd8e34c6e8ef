import type { DropTarget, PacketView } from "./packet-events.js";
import type { RandomVariable } from "./random-stream.js";

interface ErrorModelBase {
  isEnabled: boolean;
  marksInsteadOfDropping: boolean;
  /** False once the script has given it a drop target of its own, which takes its drops out of traces and monitors. */
  reportsDrops: boolean;
  /** That target, if it does anything with them. */
  dropTarget?: DropTarget | undefined;
  /** If set, a packet that is hit goes on after this time. */
  delaySeconds?: number | undefined;
}

/** What a uniform model compares with its rate. */
interface ErrorVariable extends RandomVariable {
  /** The distribution function, by which a fluid loses as much as packets would. */
  shareBelow(threshold: number): number;
}

/** Each packet, or each byte, is hit independently. */
export interface UniformErrors extends ErrorModelBase {
  readonly kind: "uniform";
  unit: "packet" | "byte";
  ratePerUnit: number;
  /** Uniform draws from the default stream if absent. */
  variable: ErrorVariable | undefined;
  /** A copy of the draws to come, by which a fluid loses the packets that ns-2 would. One is given for each stream. */
  foreseeDraws?(): (() => number) | undefined;
}

/** Hits the packets at given positions, counted from 0 in packets or bytes. */
export interface ListedErrors extends ErrorModelBase {
  readonly kind: "list";
  unit: "packet" | "byte";
  /** In rising order. */
  positions: readonly number[];
}

/** Hits a burst of packets once in each period. The three lengths are in the model's unit. */
export interface PeriodicErrors extends ErrorModelBase {
  readonly kind: "periodic";
  unit: "packet" | "byte" | "second";
  period: number;
  offset: number;
  burstLength: number;
  /** From the offset on it hits all but one packet in each period. */
  isInverted?: boolean;
}

/** Alternates between a good spell, which loses nothing, and a bad one, which loses everything. */
export interface TwoStateErrors extends ErrorModelBase, Spells {
  readonly kind: "two-state";
}

export interface Spells {
  unit: "packet" | "byte" | "second";
  goodLength: SpellLength;
  badLength: SpellLength;
  /** If present, a bad spell loses only what these lose. */
  inBadSpells?: Spells;
}

export interface SpellLength extends RandomVariable {
  mean(): number;
}

/** A Markov chain that moves at each packet, with a model for each state. */
export interface MultiStateErrors extends ErrorModelBase {
  readonly kind: "multi-state";
  readonly states: readonly ErrorModel[];
  /** The chance of going from each state to each. */
  readonly transitions: readonly (readonly number[])[];
  readonly firstState: number;
  /** The chain stays in its first state for this long after the first packet. */
  readonly holdSeconds: number;
}

/** Hands each packet to another model by its header. A fluid has no headers, so its links carry real packets. */
interface SelectiveErrors extends ErrorModelBase {
  readonly kind: "selective";
  /** Undefined lets the packet pass. */
  modelFor(packet: PacketView): ErrorModel | undefined;
}

/** Settings only, edited in place. Each engine keeps its own place in a model's pattern. */
export type ErrorModel =
  | UniformErrors
  | ListedErrors
  | PeriodicErrors
  | TwoStateErrors
  | MultiStateErrors
  | SelectiveErrors;

/** Whether no fluid follows its pattern, so that its link must carry real packets. */
export function needsPackets(model: ErrorModel): boolean {
  if (model.dropTarget || model.delaySeconds !== undefined || (model.kind === "periodic" && model.isInverted))
    return true;
  return model.kind === "selective" || (model.kind === "two-state" && model.inBadSpells !== undefined);
}
