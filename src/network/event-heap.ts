/** What a heap orders: by time, and then by turn. */
export interface HeapEntry {
  dueSeconds: number;
  order: number;
  /** Its place in the heap, or -1. */
  slot: number;
}

/** A binary heap whose entries can be moved and removed. */
export class EventHeap<Entry extends HeapEntry> {
  /** The first is the earliest. */
  readonly entries: Entry[] = [];

  /** Adds an entry, or moves one whose time has changed. The comparisons are spelled out, as this is the busiest code. */
  put(entry: Entry): void {
    const { entries } = this;
    const { dueSeconds, order } = entry;
    let slot = entry.slot < 0 ? entries.push(entry) - 1 : entry.slot;
    while (slot > 0) {
      const parent = entries[(slot - 1) >> 1];
      if (parent.dueSeconds < dueSeconds || (parent.dueSeconds === dueSeconds && parent.order < order)) break;
      entries[(parent.slot = slot)] = parent;
      slot = (slot - 1) >> 1;
    }
    const size = entries.length;
    for (let below = 2 * slot + 1; below < size; below = 2 * slot + 1) {
      let child = entries[below];
      let seconds = child.dueSeconds;
      if (below + 1 < size) {
        const right = entries[below + 1];
        const rightSeconds = right.dueSeconds;
        if (rightSeconds < seconds || (rightSeconds === seconds && right.order < child.order)) {
          child = right;
          seconds = rightSeconds;
          below++;
        }
      }
      if (dueSeconds < seconds || (dueSeconds === seconds && order <= child.order)) break;
      entries[(child.slot = slot)] = child;
      slot = below;
    }
    entries[(entry.slot = slot)] = entry;
  }

  remove(entry: Entry): void {
    const last = this.entries.pop() as Entry;
    last.slot = entry.slot;
    entry.slot = -1;
    if (last !== entry) this.put(last);
  }
}
