import { type Clock, ClockEvent } from "../../../network/clock.js";

/**
 * A timer that is put off far more often than it fires, as a retransmission timer is at each ACK. Putting it off
 * leaves the event queue alone: it wakes at its old time and only then moves to its new one.
 */
export class Deadline extends ClockEvent {
  private targetSeconds = -0;
  private targetOrder = 0;
  private isAsleep = false;

  constructor(
    private readonly clock: Clock,
    private readonly action: () => void,
  ) {
    super();
  }

  setIn(delaySeconds: number): void {
    this.targetSeconds = this.clock.nowSeconds + delaySeconds;
    this.targetOrder = this.clock.takeOrder();
    if (this.isAsleep) return;
    if (!this.isPending || this.booking.isWatcher || this.targetSeconds < this.dueSeconds) this.moveToTarget();
  }

  cancel(): void {
    this.isAsleep = false;
    this.clock.cancel(this);
  }

  /** Leaves the clock until `wake`. For a timer that sets itself again for ever, and whose work nobody can see. */
  sleep(): void {
    this.isAsleep ||= this.isPending;
    this.clock.cancel(this);
  }

  /** Fires at each time that it has slept through, and goes back on the clock. */
  wake(): void {
    if (!this.isAsleep) return;
    const { clock } = this;
    const { nowSeconds } = clock;
    while (this.isAsleep && this.targetSeconds < nowSeconds) {
      clock.nowSeconds = this.targetSeconds;
      this.action();
      this.isAsleep &&= this.targetSeconds > clock.nowSeconds;
    }
    clock.nowSeconds = nowSeconds;
    if (!this.isAsleep) return;
    this.isAsleep = false;
    this.moveToTarget();
    clock.makeWatcher(this);
  }

  fire(): void {
    if (this.order === this.targetOrder) this.action();
    else this.moveToTarget();
  }

  private moveToTarget(): void {
    this.clock.scheduleInTurn(this, this.targetSeconds, this.targetOrder);
  }
}
