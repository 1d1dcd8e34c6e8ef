import { type Clock, Timer } from "../../network/clock.js";
import type { Delayer } from "../../network/topology.js";
import type { DisciplineLane } from "./discipline-lane.js";
import { Lane, type LaneOutlet } from "./lane.js";
import type { Packet } from "./packet.js";

/** A delayer's place for one packet, which it takes from the queue while the one before is still being sent. */
export class DelayerLane extends Lane {
  private held: Packet | undefined = undefined;
  private sentSeconds = -Infinity;
  private readonly allocation = new Timer(() => this.fire());

  constructor(
    clock: Clock,
    outlet: LaneOutlet,
    private readonly delayer: Delayer,
    private readonly queue: DisciplineLane,
  ) {
    super(clock, outlet);
  }

  take(packet: Packet): void {
    const { clock } = this;
    const { allocation } = this.delayer;
    this.held = packet;
    this.queue.occupy(Infinity);
    if (allocation && clock.nowSeconds - this.sentSeconds > allocation.idleSeconds.draw()) {
      clock.scheduleIn(this.allocation, Math.max(0, allocation.waitSeconds.draw()));
    } else this.fire();
  }

  fire(): void {
    if (this.isBusy || this.allocation.isPending || this.delayer.isBlocked) return;
    for (const packet of this.drain()) {
      this.sentSeconds = this.clock.nowSeconds;
      this.outlet.transmit(packet, this);
    }
    this.queue.release();
  }

  drain(): Packet[] {
    const { held } = this;
    this.held = undefined;
    return held ? [held] : [];
  }

  protected needsTurn(): boolean {
    return true;
  }
}
