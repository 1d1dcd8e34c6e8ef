import type { FluidQueueLaw, QueueLoad } from "./fluid-queue-law.js";

/** The law of a queue that drops nothing until it is full. */
export abstract class StatelessLaw implements FluidQueueLaw {
  readonly stateCount = 0;

  abstract capacityBytes(packetBytes: number): number;

  initialise(): void {}

  earlyRatio(_state: Float64Array, _at: number, _load: QueueLoad, _packetBytes: number): number {
    return 0;
  }

  markShare(): number {
    return 0;
  }

  derive(): void {}

  variable(): undefined {
    return undefined;
  }
}
