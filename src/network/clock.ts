import { EventHeap } from "./event-heap.js";

/** An event's place on the clock. Events are of many classes and these of one, which keeps the clock's code fast. */
class Booking {
  // A field that starts as a whole number makes V8 discard its compiled code at the first fraction.
  dueSeconds = -0;
  order = 0;
  slot = -1;
  /** An event that has fired stays in its heap for a moment, as it is likely to be booked again. */
  isPending = false;
  /** It moves packets over a link. */
  isTransit = false;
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
    return this.booking.isPending;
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

  /** Nearly all events are a few links' transits. Apart from the many timers, they make a shallow heap. */
  private readonly transits = new EventHeap<Booking>();
  private readonly timers = new EventHeap<Booking>();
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

  scheduleInTurn({ booking }: ClockEvent, dueSeconds: number, order: number): void {
    if (booking.isWatcher) this.endWatch(booking);
    booking.dueSeconds = dueSeconds;
    booking.order = order;
    booking.isPending = true;
    (booking.isTransit ? this.transits : this.timers).put(booking);
  }

  /** `scheduleInTurn` for a transit, which never watches. */
  book(booking: Booking, dueSeconds: number, order: number): void {
    booking.dueSeconds = dueSeconds;
    booking.order = order;
    booking.isPending = true;
    this.transits.put(booking);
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
    if (!booking.isPending || booking.isWatcher) return;
    booking.isWatcher = true;
    this.pendingWatchers++;
  }

  cancel({ booking }: ClockEvent): void {
    if (!booking.isPending) return;
    if (booking.isWatcher) this.endWatch(booking);
    booking.isPending = false;
    (booking.isTransit ? this.transits : this.timers).remove(booking);
  }

  /** Fires events until none is left or one of them calls `halt`. */
  run(): void {
    this.isHalted = false;
    while (this.fireSome()) this.poll();
  }

  halt(): void {
    this.isHalted = true;
  }

  /** False if the run is over. */
  private fireSome(): boolean {
    const transits = this.transits.entries;
    const timers = this.timers.entries;
    for (let left = EVENTS_PER_POLL; left > 0; left--) {
      if (this.isHalted || transits.length + timers.length <= this.pendingWatchers) return false;
      let booking = transits.length > 0 ? transits[0] : timers[0];
      if (timers.length > 0) {
        const timer = timers[0];
        const lead = booking.dueSeconds - timer.dueSeconds;
        if (lead > 0 || (lead === 0 && timer.order < booking.order)) booking = timer;
      }
      if (booking.isPending) {
        booking.isPending = false;
        if (booking.dueSeconds > this.nowSeconds) {
          this.nowSeconds = booking.dueSeconds;
          this.eventsAtThisInstant = 0;
        }
        this.eventsAtThisInstant++;
        this.firingOrder = booking.order;
        // Two calls, so that V8 sees only the few classes of transit at the first.
        if (booking.isTransit) booking.event.fire();
        else this.fireTimer(booking);
      }
      if (!booking.isPending && booking.slot >= 0) (booking.isTransit ? this.transits : this.timers).remove(booking);
    }
    return true;
  }

  private fireTimer(booking: Booking): void {
    if (booking.isWatcher) this.endWatch(booking);
    booking.event.fire();
  }

  private endWatch(booking: Booking): void {
    booking.isWatcher = false;
    this.pendingWatchers--;
  }
}
