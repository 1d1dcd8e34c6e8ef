import type { Clock } from "../../network/clock.js";
import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";

/** Counts one link's real packets. */
export class LinkTally {
  /** Its integrals lag. `read` brings them up to date. */
  readonly counters = zeroLinkCounters();
  private integratedUntilSeconds = 0;

  constructor(private readonly clock: Clock) {}

  get isHolding(): boolean {
    return this.counters.waitingPackets > 0;
  }

  arrived(bytes: number): void {
    this.counters.arrivedPackets++;
    this.counters.arrivedBytes += bytes;
  }

  departed(bytes: number): void {
    this.counters.departedPackets++;
    this.counters.departedBytes += bytes;
  }

  dropped(bytes: number): void {
    this.counters.droppedPackets++;
    this.counters.droppedBytes += bytes;
  }

  marked(): void {
    this.counters.markedPackets++;
  }

  queueGrew(packets: number, bytes: number): void {
    const counters = this.counters;
    this.integrate(counters);
    this.integratedUntilSeconds = this.clock.nowSeconds;
    counters.waitingPackets += packets;
    counters.waitingBytes += bytes;
  }

  /** A copy, so that reading does not change how the integrals round. */
  read(): LinkCounters {
    const copy = { ...this.counters };
    this.integrate(copy);
    return copy;
  }

  private integrate(counters: LinkCounters): void {
    if (counters.waitingPackets === 0) return;
    const seconds = this.clock.nowSeconds - this.integratedUntilSeconds;
    counters.waitingPacketSeconds += counters.waitingPackets * seconds;
    counters.waitingByteSeconds += counters.waitingBytes * seconds;
  }
}
