// What the equations are made of. Between steps these are objects; `Layout` copies them into columns.
import { meanLossRatio } from "../../../models/errors/fluid-loss.js";
import type { RoundTripMix } from "../../../models/pool/clumping.js";
import type { FluidQueueLaw } from "../../../models/queues/fluid-queue-law.js";
import type { PoolCoefficients, PoolLaw } from "../../../models/tcp/congestion-control.js";
import type { TcpEnds } from "../../../models/tcp/ends.js";
import type { ErrorModel } from "../../../network/error-model.js";
import type { Link } from "../../../network/topology.js";

export function passesNothing(link: Link): boolean {
  return !link.isUp || !(link.bitsPerSecond > 0);
}

export function admitsNothing(law: FluidQueueLaw, packetBytes: number): boolean {
  if (law.scheduler || law.capacityBytes(packetBytes) > 0) return false;
  const state = new Float64Array(law.stateCount);
  return law.earlyRatio(state, 0, { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes }, packetBytes) >= 1;
}

/** A link's queue: one FIFO, or the lanes of a scheduler. */
export class Queue {
  /** Where its law's state is, or -1 until it has been laid out. */
  lawAt = -1;
  readonly lanes: Station[] = [];

  constructor(
    readonly link: Link,
    public law: FluidQueueLaw,
  ) {}
}

/** Where on its link a station lies. A "dead-end" is on none. */
export type Place = "dead-end" | "before-queue" | "queue" | "after-wire";

/** A place where packets wait or are lost: a FIFO, a lane, an error model or a dead end. */
export class Station {
  row = -1;
  backlogTrack = -1;
  markTrack = -1;
  /** For a lane, whose service is not known in advance. */
  leftTrack = -1;
  visits: Visit[] = [];
  /** What it sends while it has a backlog, and what it did before `serviceChangedSeconds`. */
  serviceBytesPerSecond = Infinity;
  earlierBytesPerSecond = Infinity;
  serviceChangedSeconds = -Infinity;

  // As at the end of the last step.
  packetBytes = 1000.5;
  arrivingBytesPerSecond = -0;
  dropRatio = -0;
  markRatio = -0;

  /** The pooled flows that send data through it. */
  readonly crowd: RoundTripMix = { flows: 0, rounds: -0, squares: -0 };
  noiseWidthBytes = -0;
  /** How far its next whole loss lies along its `EXPOSURE`. */
  nextLossExposure = NaN;
  /** The SYNs and their answers that it has seen, which are no fluid. */
  handshakePackets = 0;

  constructor(
    readonly id: number,
    readonly link: Link | undefined,
    readonly place: Place,
    readonly queue?: Queue,
    readonly laneId = -1,
    readonly errors?: ErrorModel,
  ) {}

  /** For a station that is no queue. */
  errorRatio(packetBytes: number): number {
    return this.errors ? meanLossRatio(this.errors, packetBytes) : 1;
  }

  /** It lets no packet of this size through, even when it is idle. */
  isClosed(packetBytes: number): boolean {
    if (!this.queue) return !this.errors?.marksInsteadOfDropping && this.errorRatio(packetBytes) >= 1;
    return passesNothing(this.queue.link) || admitsNothing(this.queue.law, packetBytes);
  }
}

/** One class's data or ACKs at one station. */
export class Visit {
  row = -1;
  /** Where its `REMOVED` and `IN_TRANSIT` sums are, or -1. */
  removedAt = -1;
  transitAt = -1;
  /** The whole packets that have been drawn as lost here. The equations take them out of what arrives next. */
  drawnPackets = 0;
  /** How much of its fluid must have overflowed for its flows to lose their next whole packet. */
  nextOverflowPackets = NaN;
  /** While its station is closed: when the first packet that finds it so was sent. */
  closedSinceSeconds = NaN;

  constructor(
    readonly owner: Traffic,
    readonly station: Station,
    readonly isData: boolean,
  ) {}

  get packetBytes(): number {
    return this.isData ? this.owner.kind.packetBytes : this.owner.kind.ackBytes;
  }

  /** Its early drops and errors are drawn as whole packets, and not taken as a share of its fluid. */
  get losesWholePackets(): boolean {
    if (this.station.errors?.kind === "list") return true;
    return this.isData && this.station.place !== "dead-end" && this.owner.isSingle;
  }
}

/** What flows have in common apart from their routes. */
export interface TrafficKind {
  readonly id: number;
  readonly packetBytes: number;
  readonly ackBytes: number;
  readonly acksPerPacket: number;
  readonly usesEcn: boolean;
  /** Undefined for open-loop flows. */
  readonly ends: TcpEnds | undefined;
}

/** A class whose rate follows from a window in the equations. */
export interface WindowPart {
  flows: number;
  /** The class has sent this, plus `flows` times what one flow has. */
  sentOffset: number;
  /** With empty queues, and the least that its flows have seen. */
  roundTripSeconds: number;
  minRoundTripSeconds: number;
  /** With the waits at the start of the step. */
  presentRoundTripSeconds: number;
  readonly mix: RoundTripMix;
  /** Without a law, it is one flow that no loss is near, and the window grows as `coefficients` says. */
  readonly law: PoolLaw | undefined;
  readonly coefficients: PoolCoefficients;
  /** Its state until it is laid out. */
  firstState: number[];
  /** The past of what its flows listen to. */
  readonly signalTracks: readonly [number, number];
}

/** A class of flows, as the equations see it. */
export interface Traffic {
  row: number;
  readonly kind: TrafficKind;
  /** Those of the data, and then those of the ACKs. */
  readonly visits: readonly Visit[];
  readonly dataStations: readonly Station[];
  /** Its flows have windows and losses of their own. */
  readonly isSingle: boolean;
  readonly window: WindowPart | undefined;
  /** What it sends, if it has no `window`. */
  readonly packetsPerSecond: number;
  /** Its flows that keep an even pace, so that only their phases make them queue. */
  readonly steadyFlows: number;
  /** The past of its `THROUGH` sum, or -1. */
  readonly throughTrack: number;
}
