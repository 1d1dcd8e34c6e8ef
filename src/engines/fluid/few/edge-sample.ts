import type { Inflow } from "./inflow.js";

/** At the edge of loss, this many fates are decided one by one before they stand for the rest. */
const SAMPLE_DECISIONS = 400;
/** And some more for each packet that waits, so that the queue has turned over. */
const DECISIONS_PER_WAITING = 4;
const MOST_DECISIONS = 3 * SAMPLE_DECISIONS;
const REACH_GROWTH = 1.25;
const KEPT_SHARE = 0.75;
/** A sample holds while the load stays within this share of what it was. */
const LOAD_DRIFT = 0.02;

function loadOf(arriving: readonly Inflow[], shareOf: (inflow: Inflow) => number = () => 1): number {
  return arriving.reduce(
    (load, inflow) => load + (shareOf(inflow) * inflow.transmissionSeconds) / inflow.gapSeconds,
    0,
  );
}

/** How the flows of a queue that keeps losing have fared, which bounds the cost of an overload at any bandwidth. */
export class EdgeSample {
  hasOverflowed = false;

  private inflows: readonly Inflow[] = [];
  private decisions = 0;
  /** How many times its own length it may stand for. It grows while the edge lasts. */
  private reach = 1;
  private usedPackets = 0;
  /** Admitted whole since the last overflow. */
  private calmPackets = 0;
  private load = 0.5;

  follow(inflows: readonly Inflow[]): void {
    this.inflows = inflows;
    this.leaveEdge();
  }

  leaveEdge(): void {
    this.reach = 1;
    this.forget(0);
  }

  record(inflow: Inflow, packets: number, isLost: boolean, isFull: boolean): void {
    if (++this.decisions > 2 * MOST_DECISIONS) this.forget(0);
    inflow.sampledPackets += packets;
    if (isLost) inflow.sampledLosses += packets;
    this.hasOverflowed ||= isFull;
    if (isFull) this.calmPackets = 0;
  }

  /** Counts packets that surely fit. An overflow that so many have followed says nothing of the next ones. */
  recordSafe(packets: number): void {
    this.calmPackets += packets;
    if (this.hasOverflowed && this.calmPackets > SAMPLE_DECISIONS) this.leaveEdge();
  }

  isComplete(waitingPackets: number): boolean {
    return this.decisions >= Math.min(MOST_DECISIONS, SAMPLE_DECISIONS + DECISIONS_PER_WAITING * waitingPackets);
  }

  /** How many more packets it may stand for, if these flows are still the ones sampled. */
  packetsCovered(arriving: readonly Inflow[]): number {
    const load = loadOf(arriving);
    if (this.usedPackets === 0) this.load = load;
    const left = this.reach * this.inflows.reduce((sum, inflow) => sum + inflow.sampledPackets, 0) - this.usedPackets;
    if (Math.abs(load - this.load) > LOAD_DRIFT * load) {
      this.leaveEdge();
      return 0;
    }
    if (left >= 1) return left;
    this.reach *= REACH_GROWTH;
    // Phases drift, so an old sample misleads. Under jitter there are none, and it takes noise out of the next.
    this.forget(arriving.some(({ hop }) => hop.traffic.jitterSeconds > 0) ? KEPT_SHARE : 0);
    return 0;
  }

  /** How many packets each flow loses: as it did in the sample, scaled so that a full queue stays full. */
  losses(arriving: readonly Inflow[], isFull: boolean, staysBusy: boolean): number[] {
    const ratioOf = ({ sampledPackets, sampledLosses, earlyRatio }: Inflow): number =>
      isFull && sampledPackets > 0 ? sampledLosses / sampledPackets : earlyRatio;
    const load = loadOf(arriving);
    const keptLoad = loadOf(arriving, (inflow) => 1 - ratioOf(inflow));
    const keptScale = isFull && keptLoad > 1 ? 1 / keptLoad : 1;
    const lostScale = isFull && staysBusy && keptLoad < 1 && load > 1 ? (load - 1) / (load - keptLoad) : 1;
    return arriving.map((inflow) => {
      const lost = inflow.lossRemainder + inflow.count * (1 - (1 - ratioOf(inflow) * lostScale) * keptScale);
      inflow.lossRemainder = lost % 1;
      this.usedPackets += inflow.count;
      return Math.floor(lost);
    });
  }

  private forget(keptShare: number): void {
    if (this.decisions === 0) return;
    this.decisions = this.usedPackets = 0;
    this.hasOverflowed = false;
    for (const inflow of this.inflows) {
      inflow.sampledPackets *= keptShare;
      inflow.sampledLosses *= keptShare;
    }
  }
}
