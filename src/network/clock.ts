import { EventHeap } from "./event-heap.js";

/** An event's place on the clock. Events are of many classes and these of one, which keeps the clock's code fast. */
class Booking {
  dueSeconds = 0;
  order = 0;
  /** Its entry in the clock's heap, or -1. */
  ticket = -1;
  /** It is pending, but does not keep the run alive. */
  isWatcher = false;

  constructor(readonly event: ClockEvent) {}
}

/** Something that happens at one simulated time. An event is on at most one clock, at most once. */
export abstract class ClockEvent {
  readonly booking = new Booking(this);

  get dueSeconds(): number {
    return this.booking.dueSeconds;
  }

  /** Its turn among events that are due together. */
  get order(): number {
    return this.booking.order;
  }

  get isPending(): boolean {
    return this.booking.ticket >= 0;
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
  private readonly bookings: (Booking | undefined)[] = [];
  private pendingWatchers = 0;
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
    this.book(event.booking, dueSeconds, order);
  }

  /** `scheduleInTurn` for the busiest callers. */
  book(booking: Booking, dueSeconds: number, order: number): void {
    if (booking.isWatcher) this.endWatch(booking);
    booking.dueSeconds = dueSeconds;
    booking.order = order;
    this.bookings[(booking.ticket = this.heap.put(booking.ticket, dueSeconds, order))] = booking;
  }

  /** ns-2 always adds a delay to the present, and traces match to the last bit only if we round as it does. */
  scheduleIn(event: ClockEvent, delaySeconds: number): void {
    this.scheduleAt(event, this.nowSeconds + delaySeconds);
  }

  /** Schedules an event that only looks on, such as a report's sampler: it does not keep the run alive. */
  watchAt(event: ClockEvent, dueSeconds: number): void {
    this.scheduleAt(event, dueSeconds);
    this.makeWatcher(event);
  }

  /** A pending event no longer keeps the run alive, until it is scheduled anew. */
  makeWatcher({ booking }: ClockEvent): void {
    if (booking.ticket < 0 || booking.isWatcher) return;
    booking.isWatcher = true;
    this.pendingWatchers++;
  }

  cancel({ booking }: ClockEvent): void {
    const ticket = booking.ticket;
    if (ticket < 0) return;
    if (booking.isWatcher) this.endWatch(booking);
    booking.ticket = -1;
    this.bookings[ticket] = undefined;
    this.heap.remove(ticket);
  }

  /** Fires events until none is left or one of them calls `halt`. */
  run(): void {
    const { heap, bookings } = this;
    this.isHalted = false;
    let untilPoll = EVENTS_PER_POLL;
    while (!this.isHalted && heap.size > this.pendingWatchers) {
      const ticket = heap.pop();
      const booking = bookings[ticket] as Booking;
      bookings[ticket] = undefined;
      booking.ticket = -1;
      if (booking.isWatcher) this.endWatch(booking);
      if (heap.poppedSeconds > this.nowSeconds) {
        this.nowSeconds = heap.poppedSeconds;
        this.eventsAtThisInstant = 0;
      }
      this.eventsAtThisInstant++;
      this.firingOrder = booking.order;
      booking.event.fire();
      if (--untilPoll === 0) {
        untilPoll = EVENTS_PER_POLL;
        this.poll();
      }
    }
  }

  halt(): void {
    this.isHalted = true;
  }

  private endWatch(booking: Booking): void {
    booking.isWatcher = false;
    this.pendingWatchers--;
  }
}
