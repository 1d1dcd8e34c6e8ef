import { type Clock, ClockEvent } from "../../../../network/clock.js";

/** BSD's fast timer, at whose ticks delayed ACKs leave. Only a tick that someone waits for is an event. */
export class AckClock extends ClockEvent {
  private tickSeconds: number | undefined = undefined;
  /** Clocks that tick together do so in the order in which they were started. */
  private turn = 0;

  constructor(
    private readonly clock: Clock,
    private readonly action: () => void,
  ) {
    super();
  }

  /** Starts it at a multiple of the period, or brings it up to date. */
  run(periodSeconds: number): void {
    if (periodSeconds <= 0 || this.isPending) return;
    const { nowSeconds } = this.clock;
    if (this.tickSeconds === undefined) {
      this.tickSeconds = nowSeconds + (periodSeconds * (Math.trunc(nowSeconds / periodSeconds) + 1) - nowSeconds);
      this.turn = this.clock.takeOrder();
    } else {
      // Period by period, as ns-2's rounding decides on which side of another event a tick falls.
      while (this.tickSeconds <= nowSeconds) this.tickSeconds += periodSeconds;
    }
  }

  awaitTick(): void {
    if (this.tickSeconds === undefined || this.isPending) return;
    this.clock.scheduleInTurn(this, Math.max(this.clock.nowSeconds, this.tickSeconds), this.turn);
  }

  stop(): void {
    this.tickSeconds = undefined;
    this.clock.cancel(this);
  }

  fire(): void {
    this.action();
  }
}
