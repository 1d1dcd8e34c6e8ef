import type { Checkpoint } from "../checkpoint.js";

interface Sending {
  readonly segment: number;
  readonly count: number;
  readonly firstSeconds: number;
  readonly gapSeconds: number;
}

/** When the segments that are not yet acknowledged were sent, as runs. */
export class SendTimes {
  private readonly sendings: Sending[] = [];

  add(segment: number, count: number, firstSeconds: number, lastSeconds: number): void {
    const gapSeconds = count > 1 ? (lastSeconds - firstSeconds) / (count - 1) : 0;
    this.sendings.push({ segment, count, firstSeconds, gapSeconds });
  }

  /** When a segment last left, or -Infinity. */
  secondsOf(segment: number): number {
    const sending = this.sendings.findLast((run) => run.segment <= segment && segment < run.segment + run.count);
    return sending ? sending.firstSeconds + (segment - sending.segment) * sending.gapSeconds : -Infinity;
  }

  /** The mean time at which the segments from one to another left. */
  meanSecondsOf(first: number, last: number): number {
    let [sumSeconds, packets] = [0, 0];
    for (const { segment, count, firstSeconds, gapSeconds } of this.sendings) {
      const [from, to] = [Math.max(first, segment), Math.min(last, segment + count - 1)];
      if (from > to) continue;
      sumSeconds += (to - from + 1) * (firstSeconds + ((from + to) / 2 - segment) * gapSeconds);
      packets += to - from + 1;
    }
    return sumSeconds / packets;
  }

  sendingsOf(segment: number): number {
    let sendings = 0;
    for (const run of this.sendings) if (run.segment <= segment && segment < run.segment + run.count) sendings++;
    return sendings;
  }

  forgetBelow(segment: number): void {
    const { sendings } = this;
    while (sendings.length > 0 && sendings[0].segment + sendings[0].count <= segment) sendings.shift();
  }

  saveTo(checkpoint: Checkpoint): void {
    checkpoint.keepList(this.sendings);
  }
}
