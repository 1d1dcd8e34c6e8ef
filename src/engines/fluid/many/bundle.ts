import type { Link, Route } from "../../../network/topology.js";
import type { FlowClass, Traffic } from "./flow-class.js";
import type { Hop } from "./gates.js";
import { expectFractions } from "./number-storage.js";

export interface Course {
  readonly traffic: Traffic;
  readonly dataRoute: Route;
  readonly ackRoute: Route | undefined;
  readonly dataHops: readonly Hop[];
  readonly ackHops: readonly Hop[];
  /** -1 unless a queue on the way sorts packets by it. */
  readonly flowId: number;
}

/** No round trip is shorter, so that no rate is infinite. */
const SHORTEST_ROUND_TRIP_SECONDS = 1e-6;

/** Stands in for a bandwidth of 0, in the equations of a queue that nothing reaches. */
const DEAD_LINK_BYTES_PER_SECOND = 1e5;

export function passesNothing(link: Link): boolean {
  return !link.isUp || !(link.bitsPerSecond > 0);
}

export function bytesPerSecondOf(link: Link): number {
  return link.bitsPerSecond > 0 ? link.bitsPerSecond / 8 : DEAD_LINK_BYTES_PER_SECOND;
}

function transitSeconds(hops: readonly Hop[], packetBytes: number): number {
  let seconds = 0;
  for (const { link } of hops) seconds += link.delaySeconds + packetBytes / bytesPerSecondOf(link);
  return seconds;
}

/** The flows of a class that also take the same links. It keeps their sum, from which those links count. */
export class Bundle {
  flowClass!: FlowClass;
  flows = 0;
  pooledFlows = 0;
  /** With empty queues. */
  oneWaySeconds = 0;
  roundTripSeconds = 0;
  /** A data packet's time on the slowest link. */
  spacingSeconds = 0;
  /** The next younger bundle on the same course, whose pool is apart from this one's. */
  nextCohort: Bundle | undefined = undefined;
  /** A little above what it sends. */
  watchedPacketsPerSecond = 0;

  /** What the flows outside the pool have planned to send, as a line in time. */
  plannedPackets = 0;
  plannedPacketsPerSecond = 0;
  sendingFlows = 0;
  /** What the equations are given for them. It makes up for changes that fell within the slice before. */
  directPacketsPerSecond = 0;
  private directPackets = 0;
  private directLostPackets = 0;
  private directSinceSeconds = 0;
  private exposureSince = 0;
  private pooledSentOffset = 0;
  private pooledArrivingOffset = 0;

  constructor(
    readonly course: Course,
    readonly cohort: number,
  ) {
    this.measure();
    expectFractions(this, "flows", "pooledFlows", "cohort");
  }

  measure(): void {
    const { dataHops, ackHops, traffic } = this.course;
    this.oneWaySeconds = transitSeconds(dataHops, traffic.packetBytes);
    const backSeconds = transitSeconds(ackHops, traffic.ackBytes);
    this.roundTripSeconds = Math.max(SHORTEST_ROUND_TRIP_SECONDS, this.oneWaySeconds + backSeconds);
    this.spacingSeconds = 0;
    for (const { link } of dataHops) {
      this.spacingSeconds = Math.max(this.spacingSeconds, traffic.packetBytes / bytesPerSecondOf(link));
    }
  }

  /** A flow joins the pool or leaves it. */
  countPooled(change: 1 | -1, nowSeconds: number): void {
    this.pooledFlows += change;
    this.pooledSentOffset -= change * this.flowClass.sentAt(nowSeconds);
    this.pooledArrivingOffset -= change * this.flowClass.arrivingAt(nowSeconds);
  }

  /** Planned by then, and not given to the equations by then. */
  owedPackets(timeSeconds: number): number {
    return this.plannedPackets + this.plannedPacketsPerSecond * timeSeconds - this.directAt(timeSeconds);
  }

  setDirectRate(packetsPerSecond: number, nowSeconds: number): void {
    const exposure = this.flowClass.fullExposureAt(nowSeconds);
    this.directPackets = this.directAt(nowSeconds);
    this.directLostPackets += this.directPacketsPerSecond * (exposure - this.exposureSince);
    this.directSinceSeconds = nowSeconds;
    this.exposureSince = exposure;
    this.directPacketsPerSecond = packetsPerSecond;
  }

  /** Some of what was taken to get through will not. */
  lose(packets: number): void {
    this.directLostPackets += packets;
  }

  sentAt(timeSeconds: number): number {
    return this.ownAt(timeSeconds) + this.pooledSentOffset + this.pooledFlows * this.flowClass.sentAt(timeSeconds);
  }

  arrivingAt(timeSeconds: number): number {
    const { flowClass } = this;
    const lost =
      this.directLostPackets +
      this.directPacketsPerSecond * (flowClass.fullExposureAt(timeSeconds) - this.exposureSince);
    const pooled = this.pooledArrivingOffset + this.pooledFlows * flowClass.arrivingAt(timeSeconds);
    return this.ownAt(timeSeconds) - lost + pooled;
  }

  /** What the flows outside the pool have sent. Rounds are planned ahead of the clock, but open-loop flows are not. */
  private ownAt(timeSeconds: number): number {
    return this.directAt(timeSeconds) + (this.course.traffic.law ? 0 : this.owedPackets(timeSeconds));
  }

  private directAt(timeSeconds: number): number {
    return this.directPackets + this.directPacketsPerSecond * (timeSeconds - this.directSinceSeconds);
  }
}
