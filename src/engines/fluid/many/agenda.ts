export interface Appointment {
  /** Its place on the agenda, or -1. */
  ticket: number;
  /** Infinity while there is nothing to do. */
  dueSeconds: number;
}

/**
 * Things to do, each at its own time. They do not affect each other within a slice, and most fall due every few
 * slices, so going through all of them for each slice is cheaper than keeping them in order.
 */
export class Agenda<Entry extends Appointment> {
  /** Nothing is due before this. */
  nextDueSeconds = Infinity;
  private readonly entries: Entry[] = [];

  /** `act` may schedule the entry again. */
  constructor(private readonly act: (entry: Entry, dueSeconds: number) => void) {}

  schedule(entry: Entry, dueSeconds: number): void {
    entry.dueSeconds = dueSeconds;
    if (entry.ticket < 0) entry.ticket = this.entries.push(entry) - 1;
    if (dueSeconds < this.nextDueSeconds) this.nextDueSeconds = dueSeconds;
  }

  cancel(entry: Entry): void {
    entry.dueSeconds = Infinity;
  }

  /** Acts on one entry for as long as it is due before this time. */
  advance(entry: Entry, endSeconds: number): void {
    while (entry.dueSeconds < endSeconds) {
      const { dueSeconds } = entry;
      entry.dueSeconds = Infinity;
      this.act(entry, dueSeconds);
    }
  }

  advanceAll(endSeconds: number): void {
    if (this.nextDueSeconds >= endSeconds) return;
    const { entries } = this;
    let kept = 0;
    let nextDueSeconds = Infinity;
    for (const entry of entries) {
      if (entry.dueSeconds < endSeconds) this.advance(entry, endSeconds);
      entry.ticket = entry.dueSeconds < Infinity ? kept++ : -1;
      if (entry.ticket >= 0) entries[entry.ticket] = entry;
      if (entry.dueSeconds < nextDueSeconds) nextDueSeconds = entry.dueSeconds;
    }
    entries.length = kept;
    this.nextDueSeconds = nextDueSeconds;
  }
}
