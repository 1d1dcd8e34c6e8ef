import type { Checkpoint } from "../../../models/few/checkpoint.js";
import type { FluidQueueLaw } from "../../../models/queues/fluid-queue-law.js";
import type { Link } from "../../../network/topology.js";
import type { QueueCondition, QueueHandover } from "../carrier.js";
import type { Hop } from "./hop.js";

/** A link with no bandwidth takes this long for a byte, which keeps every time finite. */
const SLOWEST_SECONDS_PER_BYTE = 1e9;
/** Every link takes at least this long, so that each round of a loop gets further than the one before. */
const LEAST_LATENCY_SECONDS = 1e-8;
const HEADER_BYTES = 40;

/** A tracer comes within this time of the fluid whose fate it shares. */
export const TRACER_SLACK_SECONDS = 1e-5;

export function secondsPerByteOf(link: Link): number {
  return link.bitsPerSecond > 0 ? Math.min(SLOWEST_SECONDS_PER_BYTE, 8 / link.bitsPerSecond) : SLOWEST_SECONDS_PER_BYTE;
}

export function latencyOf(link: Link, bytes: number): number {
  return Math.max(LEAST_LATENCY_SECONDS, bytes * secondsPerByteOf(link) + link.delaySeconds);
}

/** Nothing of these hops crosses the link sooner. A TCP's smallest packet is its header. */
export function leastLatencyOf(link: Link, hops: readonly Hop[]): number {
  return latencyOf(link, Math.min(HEADER_BYTES, ...hops.map((hop) => hop.traffic.packetBytes)));
}

export interface Backlog {
  waitingPackets: number;
  waitingBytes: number;
  waitingPacketSeconds: number;
  waitingByteSeconds: number;
}

/** A link's queue and transmitter: it moves each hop's traffic from its feed to its wire. */
export interface Server {
  /** Takes up the link's settings and these hops, at the clock's present. */
  configure(hops: readonly Hop[], law: FluidQueueLaw): void;
  /** Goes as far towards the front as its feeds are known, and returns where that is. */
  advance(frontSeconds: number): number;
  saveTo(checkpoint: Checkpoint, nowSeconds: number): void;
  /** Forgets what waits, when the link goes down. */
  flush(nowSeconds: number): void;
  /** Lets all that it holds of a hop out at once, when the hop is about to leave. */
  expel(hop: Hop, nowSeconds: number): void;
  adopt(queue: QueueHandover, nowSeconds: number): void;
  /** It holds traffic that is in no hop's curve. */
  readonly isHolding: boolean;

  readBacklog(backlog: Backlog, nowSeconds: number): void;
  readCondition(condition: QueueCondition, hop: Hop | undefined, nowSeconds: number): void;
  lawStateAt(nowSeconds: number): Float64Array;
  variable(name: string, nowSeconds: number): number | undefined;
}
