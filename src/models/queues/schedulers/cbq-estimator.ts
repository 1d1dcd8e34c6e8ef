import type { CbqClass } from "../../../network/queue-cbq.js";

/** The idle time is averaged over this many packets. */
const MEMORY_PACKETS = 16;

/** Tells whether a class has lately sent more than its share, from the mean time by which its packets were early. */
export class CbqEstimator {
  /** The class is over its limit until then. */
  eligibleSeconds = 0;
  private meanIdleSeconds = 0;
  private lastFinishSeconds = 0;
  private isSuspended = false;

  charge(settings: CbqClass, packetBytes: number, nowSeconds: number, linkBitsPerSecond: number): void {
    const sendingSeconds = (8 * packetBytes) / linkBitsPerSecond;
    const finishSeconds = nowSeconds + sendingSeconds;
    const idleSeconds =
      finishSeconds - this.lastFinishSeconds - packetBytes / (settings.share * (linkBitsPerSecond / 8));
    this.lastFinishSeconds = finishSeconds;
    if (settings.share === 0) {
      this.eligibleSeconds = Infinity;
      return;
    }
    const mean = this.meanIdleSeconds + (idleSeconds - this.meanIdleSeconds) / MEMORY_PACKETS;
    this.meanIdleSeconds = Math.min(mean, settings.maxIdleSeconds);
    if (this.meanIdleSeconds > 0) return;
    this.eligibleSeconds = finishSeconds + sendingSeconds * (1 / settings.share - 1) + this.debtSeconds();
  }

  /** The class was passed over. That forgives its debt once, and costs it its extra delay. */
  suspend(settings: CbqClass, nowSeconds: number): void {
    if (this.isSuspended || this.eligibleSeconds - nowSeconds + settings.extraDelaySeconds <= 0) return;
    this.eligibleSeconds = this.eligibleSeconds + settings.extraDelaySeconds - this.debtSeconds();
    this.isSuspended = true;
  }

  resume(): void {
    this.isSuspended = false;
  }

  private debtSeconds(): number {
    return (1 - MEMORY_PACKETS) * this.meanIdleSeconds;
  }
}
