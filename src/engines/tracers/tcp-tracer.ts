import { resendsLosses } from "../../models/tcp/ends.js";
import type { Clock } from "../../network/clock.js";
import { ECN_CAPABLE, ECN_ECHO, WINDOW_REDUCED } from "../../network/packet-events.js";
import type { RandomStream } from "../../network/random-stream.js";
import type { Link } from "../../network/topology.js";
import { offeredPackets, wholePackets } from "../fluid/flow.js";
import type { Connection } from "../fluid/agents/connection.js";
import { firstDataSequence } from "../fluid/agents/tcp-view.js";
import type { Packet } from "../packet/packet.js";
import type { PacketPlane } from "../packet/plane.js";
import { hideSequenceIfRenamed } from "../packet/transport/sequence-numbers.js";
import { dataHeaderOf, segmentOf, shownSequence, tracerTypeOf } from "./labels.js";
import { Leg } from "./leg.js";
import { SinkTracer } from "./sink-tracer.js";

/** Reading a class's totals for each packet would slow long traces down. */
const PACKETS_PER_LOOK = 8;

function sequenceOf(packet: Packet): number {
  return packet.hiddenSequence || packet.sequence;
}

/** A pool resends at once what it loses. Its tracers wait a round trip, but must not get far ahead in new numbers. */
const MOST_POOLED_HOLES = 2;

interface Hole {
  readonly sequence: number;
  /** When the lost tracer was sent. */
  readonly sentSeconds: number;
}

/**
 * Numbers a connection's tracers. The fluid says when one leaves; this says whether it is new, or fills a hole that a
 * lost tracer left.
 */
export class TcpTracer extends Leg {
  private readonly sink: SinkTracer;
  private readonly firstSequence: number;
  /** In rising order of sequence. */
  private readonly holes: Hole[] = [];
  private synsSent: number;
  private resentPackets: number;
  /** Those of them that filled no hole. */
  private needlessPackets: number;
  private nextNewSequence: number;
  private lastResentSequence = -1;
  private highestAck: number;
  /** A cut of the window answers for all that was sent below this. */
  private recoverySequence = 0;
  private showsCut = false;
  private isSynLost = false;

  constructor(
    private readonly connection: Connection,
    private readonly plane: PacketPlane,
    private readonly clock: Clock,
    random: RandomStream,
  ) {
    super(connection.flow, random);
    const progress = connection.flow.progress();
    this.firstSequence = firstDataSequence(connection.agent.settings);
    this.synsSent = progress.isConnected ? progress.synsSent : Math.max(0, progress.synsSent - 1);
    this.resentPackets = Math.round(progress.resentPackets);
    this.needlessPackets = Math.max(0, Math.round(progress.resentPackets - progress.lostPackets));
    this.nextNewSequence = this.firstSequence + wholePackets(progress.highestSentPackets);
    this.highestAck = this.nextNewSequence - 1;
    this.sink = new SinkTracer(connection, plane, clock, random, this.nextNewSequence, (ack) => this.takeAck(ack));
    this.settle(connection.flow.dataRoute.links);
  }

  /** Sends the SYNs that the fluid has sent. Returns whether the handshake is over. */
  followHandshake(): boolean {
    const progress = this.flow.progress();
    const { isConnected } = progress;
    // The first leaves at once, though the method may not have taken its step yet.
    const synsSent = Math.max(progress.synsSent, isConnected ? 0 : this.firstSequence);
    const { synBytes, usesEcn } = this.connection.agent.settings;
    // The fluid's SYN has got through where its tracer did not.
    if (isConnected && this.isSynLost) this.synsSent = Math.min(this.synsSent, synsSent - 1);
    for (; this.synsSent < synsSent; this.synsSent++) this.send(0, synBytes, usesEcn ? ECN_ECHO : 0);
    return isConnected;
  }

  /** `index` counts the packets that its fluid has sent before. */
  sendData(index = -1): void {
    const sequence = this.chooseSequence();
    if (sequence === undefined) return;
    if (sequence < this.nextNewSequence) {
      this.resentPackets++;
      this.lastResentSequence = sequence;
      this.cutWindow(sequence);
    } else this.nextNewSequence++;
    const flags = (this.showsCut ? WINDOW_REDUCED : 0) | (this.connection.agent.settings.usesEcn ? ECN_CAPABLE : 0);
    this.showsCut = false;
    this.send(sequence, this.flow.packetBytes, flags, index);
  }

