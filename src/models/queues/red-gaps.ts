import { spacedProbability } from "./red-curves.js";
import type { RedSettings } from "./red.js";

/** Counts the arrivals since the last drop, by which RED spaces its drops evenly. */
export class DropGap {
  /** In bytes or packets, as the drops are spaced; negative while the queue is too short to drop early. */
  private length = -1;

  count(settings: RedSettings, packetBytes: number): void {
    if (this.length >= 0) this.length += settings.scalesByPacketSize ? packetBytes : 1;
  }

  /** The first arrival that finds the queue long is spared, and begins the count. */
  begins(settings: RedSettings, packetBytes: number): boolean {
    if (this.length >= 0) return false;
    this.length = 0;
    this.count(settings, packetBytes);
    return true;
  }

  chance(settings: RedSettings, probability: number, packetBytes: number): number {
    const unit = settings.scalesByPacketSize ? settings.meanPacketBytes : 1;
    const size = settings.scalesByPacketSize ? packetBytes : 1;
    return spacedProbability(probability, Math.floor(this.length / unit), settings.waitsBetweenDrops, size / unit);
  }

  dropped(): void {
    this.length = Math.min(this.length, 0);
  }

  stop(): void {
    this.length = -1;
  }
}
