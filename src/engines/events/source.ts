import { type Clock, Timer } from "../../network/clock.js";
import type { Demand, FlowProgress, FluidFlow } from "../fluid/carrier.js";
import type { Path } from "./path.js";

/** Data that an application hands over at once enters the network over this time. */
const BURST_SECONDS = 1e-6;
/** A demand that moves by less has only been rounded. */
const LEAST_BURST_PACKETS = 1e-6;

/** An open-loop flow's sender, and every path that it has used. */
export class Source {
  readonly paths: Path[] = [];
  private path: Path | undefined;
  private bytesPerSecond = 0;
  private demand: Demand;

  constructor(
    private readonly flow: FluidFlow,
    private readonly start: Readonly<FlowProgress>,
    private readonly clock: Clock,
    private readonly createPath: (flow: FluidFlow) => Path,
  ) {
    this.demand = { packets: start.sentPackets, packetsPerSecond: 0, sinceSeconds: 0 };
  }

  /** Catches up with the flow's route and demand. */
  follow(): void {
    const { flow, clock } = this;
    if (!this.path?.suits(flow)) {
      this.stop();
      this.path = this.paths.find((path) => path.suits(flow));
      if (this.path === undefined) this.paths.push((this.path = this.createPath(flow)));
    }
    const sentPackets = this.sentPacketsAt(clock.nowSeconds);
    this.demand = flow.demand;
    this.sendAt(flow.demand.packetsPerSecond * flow.packetBytes);
    const burstPackets = this.sentPacketsAt(clock.nowSeconds) - sentPackets;
    if (burstPackets < LEAST_BURST_PACKETS) return;
    const { inlet } = this.path;
    const burstRate = (burstPackets * flow.packetBytes) / BURST_SECONDS;
    inlet.changeRate(burstRate);
    clock.scheduleIn(new Timer(() => inlet.changeRate(-burstRate)), BURST_SECONDS);
  }

  stop(): void {
    this.sendAt(0);
  }

  sentPacketsAt(timeSeconds: number): number {
    const { packets, packetsPerSecond, sinceSeconds } = this.demand;
    return packets + packetsPerSecond * (timeSeconds - sinceSeconds);
  }

  progress(): FlowProgress {
    const { nowSeconds } = this.clock;
    const progress = { ...this.start, isConnected: true };
    progress.sentPackets = progress.highestSentPackets = this.sentPacketsAt(nowSeconds);
    for (const path of this.paths) path.addTo(progress, nowSeconds);
    progress.deliveredPackets = progress.receivedPackets;
    return progress;
  }

  private sendAt(bytesPerSecond: number): void {
    if (bytesPerSecond !== this.bytesPerSecond) this.path?.inlet.changeRate(bytesPerSecond - this.bytesPerSecond);
    this.bytesPerSecond = bytesPerSecond;
  }
}
