import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { INSTANT_SECONDS, UNNUMBERED } from "../../../models/few/train.js";
import { labelOf } from "../../../models/queues/fluid-queue-law.js";
import type { Link } from "../../../network/topology.js";
import { DEFAULT_TOLERANCE } from "../../options.js";
import type { CarrierContext, FlowProgress, FluidFlow } from "../carrier.js";
import { Fates, type Hop, type Traffic } from "./hop.js";
import { OpenSource } from "./open-source.js";
import { Path, type Registry } from "./path.js";
import { resolutionOf } from "./resolution.js";
import { secondsPerByteOf } from "./server.js";
import { type Source, wholePackets } from "./source.js";
import type { Station } from "./station.js";
import { TcpSource } from "./tcp-source.js";
import { TfrcSource } from "./tfrc-source.js";

const ARRIVAL_TOTALS = ["receivedPackets", "deliveredPackets", "ackedPackets"] as const;

type Editable<T> = { -readonly [Key in keyof T]: T[Key] };

function newTraffic(key: number, role: Traffic["role"]): Editable<Traffic> {
  const label = { flowId: 0, sourceNode: 0, destinationNode: 0 };
  return {
    key,
    role,
    label,
    packetBytes: 0,
    roundTripSeconds: 0,
    resolutionSeconds: 0,
    jitterSeconds: 0,
    peakBytesPerSecond: 0,
    narrowest: undefined,
    timer: undefined,
    startOrder: 0,
  };
}

/** A flow with its two ends and its two paths. */
export class FollowedFlow implements Registry {
  readonly data: Path = new Path(this);
  readonly acks: Path = new Path(this);
  readonly source: Source;
  readonly fates = new Map<Link, Fates>();

  private readonly start: Readonly<FlowProgress>;
  private readonly progress: FlowProgress;
  private shown: FlowProgress | undefined;
  private readonly dataTraffic: Editable<Traffic>;
  private readonly ackTraffic: Editable<Traffic>;

  constructor(
    readonly flow: FluidFlow,
    progress: Readonly<FlowProgress>,
    private readonly context: CarrierContext,
    readonly stationOf: (link: Link) => Station,
  ) {
    const { nowSeconds } = context.clock;
    const { data, acks } = this;
    this.start = { ...progress };
    this.progress = { ...progress };
    this.dataTraffic = newTraffic(2 * flow.id, flow.tcp ? "data" : "open-loop");
    this.ackTraffic = newTraffic(2 * flow.id + 1, "acks");
    const ends = {
      sent: data.start.curve,
      arrived: data.end.curve,
      acksSent: acks.start.curve,
      acksArrived: acks.end.curve,
    };
    this.source = new (flow.tcp ? (flow.tcp.sender.tfrc ? TfrcSource : TcpSource) : OpenSource)(
      flow,
      this.start,
      ends,
      nowSeconds,
    );
    this.configure();
    if (!flow.tcp) this.spreadFlight(nowSeconds);
  }

  /** When the last of its traffic reaches an end, as far as is known. */
  get latestSeconds(): number {
    return Math.max(
      this.data.end.curve.lastSeconds,
      this.data.strayed.curve.lastSeconds,
      this.acks.end.curve.lastSeconds,
    );
  }

  fatesAt(link: Link): Fates {
    let fates = this.fates.get(link);
    if (!fates) this.fates.set(link, (fates = new Fates()));
    return fates;
  }

  hopAt(link: Link): Hop | undefined {
    for (const hop of this.data.hops) if (hop.link === link) return hop;
    for (const hop of this.acks.hops) if (hop.link === link) return hop;
    return undefined;
  }

  /** Takes up a new demand. Returns whether the links must be looked at again. */
  followDemand(): boolean {
    const { flow, dataTraffic } = this;
    const { packets, packetsPerSecond } = flow.demand;
    this.source.configure(flow, dataTraffic.resolutionSeconds, this.context.clock.nowSeconds);
    const isSteady = !flow.tcp && packets <= this.read().sentPackets + 1 && flow.gapVariability === 0;
    const peakBytesPerSecond = isSteady ? packetsPerSecond * flow.packetBytes : Infinity;
    if (!flow.tcp && packetsPerSecond > 0) {
      dataTraffic.timer = flow.demand;
      dataTraffic.startOrder = this.context.clock.firingOrder;
      // A uniform spread of this width has the variance of one gap.
      dataTraffic.jitterSeconds = Math.sqrt(12 * flow.gapVariability) / packetsPerSecond;
    }
    if (peakBytesPerSecond <= dataTraffic.peakBytesPerSecond) return false;
    dataTraffic.peakBytesPerSecond = peakBytesPerSecond;
    return true;
  }

