import { type Agent, payloadBytesOf } from "../../network/agents.js";
import type { SourceSettings } from "../../network/applications.js";
import type { Demand } from "../../network/forecast.js";
import type { Link } from "../../network/topology.js";
import type { RoundTripPath } from "./packet-choice.js";

/** A link is a bottleneck if its senders would fill this much of it. */
const FULL_LOAD = 0.9;

export interface Sender {
  /** The first that it was given. */
  readonly demand: Demand;
  readonly path: RoundTripPath;
  /** Any that it has been part of. `Workload.islandOf` gives the present one. */
  readonly island: Island;
  /** How far its work has been estimated. */
  estimatedToSeconds: number;
  countedPackets: number;
}

/** Senders that share links, directly or through others, and the packet hops that they come to. */
export class Island {
  senders: Sender[] = [];
  estimatedHops = 0;
  countedHops = 0;
  isFluid = false;
  /** Why the fluid is unfit for it, once that has been found. */
  weakness: string | undefined = undefined;
  joinedTo: Island | undefined = undefined;
}

/** What is expected of a link. */
export class LinkLoad {
  senders = 0;
  /** What the senders would send, each alone. */
  wantedBits = 0;
  grantedBits = 0;
  fromSeconds = Infinity;
  toSeconds = 0;

  constructor(
    readonly link: Link,
    readonly island: Island,
  ) {}

  want(bits: number, fromSeconds: number, toSeconds: number): void {
    this.wantedBits += bits;
    this.fromSeconds = Math.min(this.fromSeconds, fromSeconds);
    this.toSeconds = Math.max(this.toSeconds, toSeconds);
  }

  get capacityBits(): number {
    return this.link.bitsPerSecond * (this.toSeconds - this.fromSeconds);
  }
}

/** The work that senders would make as packets, by island. */
export class Workload {
  readonly islands = new Set<Island>();
  /** By link id. */
  private readonly loads: (LinkLoad | undefined)[] = [];

  /** Makes one island of all that the path touches, and of the one given. */
  join({ dataLinks, ackLinks }: RoundTripPath, own?: Island): Island {
    let island = own && islandOf(own);
    for (const links of [dataLinks, ackLinks]) {
      for (const link of links) {
        const load = this.loads[link.id];
        if (load) island = this.merge(island, islandOf(load.island));
      }
    }
    if (!island) this.islands.add((island = new Island()));
    for (const links of [dataLinks, ackLinks]) {
      for (const link of links) {
        while (this.loads.length <= link.id) this.loads.push(undefined);
        this.loads[link.id] ??= new LinkLoad(link, island);
      }
    }
    return island;
  }

  /**
   * The hops that a demand adds up to the horizon, on a path that has been joined. TCP gets what earlier demands have
   * left of its links: that shares them unfairly, but comes to the right sum.
   */
  estimate(sender: Sender, demand: Demand, path: RoundTripPath, horizonSeconds: number): number {
    const { agent, fromSeconds } = demand;
    const toSeconds = Math.min(demand.toSeconds, horizonSeconds);
    const wantedPackets = toSeconds > fromSeconds ? packetsAlone(demand, path, toSeconds - fromSeconds) : 0;
    if (!(wantedPackets > 0 && wantedPackets < Infinity) || path.dataLinks.length === 0) return 0;
    const isNew = sender.estimatedToSeconds === 0;
    sender.estimatedToSeconds = Math.max(sender.estimatedToSeconds, toSeconds);
    const packetBits = packetBitsOf(demand);
    let packets = wantedPackets;
    for (const link of path.dataLinks) {
      const load = this.loads[link.id] as LinkLoad;
      if (isNew) load.senders++;
      load.want(wantedPackets * packetBits, fromSeconds, toSeconds);
      packets = Math.min(packets, Math.max(0, load.capacityBits - load.grantedBits) / packetBits);
    }
    for (const link of path.dataLinks) (this.loads[link.id] as LinkLoad).grantedBits += packets * packetBits;
    // A datagram that is dropped has still been sent.
    return packets * hopsOf(path) + (agent.kind === "tcp" ? 0 : wantedPackets - packets);
  }

