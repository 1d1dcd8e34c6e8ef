/** Something that happens at one simulated time. An event is on at most one clock, at most once. */
export abstract class ClockEvent {
  dueSeconds = 0;
  /** Breaks ties: as in ns-2, events due together fire in the order in which they were scheduled. */
  order = 0;
  heapSlot = -1;

  get isPending(): boolean {
    return this.heapSlot >= 0;
  }

  abstract fire(): void;
}

export class Timer extends ClockEvent {
  constructor(private readonly action: () => void) {
    super();
  }

  fire(): void {
    this.action();
  }
}

const EVENTS_PER_POLL = 4096;

/**
 * The one event queue of a run. The script's `at` events, packets and the fluid solver's steps all stand on it,
 * so callbacks and trace lines are in one time order.
 */
export class Clock {
  nowSeconds = 0;
  /** Called every few thousand events and after each fluid step. It may throw to end the run. */
  poll: () => void = () => {};
  /** Events fired since the clock last moved, for catching a script that never lets time pass. */
  eventsAtThisInstant = 0;
  /** The `order` of the event that is firing. */
  firingOrder = -1;

  private readonly heap: ClockEvent[] = [];
  private readonly watchers = new Set<ClockEvent>();
  private scheduled = 0;
  private isHalted = false;

  /** Schedules the event, or moves it if it is pending. */
  scheduleAt(event: ClockEvent, dueSeconds: number): void {
    this.scheduleInTurn(event, dueSeconds, this.scheduled++);
  }

  /** The turn among simultaneous events that one scheduled now would get, for an event that is scheduled later. */
  takeOrder(): number {
    return this.scheduled++;
  }

  scheduleInTurn(event: ClockEvent, dueSeconds: number, order: number): void {
    if (event.heapSlot >= 0) this.cancel(event);
    event.dueSeconds = dueSeconds;
    event.order = order;
    this.heap.push(event);
    this.siftUp(event, this.heap.length - 1);
  }

  /** ns-2 always adds a delay to the present, and traces match to the last bit only if we round as it does. */
  scheduleIn(event: ClockEvent, delaySeconds: number): void {
    this.scheduleAt(event, this.nowSeconds + delaySeconds);
  }

  /** Schedules an event that only looks on, such as a report's sampler: it does not keep the run alive. */
  watchAt(event: ClockEvent, dueSeconds: number): void {
    this.watchers.add(event);
    this.scheduleAt(event, dueSeconds);
  }

  cancel(event: ClockEvent): void {
    const slot = event.heapSlot;
    if (slot < 0) return;
    event.heapSlot = -1;
    const last = this.heap.pop() as ClockEvent;
    if (last === event) return;
    this.siftDown(last, slot);
    if (last.heapSlot === slot) this.siftUp(last, slot);
  }

  /** Fires events until none is left or one of them calls `halt`. */
  run(): void {
    this.isHalted = false;
    let untilPoll = EVENTS_PER_POLL;
    while (!this.isHalted && this.hasWork()) {
      const event = this.heap[0];
      this.cancel(event);
      if (event.dueSeconds > this.nowSeconds) {
        this.nowSeconds = event.dueSeconds;
        this.eventsAtThisInstant = 0;
      }
      this.eventsAtThisInstant++;
      this.firingOrder = event.order;
      event.fire();
      if (--untilPoll === 0) {
        untilPoll = EVENTS_PER_POLL;
        this.poll();
      }
    }
  }

  halt(): void {
    this.isHalted = true;
  }

  /** When the latest pending event is due, watchers apart: a guess at the run's end. It reads the whole queue. */
  lastDueSeconds(): number {
    let lastSeconds = this.nowSeconds;
    for (const event of this.heap) {
      if (event.dueSeconds > lastSeconds && !this.watchers.has(event)) lastSeconds = event.dueSeconds;
    }
    return lastSeconds;
  }

  private hasWork(): boolean {
    if (this.heap.length > this.watchers.size) return true;
    return this.heap.some((event) => !this.watchers.has(event));
  }

  private siftUp(event: ClockEvent, from: number): void {
    const heap = this.heap;
    let slot = from;
    while (slot > 0) {
      const parentSlot = (slot - 1) >> 1;
      const parent = heap[parentSlot];
      if (firesBefore(parent, event)) break;
      heap[slot] = parent;
      parent.heapSlot = slot;
      slot = parentSlot;
    }
    heap[slot] = event;
    event.heapSlot = slot;
  }

  private siftDown(event: ClockEvent, from: number): void {
    const heap = this.heap;
    const size = heap.length;
    let slot = from;
    for (let childSlot = 2 * slot + 1; childSlot < size; childSlot = 2 * slot + 1) {
      if (childSlot + 1 < size && firesBefore(heap[childSlot + 1], heap[childSlot])) childSlot++;
      const child = heap[childSlot];
      if (firesBefore(event, child)) break;
      heap[slot] = child;
      child.heapSlot = slot;
      slot = childSlot;
    }
    heap[slot] = event;
    event.heapSlot = slot;
  }
}

function firesBefore(a: ClockEvent, b: ClockEvent): boolean {
  return a.dueSeconds < b.dueSeconds || (a.dueSeconds === b.dueSeconds && a.order < b.order);
}
