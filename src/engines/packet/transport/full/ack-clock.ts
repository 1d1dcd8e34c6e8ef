import { type Clock, ClockEvent } from "../../../../network/clock.js";

/** It rests after so many ticks with no packet. Until then it keeps ns-2's turn among events due at the same time. */
const IDLE_TICKS = 32;

/** BSD's fast timer, at whose ticks delayed ACKs leave. Only a tick that someone waits for keeps the run alive. */
export class AckClock extends ClockEvent {
  private tickSeconds: number | undefined = undefined;
  private periodSeconds = 0;
  private ticksLeft = 0;

  constructor(
    private readonly clock: Clock,
    private readonly action: () => void,
  ) {
    super();
  }

  /** At each packet. The first tick is at a multiple of the period. */
  run(periodSeconds: number): void {
    this.periodSeconds = periodSeconds;
    this.ticksLeft = IDLE_TICKS;
    if (periodSeconds <= 0 || this.isPending) return;
    const { nowSeconds } = this.clock;
    this.tickSeconds ??= nowSeconds + (periodSeconds * (Math.trunc(nowSeconds / periodSeconds) + 1) - nowSeconds);
    // Period by period, as ns-2's rounding decides on which side of another event a tick falls.
    while (this.tickSeconds < nowSeconds) this.tickSeconds += periodSeconds;
    this.clock.watchAt(this, this.tickSeconds);
  }

  awaitTick(): void {
    if (this.booking.isWatcher) this.clock.scheduleInTurn(this, this.dueSeconds, this.order);
  }

  stop(): void {
    this.tickSeconds = undefined;
    this.clock.cancel(this);
  }

  fire(): void {
    this.action();
    this.tickSeconds = this.clock.nowSeconds + this.periodSeconds;
    if (--this.ticksLeft > 0) this.clock.watchAt(this, this.tickSeconds);
  }
}
