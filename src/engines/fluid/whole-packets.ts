import type { RandomStream } from "../../network/random-stream.js";
import type { Link } from "../../network/topology.js";
import type { Flow } from "./flow.js";

type Fate = "dropped" | "corrupted" | "marked";

/** The whole packets that have met one fate at one link. */
interface Count {
  packets: number;
  /** How far into the next packet the fluid must be for a whole one to follow. */
  thresholdPackets: number;
  /** Where the fluid keeps no total: the ratios that its packets have met, added up. */
  expectedPackets: number;
}

/** Rounds what a flow's fluid loses to whole packets: one from each packet's worth, at a random place. */
export class WholePackets {
  private counts: Partial<Record<Fate, Map<Link, Count>>> = {};
  private lossEpoch = 0;

  constructor(
    readonly flow: Flow,
    protected readonly random: RandomStream,
  ) {}

  /** Whether this packet is the next to follow the fluid's total. */
  followsTotal(fate: Fate, link: Link, fluidPackets: number): boolean {
    if (!(fluidPackets > 0)) return false;
    const count = this.countOf(fate, link);
    if (fluidPackets - count.packets < count.thresholdPackets) return false;
    count.packets++;
    count.thresholdPackets = this.random.uniform();
    return true;
  }

  followsRatio(fate: Fate, link: Link, ratio: number): boolean {
    return ratio > 0 && this.followsTotal(fate, link, (this.countOf(fate, link).expectedPackets += Math.min(ratio, 1)));
  }

  /** Counts a packet that has been dropped ahead of its fluid. */
  countDrop(link: Link): void {
    this.countOf("dropped", link).packets++;
  }

  /** Starts level with the fluid's totals as they are now. */
  settle(links: readonly Link[]): void {
    for (const link of links) {
      const { droppedPackets = 0, corruptedPackets = 0 } = this.flow.method?.flowLosses(this.flow, link) ?? {};
      if (droppedPackets > 0) this.countOf("dropped", link).packets = Math.round(droppedPackets);
      if (corruptedPackets > 0) this.countOf("corrupted", link).packets = Math.round(corruptedPackets);
    }
  }

  private countOf(fate: Fate, link: Link): Count {
    if (this.lossEpoch !== this.flow.lossEpoch) [this.lossEpoch, this.counts] = [this.flow.lossEpoch, {}];
    const counts = (this.counts[fate] ??= new Map<Link, Count>());
    let count = counts.get(link);
    if (!count) counts.set(link, (count = { packets: 0, thresholdPackets: this.random.uniform(), expectedPackets: 0 }));
    return count;
  }
}