  configure(): void {
    const { flow, data, acks, dataTraffic, ackTraffic } = this;
    const { clock, options } = this.context;
    dataTraffic.packetBytes = flow.packetBytes;
    ackTraffic.packetBytes = flow.tcp?.sink?.ackBytes ?? 0;
    dataTraffic.label = labelOf(flow.flowId, flow.dataRoute);
    if (flow.ackRoute) ackTraffic.label = labelOf(flow.flowId, flow.ackRoute);
    data.lay(flow.dataRoute, dataTraffic, clock.nowSeconds);
    acks.lay(flow.ackRoute, ackTraffic, clock.nowSeconds);
    const roundTripSeconds = data.latencySeconds(flow.packetBytes) + acks.latencySeconds(ackTraffic.packetBytes);
    const secondsPerByte = Math.max(0, ...flow.dataRoute.links.map(secondsPerByteOf));
    const narrowest = flow.dataRoute.links.find((link) => secondsPerByteOf(link) === secondsPerByte);
    const scale = Math.sqrt(options.tolerance / DEFAULT_TOLERANCE);
    dataTraffic.roundTripSeconds = ackTraffic.roundTripSeconds = roundTripSeconds;
    dataTraffic.resolutionSeconds = ackTraffic.resolutionSeconds =
      scale * resolutionOf(roundTripSeconds, narrowest, flow.packetBytes);
    if (flow.tcp) dataTraffic.jitterSeconds = flow.tcp.sender.sendJitterSeconds;
    ackTraffic.narrowest = narrowest;
    ackTraffic.peakBytesPerSecond = ackTraffic.packetBytes / (flow.packetBytes * secondsPerByte);
    this.followDemand();
  }

  leave(): void {
    const { nowSeconds } = this.context.clock;
    this.data.liftFrom(0, nowSeconds);
    this.acks.liftFrom(0, nowSeconds);
    for (const [link, fates] of this.fates) this.stationOf(link).forget(fates);
  }

  sentPacketsAt(timeSeconds: number): number {
    return wholePackets(this.start.sentPackets) + this.data.start.curve.packetsBy(timeSeconds);
  }

  sendSecondsOf(index: number): number {
    return this.data.start.curve.secondsOf(index - wholePackets(this.start.sentPackets)) + INSTANT_SECONDS;
  }

  read(): Readonly<FlowProgress> {
    const { progress, start, data } = this;
    const { nowSeconds } = this.context.clock;
    const [sent, arrived] = [data.start.moveTo(nowSeconds), data.end.moveTo(nowSeconds)];
    progress.sentPackets = wholePackets(start.sentPackets) + sent.dataPackets;
    progress.resentPackets = Math.round(start.resentPackets) + sent.resentPackets;
    progress.receivedPackets = wholePackets(start.receivedPackets) + arrived.dataPackets;
    progress.delaySumSeconds = start.delaySumSeconds + arrived.packetSeconds;
    progress.lostPackets = Math.round(start.lostPackets) + data.strayed.moveTo(nowSeconds).dataPackets;
    for (const fates of this.fates.values()) progress.lostPackets += fates.lostDataPackets(nowSeconds);
    this.source.read(progress, nowSeconds);
    const { shown } = this;
    if (shown) for (const total of ARRIVAL_TOTALS) progress[total] = Math.max(progress[total], shown[total]);
    return progress;
  }

  /** Solving a step again may move a few packets across the present, and totals must not fall for that. */
  holdTotals(): void {
    this.shown = { ...this.read() };
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    this.source.saveTo(checkpoint, nowSeconds);
    this.data.saveTo(checkpoint, nowSeconds);
    if (this.flow.tcp) this.acks.saveTo(checkpoint, nowSeconds);
    for (const fates of this.fates.values()) fates.saveTo(checkpoint, nowSeconds);
  }

  /** What an open-loop flow had under way arrives over the time of one passage. */
  private spreadFlight(nowSeconds: number): void {
    const { start, flow, data } = this;
    const count = wholePackets(start.sentPackets) - wholePackets(start.receivedPackets) - Math.round(start.lostPackets);
    if (count <= 0) return;
    const seconds = data.latencySeconds(flow.packetBytes);
    data.end.curve.add(
      nowSeconds + seconds / count,
      nowSeconds + seconds,
      count,
      0,
      flow.packetBytes,
      UNNUMBERED,
      seconds,
    );
  }
}
