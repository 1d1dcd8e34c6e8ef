import { EventHeap } from "./event-heap.js";

/** Something that happens at one simulated time. An event is on at most one clock, at most once. */
export abstract class ClockEvent {
  dueSeconds = 0;
  /** Its turn among events that are due together. */
  order = 0;
  /** Its entry in the clock's heap, or -1. */
  ticket = -1;

  get isPending(): boolean {
    return this.ticket >= 0;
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
  /** The turn of the event that is firing. As in ns-2, events due together fire in the order of their scheduling. */
  firingOrder = -1;

  private readonly heap = new EventHeap();
  /** By ticket. */
  private readonly events: (ClockEvent | undefined)[] = [];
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
    event.dueSeconds = dueSeconds;
    event.order = order;
    this.events[(event.ticket = this.heap.put(event.ticket, dueSeconds, order))] = event;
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
    const ticket = event.ticket;
    if (ticket < 0) return;
    event.ticket = -1;
    this.events[ticket] = undefined;
    this.heap.remove(ticket);
  }

  /** Fires events until none is left or one of them calls `halt`. */
  run(): void {
    const { heap, events } = this;
    this.isHalted = false;
    let untilPoll = EVENTS_PER_POLL;
    while (!this.isHalted && this.hasWork()) {
      const ticket = heap.pop();
      const event = events[ticket] as ClockEvent;
      events[ticket] = undefined;
      event.ticket = -1;
      if (heap.poppedSeconds > this.nowSeconds) {
        this.nowSeconds = heap.poppedSeconds;
        this.eventsAtThisInstant = 0;
      }
      this.eventsAtThisInstant++;
      this.firingOrder = heap.poppedTurn;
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
    for (const event of this.events) {
      if (event && event.dueSeconds > lastSeconds && !this.watchers.has(event)) lastSeconds = event.dueSeconds;
    }
    return lastSeconds;
  }

  private hasWork(): boolean {
    if (this.heap.size > this.watchers.size) return true;
    let pendingWatchers = 0;
    for (const watcher of this.watchers) if (watcher.isPending) pendingWatchers++;
    return this.heap.size > pendingWatchers;
  }
}
