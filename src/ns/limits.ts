import { TclError } from "../tcl/errors.js";

export const MAX_NODES = 1_000_000;
/** Each direction counts. */
export const MAX_LINKS = 2_000_000;
/** Two to a flow. */
export const MAX_AGENTS = 2_000_000;
/** `at` events that wait to run. */
export const MAX_PENDING_EVENTS = 3_000_000;
/** `at` events that a running script schedules for the very instant that it is at. */
export const MAX_IMMEDIATE_EVENTS = 1_000_000;
/** Events of every kind, packets included, while the clock stands still. */
export const MAX_EVENTS_AT_ONE_INSTANT = 10_000_000;

/** Throws if one more would pass the limit. */
export function checkRoom(count: number, limit: number, things: string): void {
  if (count >= limit) throw new TclError(`too many ${things}: the limit is ${limit}`, { fatal: true });
}
