// A FIFO that several flows share (Milidrag, Kesidis and Devetsikiotis, section 2.5): what leaves has the mix of
// flows that was arriving when it came.
import { Integral } from "./integral.js";
import type { FlowAtQueue } from "./flow-at-queue.js";

/** Fluid that got in while no flow changed. It ends where the next begins. */
interface Stretch {
  readonly startBytes: number;
  readonly startSeconds: number;
  readonly bytesPerSecond: number;
  readonly parts: readonly Part[];
}

/** One flow in a stretch, with the delay that it came with at the start. */
interface Part {
  readonly visit: FlowAtQueue;
  readonly share: number;
  readonly delaySeconds: number;
  readonly delayGrowth: number;
  readonly changeCount: number;
}

function partOf(visit: FlowAtQueue, arrivingBytesPerSecond: number, nowSeconds: number): Part {
  const { bytes, delayByteSeconds, changeCount } = visit.inlet;
  return {
    visit,
    share: visit.arrived.rate / arrivingBytesPerSecond,
    delaySeconds: delayByteSeconds.rateAt(nowSeconds) / bytes.rate,
    delayGrowth: delayByteSeconds.slope / bytes.rate,
    changeCount,
  };
}

export class FifoLane {
  /** The flows that are arriving now. */
  arrivals: FlowAtQueue[] = [];
  arrivingBytesPerSecond = 0;
  /** The mean size of what arrives, or last did. */
  packetBytes = 1;
  dropRatio = 0;

  private readonly entered = new Integral();
  private readonly left = new Integral();
  private stretches: Stretch[] = [];
  private head = 0;
  private isLastStretchOpen = false;

  waitingBytes(nowSeconds: number): number {
    return Math.max(0, this.entered.at(nowSeconds) - this.left.at(nowSeconds));
  }

  waitSeconds(nowSeconds: number): number {
    const bytes = this.waitingBytes(nowSeconds);
    return bytes > 0 ? bytes / this.left.rate : 0;
  }

  /** Forgets the fluid that has left. Positions within `slackBytes` of each other are the same. */
  settle(nowSeconds: number, slackBytes: number): void {
    const position = this.left.at(nowSeconds) + slackBytes;
    if (this.entered.at(nowSeconds) <= position) return this.empty(nowSeconds);
    while (this.head + 1 < this.stretches.length && this.stretches[this.head + 1].startBytes <= position) this.head++;
    if (2 * this.head > this.stretches.length) {
      this.stretches.splice(0, this.head);
      this.head = 0;
    }
  }

  empty(nowSeconds: number): void {
    for (const curve of [this.entered, this.left]) {
      curve.setRate(nowSeconds, 0);
      curve.add(-curve.at(nowSeconds));
    }
    this.stretches = [];
    this.head = 0;
    this.isLastStretchOpen = false;
  }

  measureArrivals(): void {
    let packetsPerSecond = 0;
    this.arrivingBytesPerSecond = 0;
    for (const { arrived, packetBytes } of this.arrivals) {
      this.arrivingBytesPerSecond += arrived.rate;
      packetsPerSecond += arrived.rate / packetBytes;
    }
    if (packetsPerSecond > 0) this.packetBytes = this.arrivingBytesPerSecond / packetsPerSecond;
  }

  /** Lets in this much of what arrives, the same share of every flow, and drops the rest. */
  admit(nowSeconds: number, bytesPerSecond: number): void {
    const { arrivals, arrivingBytesPerSecond } = this;
    this.dropRatio = arrivingBytesPerSecond > 0 ? 1 - bytesPerSecond / arrivingBytesPerSecond : 0;
    if (this.dropRatio > 0)
      for (const { arrived, dropped } of arrivals) dropped.addRate(nowSeconds, arrived.rate * this.dropRatio);
    this.entered.setRate(nowSeconds, bytesPerSecond);
    if (bytesPerSecond > 0 && !this.continuesLastStretch(bytesPerSecond)) {
      const startBytes = this.entered.at(nowSeconds);
      if (this.stretches.at(-1)?.startBytes === startBytes) this.stretches.pop();
      const parts = arrivals.map((visit) => partOf(visit, arrivingBytesPerSecond, nowSeconds));
      this.stretches.push({ startBytes, startSeconds: nowSeconds, bytesPerSecond, parts });
    }
    this.isLastStretchOpen = bytesPerSecond > 0;
  }

  /** Sends and drops from the head at these rates. */
  drain(nowSeconds: number, servedBytesPerSecond: number, droppedBytesPerSecond: number): void {
    const leaving = servedBytesPerSecond + droppedBytesPerSecond;
    this.left.setRate(nowSeconds, leaving);
    if (leaving === 0) return;
    if (droppedBytesPerSecond > 0) this.dropRatio = Math.min(1, droppedBytesPerSecond / this.entered.rate);
    const { startBytes, startSeconds, bytesPerSecond, parts } = this.stretches[this.head];
    // The head came this long after its stretch began, and that time runs at this pace.
    const offsetSeconds = (this.left.at(nowSeconds) - startBytes) / bytesPerSecond;
    const pace = leaving / bytesPerSecond;
    for (const { visit, share, delaySeconds, delayGrowth } of parts) {
      visit.departed.addRate(nowSeconds, servedBytesPerSecond * share);
      visit.dropped.addRate(nowSeconds, droppedBytesPerSecond * share);
      visit.delaySeconds = delaySeconds + delayGrowth * offsetSeconds + (nowSeconds - startSeconds - offsetSeconds);
      visit.delayGrowth = delayGrowth * pace + (1 - pace);
    }
  }

  /** Until it is empty or reaches its capacity, or the mix at its head changes. */
  secondsToNextChange(nowSeconds: number, capacityBytes: number, slackBytes: number): number {
    const waitingBytes = this.waitingBytes(nowSeconds);
    const growth = this.entered.rate - this.left.rate;
    const level = growth > 0 || waitingBytes > capacityBytes + slackBytes ? capacityBytes : 0;
    const toLevel = growth === 0 ? Infinity : (level - waitingBytes) / growth;
    const next = this.stretches.at(this.head + 1);
    return next ? Math.min(toLevel, (next.startBytes - this.left.at(nowSeconds)) / this.left.rate) : toLevel;
  }

  private continuesLastStretch(bytesPerSecond: number): boolean {
    const last = this.stretches.at(-1);
    return (
      this.isLastStretchOpen &&
      last?.bytesPerSecond === bytesPerSecond &&
      last.parts.length === this.arrivals.length &&
      last.parts.every(
        ({ visit, share, changeCount }, i) =>
          visit === this.arrivals[i] &&
          changeCount === visit.inlet.changeCount &&
          share === visit.arrived.rate / this.arrivingBytesPerSecond,
      )
    );
  }
}
