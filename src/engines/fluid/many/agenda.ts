import { EventHeap } from "../../../network/event-heap.js";

export interface Appointment {
  /** Negative while it is not on the agenda. */
  ticket: number;
  dueSeconds: number;
}

/** Things to do, in order of time. Unlike the run's clock, it is worked through ahead of the present. */
export class Agenda<Entry extends Appointment> {
  private readonly heap = new EventHeap();
  private readonly entries: (Entry | undefined)[] = [];
  private turns = 0;
  /** Nothing is due before this. */
  private earliestSeconds = Infinity;

  get nextDueSeconds(): number {
    return this.earliestSeconds;
  }

  schedule(entry: Entry, dueSeconds: number): void {
    entry.dueSeconds = dueSeconds;
    entry.ticket = this.heap.put(entry.ticket, dueSeconds, this.turns++);
    this.entries[entry.ticket] = entry;
    this.earliestSeconds = Math.min(this.earliestSeconds, dueSeconds);
  }

  cancel(entry: Entry): void {
    if (entry.ticket < 0) return;
    this.heap.remove(entry.ticket);
    this.entries[entry.ticket] = undefined;
    entry.ticket = -1;
  }

  /** Takes off the first entry, if it is due before this time. */
  takeBefore(endSeconds: number): Entry | undefined {
    if (this.earliestSeconds >= endSeconds) return undefined;
    this.earliestSeconds = Infinity;
    if (this.heap.size === 0) return undefined;
    const ticket = this.heap.pop();
    const entry = this.entries[ticket] as Entry;
    this.entries[ticket] = undefined;
    entry.ticket = -1;
    this.earliestSeconds = entry.dueSeconds;
    if (entry.dueSeconds < endSeconds) return entry;
    this.schedule(entry, entry.dueSeconds);
    return undefined;
  }
}
