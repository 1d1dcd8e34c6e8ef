import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { INSTANT_SECONDS, UNNUMBERED } from "../../../models/few/train.js";
import type { Demand, FlowProgress, FluidFlow } from "../carrier.js";
import { drain, type Ends, offeredBy, offerSeconds, type Source, wholePackets } from "./source.js";

/** Sends at the rate of its demand, whatever becomes of it. */
export class OpenSource implements Source {
  readonly finishSeconds = Infinity;

  private demand: Demand;
  private packetBytes = 0;
  private sentPackets: number;
  private sinceSeconds = 0.5;

  constructor(
    flow: FluidFlow,
    progress: Readonly<FlowProgress>,
    private readonly ends: Ends,
  ) {
    this.demand = flow.demand;
    this.sentPackets = wholePackets(progress.sentPackets);
  }

  get nextSeconds(): number {
    return offerSeconds(this.demand, this.sentPackets);
  }

  configure(flow: FluidFlow, _resolutionSeconds: number, nowSeconds: number): void {
    this.demand = flow.demand;
    this.packetBytes = flow.packetBytes;
    this.sinceSeconds = nowSeconds;
  }

  advanceSender(frontSeconds: number): number {
    const { demand, sinceSeconds } = this;
    this.sendUpTo(
      Math.min(offeredBy(demand, sinceSeconds), offeredBy(demand, frontSeconds - 2 * INSTANT_SECONDS)),
      frontSeconds,
    );
    this.sendUpTo(offeredBy(demand, frontSeconds), frontSeconds);
    this.ends.sent.publish(frontSeconds);
    return frontSeconds;
  }

  advanceReceiver(frontSeconds: number): number {
    return drain(this.ends.arrived, frontSeconds);
  }

  synSecondsAfter(): number {
    return Infinity;
  }

  setWindow(): void {}

  read(progress: FlowProgress): void {
    progress.deliveredPackets = progress.receivedPackets;
    progress.highestSentPackets = progress.sentPackets;
  }

  saveTo(checkpoint: Checkpoint): void {
    checkpoint.keep(this);
  }

  /** A packet that is due at the front itself waits, as a change at that time may call it off. */
  private sendUpTo(offered: number, frontSeconds: number): void {
    const { demand, sinceSeconds } = this;
    const total = offerSeconds(demand, offered - 1) > frontSeconds - INSTANT_SECONDS ? offered - 1 : offered;
    if (total <= this.sentPackets || frontSeconds <= sinceSeconds) return;
    const firstSeconds = Math.max(sinceSeconds, offerSeconds(demand, this.sentPackets));
    const lastSeconds = Math.max(sinceSeconds, offerSeconds(demand, total - 1));
    this.ends.sent.add(firstSeconds, lastSeconds, total - this.sentPackets, 0, this.packetBytes, UNNUMBERED, 0);
    this.sentPackets = total;
  }
}
