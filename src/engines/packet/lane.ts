import { type Clock, ClockEvent } from "../../network/clock.js";
import type { Packet } from "./packet.js";

/** What a lane needs of its link. */
export interface LaneOutlet {
  /** Starts a packet's transmission. The outlet then calls the lane's `occupy`. */
  transmit(packet: Packet, lane: Lane): void;
  /** Takes a packet that was offered to the lane and will not be sent. */
  discard(packet: Packet): void;
}

/**
 * Packets waiting for a transmitter, which takes them one at a time. As an event it is the end of a transmission.
 * That event goes on the clock only if something waits for it, but in the turn that ns-2 gives it.
 */
export abstract class Lane extends ClockEvent {
  protected freeSeconds = -Infinity;
  private freeOrder = 0;

  constructor(
    protected readonly clock: Clock,
    protected readonly outlet: LaneOutlet,
  ) {
    super();
    this.booking.isTransit = true;
  }

  /** The transmitter is taken for this long. After Infinity, it is taken until it is released. */
  occupy(seconds: number): void {
    this.freeSeconds = this.clock.nowSeconds + seconds;
    this.freeOrder = this.clock.takeOrder();
    if (this.needsTurn()) this.fireWhenFree();
  }

  /** Goes on from another lane of the same link, whose packet may still be on the transmitter. */
  follow(other: Lane): void {
    if (other.freeSeconds > Math.max(this.freeSeconds, this.clock.nowSeconds))
      this.occupy(other.freeSeconds - this.clock.nowSeconds);
  }

  get idleSinceSeconds(): number | undefined {
    return this.isBusy ? undefined : this.freeSeconds;
  }

  /** Takes out all that waits. */
  abstract drain(): Packet[];

  /** Gives up all that waits. */
  flush(): void {
    for (const packet of this.drain()) this.outlet.discard(packet);
  }

  /** Whether anything is to be done when the transmitter falls free. */
  protected abstract needsTurn(): boolean;

  protected get isBusy(): boolean {
    const { nowSeconds, firingOrder } = this.clock;
    return this.freeSeconds > nowSeconds || (this.freeSeconds === nowSeconds && this.freeOrder > firingOrder);
  }

  protected fireWhenFree(): void {
    if (this.freeSeconds < Infinity) this.clock.book(this.booking, this.freeSeconds, this.freeOrder);
  }
}
