import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";
import type { StepGrid } from "./tally.js";

const NAMES = Object.keys(zeroLinkCounters()) as (keyof LinkCounters)[];

/** A link's counters at both ends of the last step. */
export class SteppedCounters {
  readonly front = zeroLinkCounters();
  private readonly back = zeroLinkCounters();
  private index = -1;

  constructor(private readonly grid: StepGrid) {}

  beginStep(): void {
    const { back, front } = this;
    this.index = this.grid.index;
    back.arrivedPackets = front.arrivedPackets;
    back.arrivedBytes = front.arrivedBytes;
    back.departedPackets = front.departedPackets;
    back.departedBytes = front.departedBytes;
    back.droppedPackets = front.droppedPackets;
    back.droppedBytes = front.droppedBytes;
    back.markedPackets = front.markedPackets;
    back.waitingPackets = front.waitingPackets;
    back.waitingBytes = front.waitingBytes;
    back.waitingPacketSeconds = front.waitingPacketSeconds;
    back.waitingByteSeconds = front.waitingByteSeconds;
  }

  /** Whatever has arrived, and is neither dropped nor waiting, has departed. */
  endStep(waitingPackets: number, waitingBytes: number): void {
    const { front, grid } = this;
    front.waitingPacketSeconds += ((front.waitingPackets + waitingPackets) / 2) * grid.stepSeconds;
    front.waitingByteSeconds += ((front.waitingBytes + waitingBytes) / 2) * grid.stepSeconds;
    front.waitingPackets = waitingPackets;
    front.waitingBytes = waitingBytes;
    front.departedPackets = front.arrivedPackets - front.droppedPackets - waitingPackets;
    front.departedBytes = front.arrivedBytes - front.droppedBytes - waitingBytes;
  }

  at(timeSeconds: number): LinkCounters {
    const { index, frontSeconds, stepSeconds } = this.grid;
    const counters = { ...this.front };
    const ahead = index === this.index ? Math.min(1, (frontSeconds - timeSeconds) / stepSeconds) : 0;
    if (ahead > 0) for (const name of NAMES) counters[name] += (this.back[name] - counters[name]) * ahead;
    return counters;
  }
}
