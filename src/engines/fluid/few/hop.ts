import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { Curve } from "../../../models/few/curve.js";
import { Meter } from "../../../models/few/meter.js";
import type { FlowLabel } from "../../../models/queues/fluid-queue-law.js";
import type { Link } from "../../../network/topology.js";
import type { Demand } from "../carrier.js";
import { TRACER_SLACK_SECONDS } from "./server.js";

export function newMeter(): Meter {
  return new Meter(new Curve());
}

/** "vanished" is lost to a link that is down, and "hidden" to an error model that tells no monitor. */
const FATES = ["dropped", "marked", "corrupted", "hidden", "vanished"] as const;
type Fate = (typeof FATES)[number];

/** What has befallen one flow at one link. Each curve is made when it is first needed. */
export class Fates {
  dropped: Meter | undefined = undefined;
  marked: Meter | undefined = undefined;
  corrupted: Meter | undefined = undefined;
  hidden: Meter | undefined = undefined;
  vanished: Meter | undefined = undefined;

  curveOf(fate: Fate): Curve {
    return (this[fate] ??= newMeter()).curve;
  }

  /** Whether a SYN meets this fate at this time. A SYN is in no count of packets. */
  befallsSyn(fate: Fate, timeSeconds: number): boolean {
    const curve = this[fate]?.curve;
    if (curve?.trains[0]?.cargo.kind !== "syn") return false;
    return curve.trains.some(
      (train) =>
        train.cargo.kind === "syn" &&
        train.countBy(timeSeconds + TRACER_SLACK_SECONDS) > train.countBy(timeSeconds - TRACER_SLACK_SECONDS),
    );
  }

  lostDataPackets(nowSeconds: number): number {
    let packets = 0;
    for (const meter of [this.dropped, this.corrupted, this.hidden, this.vanished]) {
      if (meter) packets += meter.moveTo(nowSeconds).dataPackets;
    }
    return packets;
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    checkpoint.keep(this);
    for (const fate of FATES) this[fate]?.saveTo(checkpoint, nowSeconds, false);
  }
}

/** What the links on its way may know about one direction of a flow. */
export interface Traffic {
  /** Decides ties, and seeds its jitter. */
  readonly key: number;
  readonly label: FlowLabel;
  readonly packetBytes: number;
  /** With empty queues. For open-loop traffic, one way. */
  readonly roundTripSeconds: number;
  /** The time scale below which its curves are smoothed. */
  readonly resolutionSeconds: number;
  /** Over how long a time each packet's real place is spread. */
  readonly jitterSeconds: number;
  /** The most that it can bring to its first link in a second. */
  readonly peakBytesPerSecond: number;
  /** The latest steady rate of an open-loop flow, and the turn on the clock at which that began. */
  readonly timer: Demand | undefined;
  readonly startOrder: number;
  /** For ACKs, the slowest link of the data that they answer. */
  readonly narrowest: Link | undefined;
  readonly role: "open-loop" | "data" | "acks";
}

/** One direction of a flow at one link. */
export class Hop {
  /** What the queue reads and writes. Screens stand between these and the hop's own two ends. */
  feed: Curve;
  wire: Curve;
  /** The curves that join its screens to each other and to the queue. */
  inner: Curve[] = [];
  /** What the entrance had counted before this hop existed. */
  readonly packetsBefore: number;
  readonly bytesBefore: number;
  /** The most that can leave in a second, as its station has last worked out. */
  peakBytesPerSecond = Infinity;

  constructor(
    readonly link: Link,
    readonly traffic: Traffic,
    readonly entrance: Meter,
    readonly exit: Curve,
    readonly fates: Fates,
    readonly previous: Hop | undefined,
  ) {
    this.feed = entrance.curve;
    this.wire = exit;
    this.packetsBefore = entrance.packets;
    this.bytesBefore = entrance.bytes;
  }

  addInner(): Curve {
    const curve = new Curve();
    this.inner.push(curve);
    return curve;
  }
}