  /** Adds packets that have been sent along the path that the sender takes now. */
  count(sender: Sender, path: RoundTripPath, packets: number, nowSeconds: number): void {
    const { demand, countedPackets } = sender;
    sender.countedPackets += packets;
    this.join(path, sender.island).countedHops += packets * hopsOf(path);
    if (nowSeconds <= sender.estimatedToSeconds) return;
    for (const link of path.dataLinks) {
      const load = this.loads[link.id] as LinkLoad;
      if (countedPackets === 0 && sender.estimatedToSeconds === 0) load.senders++;
      load.want(packets * packetBitsOf(demand), demand.fromSeconds, nowSeconds);
    }
  }

  /** The path's most overloaded link, if any is full. */
  bottleneckOf(path: RoundTripPath): LinkLoad | undefined {
    let bottleneck: LinkLoad | undefined;
    let highestLoad = FULL_LOAD;
    for (const link of path.dataLinks) {
      const load = this.loads[link.id] as LinkLoad;
      if (!(load.wantedBits / load.capacityBits > highestLoad)) continue;
      bottleneck = load;
      highestLoad = load.wantedBits / load.capacityBits;
    }
    return bottleneck;
  }

  private merge(a: Island | undefined, b: Island): Island {
    if (!a || a === b) return b;
    const [kept, gone] = a.senders.length >= b.senders.length ? [a, b] : [b, a];
    for (const sender of gone.senders) kept.senders.push(sender);
    kept.estimatedHops += gone.estimatedHops;
    kept.countedHops += gone.countedHops;
    kept.isFluid ||= gone.isFluid;
    kept.weakness ??= gone.weakness;
    gone.senders = [];
    gone.joinedTo = kept;
    this.islands.delete(gone);
    return kept;
  }
}

/** The island that this one has become part of. */
export function islandOf(island: Island): Island {
  while (island.joinedTo) island = island.joinedTo;
  return island;
}

/** Of a packet and its ACK. */
function hopsOf({ dataLinks, ackLinks }: RoundTripPath): number {
  return dataLinks.length + ackLinks.length;
}

export function packetBitsOf({ agent, source }: Demand): number {
  if (agent.kind === "tcp") return 8 * (agent.settings.payloadBytes + agent.settings.headerBytes);
  return 8 * Math.min(payloadBytesOf(agent), source && "messageBytes" in source ? source.messageBytes : Infinity);
}

function packetsAlone(demand: Demand, path: RoundTripPath, seconds: number): number {
  const { agent, source } = demand;
  const bytes = source ? generatedBytes(source, seconds) : demand.bytes;
  if (agent.kind !== "tcp") return (8 * bytes) / packetBitsOf(demand);
  return Math.min(
    bytes / agent.settings.payloadBytes,
    seconds * peakPacketsPerSecond(agent, packetBitsOf(demand), path),
  );
}

/** Sources with no rate or no end to read are left to be counted. */
function generatedBytes(source: SourceSettings, seconds: number): number {
  if (!("bitsPerSecond" in source) || seconds === Infinity) return 0;
  const bytes = (seconds * source.bitsPerSecond) / 8;
  if (source.kind === "cbr") return Math.min(bytes, source.maxMessages * source.messageBytes);
  return (bytes * source.burstSeconds) / (source.burstSeconds + source.idleSeconds);
}

function peakPacketsPerSecond(agent: Agent & { kind: "tcp" }, packetBits: number, path: RoundTripPath): number {
  let narrowest = Infinity;
  let roundTripSeconds = path.delaySeconds;
  let lossRatio = 0;
  for (const link of path.dataLinks) {
    narrowest = Math.min(narrowest, link.bitsPerSecond / packetBits);
    roundTripSeconds += packetBits / link.bitsPerSecond;
    lossRatio += randomLoss(link.errorsBeforeQueue, packetBits) + randomLoss(link.errorsAfterWire, packetBits);
  }
  // Mathis, Semke, Mahdavi and Ott (1997), equation 3.
  const windowPackets = Math.min(agent.settings.windowLimitPackets, Math.sqrt(1.5 / lossRatio));
  return Math.min(narrowest, windowPackets / roundTripSeconds);
}

function randomLoss(models: Link["errorsAfterWire"], packetBits: number): number {
  let ratio = 0;
  for (const model of models) {
    if (model.kind === "uniform" && model.isEnabled)
      ratio += model.ratePerUnit * (model.unit === "byte" ? packetBits / 8 : 1);
  }
  return ratio;
}