  /** The fluid has delivered everything, so the tracers must too. */
  complete(): void {
    const missing = this.holes.length + this.unsentPackets();
    for (let sent = 0; sent < missing; sent++) this.sendData();
  }

  receive(packet: Packet): void {
    if (this.isHandshake(packet)) this.sink.takeSyn(packet);
    else this.sink.takeData(segmentOf(this.connection.agent.settings, sequenceOf(packet)), packet.flags);
  }

  lost(packet: Packet): void {
    if (!resendsLosses(this.connection.agent.settings)) return;
    const { sentSeconds } = packet;
    const sequence = segmentOf(this.connection.agent.settings, sequenceOf(packet));
    if (this.isHandshake(packet)) this.isSynLost = true;
    if (this.isHandshake(packet) || this.sink.has(sequence)) return;
    const before = this.holes.findLastIndex((hole) => hole.sequence <= sequence);
    if (this.holes[before]?.sequence !== sequence) this.holes.splice(before + 1, 0, { sequence, sentSeconds });
  }

  override settle(links: readonly Link[]): void {
    super.settle(links);
    this.sink.settle(links);
  }

  override isHandshake(packet: Packet): boolean {
    return sequenceOf(packet) < this.firstSequence;
  }

  private unsentPackets(): number {
    const offered = Math.ceil(offeredPackets(this.flow.demand, this.clock.nowSeconds) - 1e-9);
    return Math.max(0, offered - (this.nextNewSequence - this.firstSequence));
  }

  private chooseSequence(): number | undefined {
    if (!resendsLosses(this.connection.agent.settings)) return this.nextNewSequence;
    const hole = this.holes.at(0);
    // A single flow says when it resends. Under a class's mean, a hole is filled once the
    // sender could know of it.
    const followsFlow = this.flow.method?.isPooled?.(this.flow) !== true;
    const isEndless = this.flow.demand.packets === Infinity;
    if (!hole && !followsFlow && isEndless && this.nextNewSequence % PACKETS_PER_LOOK !== 0)
      return this.nextNewSequence;
    const { resentPackets, lostPackets, roundTripSeconds } = this.flow.progress();
    const isBehind = followsFlow
      ? resentPackets > this.resentPackets + 1e-9
      : !hole && resentPackets - lostPackets > this.needlessPackets + 0.5;
    const isResending =
      isBehind || this.unsentPackets() === 0 || (!followsFlow && this.holes.length > MOST_POOLED_HOLES);
    if (hole && (isResending || this.clock.nowSeconds - hole.sentSeconds > (followsFlow ? 3 : 1) * roundTripSeconds)) {
      this.holes.shift();
      return hole.sequence;
    }
    if (!isResending || this.nextNewSequence === this.firstSequence) return this.nextNewSequence;
    // The fluid fills a hole that this flow's tracers have not had; another flow's will have had one more.
    if (!isBehind && !followsFlow) return undefined;
    // Going back after a timeout, it resends what has arrived already.
    this.needlessPackets++;
    return Math.min(Math.max(this.lastResentSequence, this.highestAck) + 1, this.nextNewSequence - 1);
  }

  private takeAck(ack: Packet): void {
    this.highestAck = Math.max(this.highestAck, ack.sequence);
    if (ack.flags & ECN_ECHO && !this.sink.isHandshake(ack)) this.cutWindow(ack.sequence);
  }

  private cutWindow(sequence: number): void {
    if (sequence < this.recoverySequence) return;
    this.recoverySequence = this.nextNewSequence;
    this.showsCut = true;
  }

  private send(sequence: number, bytes: number, flags: number, index = -1): void {
    const { agent } = this.connection;
    if (!agent.node) return;
    if (sequence < this.firstSequence) this.isSynLost = false;
    const packet = this.plane.createPacket(agent);
    packet.type = this.connection.packetType ?? tracerTypeOf(agent.settings, agent, "data");
    packet.bytes = bytes;
    packet.flags = flags;
    packet.sequence = shownSequence(agent.settings, sequence);
    packet.header = dataHeaderOf(agent.settings, sequence);
    hideSequenceIfRenamed(packet);
    packet.tracer = this;
    packet.tracerIndex = index;
    this.plane.send(packet);
  }
}
