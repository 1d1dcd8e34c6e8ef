import type { Clock } from "../../network/clock.js";
import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";

/** Counts one link's real packets. */
export class LinkTally {
  /** Its integrals lag. `read` brings them up to date. */
  readonly counters = zeroLinkCounters();
  integratedUntilSeconds = -0;

  constructor(private readonly clock: Clock) {}

  get isHolding(): boolean {
    return this.counters.waitingPackets > 0;
  }

  arrived(bytes: number): void {
    this.counters.arrivedPackets++;
    this.counters.arrivedBytes += bytes;
  }

  /** A packet arrives and joins the queue. */
  enqueued(bytes: number): void {
    const counters = this.counters;
    this.integrateToNow();
    counters.arrivedPackets++;
    counters.arrivedBytes += bytes;
    counters.waitingPackets++;
    counters.waitingBytes += bytes;
  }

  /** A packet leaves the queue, for the wire if it `departs`. */
  dequeued(bytes: number, departs: boolean): void {
    const counters = this.counters;
    this.integrateToNow();
    counters.waitingPackets--;
    counters.waitingBytes -= bytes;
    if (!departs) return;
    counters.departedPackets++;
    counters.departedBytes += bytes;
  }

  dropped(bytes: number): void {
    this.counters.droppedPackets++;
    this.counters.droppedBytes += bytes;
  }

  marked(): void {
    this.counters.markedPackets++;
  }

  /** A copy, so that reading does not change how the integrals round. */
  read(): LinkCounters {
    const copy = { ...this.counters };
    this.integrate(copy);
    return copy;
  }

  private integrateToNow(): void {
    const { nowSeconds } = this.clock;
    if (this.counters.waitingPackets > 0 && nowSeconds > this.integratedUntilSeconds) this.integrate(this.counters);
    this.integratedUntilSeconds = nowSeconds;
  }

  private integrate(counters: LinkCounters): void {
    const seconds = this.clock.nowSeconds - this.integratedUntilSeconds;
    counters.waitingPacketSeconds += counters.waitingPackets * seconds;
    counters.waitingByteSeconds += counters.waitingBytes * seconds;
  }
}
