import { type Clock, ClockEvent } from "../../../network/clock.js";

/**
 * A timer that is put off far more often than it fires, as a retransmission timer is at each ACK. Putting it off
 * leaves the event queue alone: it wakes at its old time and only then moves to its new one.
 */
export class Deadline extends ClockEvent {
  private targetSeconds = 0;
  private targetOrder = 0;

  constructor(
    private readonly clock: Clock,
    private readonly action: () => void,
  ) {
    super();
  }

  setIn(delaySeconds: number): void {
    this.targetSeconds = this.clock.nowSeconds + delaySeconds;
    this.targetOrder = this.clock.takeOrder();
    if (!this.isPending || this.booking.isWatcher || this.targetSeconds < this.dueSeconds) this.moveToTarget();
  }

  cancel(): void {
    this.clock.cancel(this);
  }

  fire(): void {
    if (this.order === this.targetOrder) this.action();
    else this.moveToTarget();
  }

  private moveToTarget(): void {
    this.clock.scheduleInTurn(this, this.targetSeconds, this.targetOrder);
  }
}
