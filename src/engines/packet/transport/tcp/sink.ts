import { SACK_BLOCK_BYTES } from "../../../../models/tcp/ranges.js";
import type { AgentCommand } from "../../../../network/agent-control.js";
import type { TcpSink } from "../../../../network/agents.js";
import {
  CONGESTION_MARK,
  COUNTS_MARKS,
  ECN_CAPABLE,
  ECN_ECHO,
  WINDOW_REDUCED,
} from "../../../../network/packet-events.js";
import { DEFAULT_SINK_OPTIONS } from "../../../../network/tcp-options.js";
import type { Packet } from "../../packet.js";
import { Deadline } from "../deadline.js";
import { Endpoint, type EndpointHost } from "../endpoint.js";
import { tcpSequenceOf } from "../sequence-numbers.js";
import { AckOptions, NO_BLOCKS } from "./ack-options.js";
import type { Range } from "../../../../models/tcp/ranges.js";
import { SackReporter } from "./sack-reporter.js";

const MARKED = ECN_CAPABLE | CONGESTION_MARK;

/** The receiving half of a one-way TCP connection. */
export class SinkEndpoint extends Endpoint<TcpSink> {
  /** The sizes of the packets that wait beyond a gap. */
  private readonly heldBytes = new Map<number, number>();
  private readonly ackDelay = new Deadline(this.clock, () => this.acknowledge());
  private sack: SackReporter | undefined = undefined;
  private lastAckSent = 0;
  private echoSeconds = 0;
  private owesEcnEcho = false;
  /** These describe the packets that the next ACK answers. */
  private flagsSeen = 0;
  private latestSequence = 0;
  private latestFlowId = 0;
  private isEchoAsked = false;
  private isDuplicate = false;

  constructor(host: EndpointHost, agent: TcpSink) {
    super(host, agent, "ack");
  }

  receive(packet: Packet): void {
    if (this.ignores(packet)) return;
    const sequence = (packet.sequence = tcpSequenceOf(packet));
    const { ackDelaySeconds, options = DEFAULT_SINK_OPTIONS } = this.agent.settings;
    // RFC 8257: one ACK must not answer both a marked packet and an unmarked one.
    if (packet.flags & COUNTS_MARKS && this.ackDelay.isPending && (packet.flags ^ this.flagsSeen) & CONGESTION_MARK)
      this.acknowledge();
    // RFC 7323: the echo is of the newest packet that is not beyond a gap or a delayed ACK.
    const isNext = sequence === this.lastAckSent + 1;
    if (!options.echoesOldest || (isNext && options.echoesAsRfc1323)) this.echoSeconds = packet.sentSeconds;
    else if (sequence <= this.lastAckSent + 1) this.echoSeconds = Math.max(this.echoSeconds, packet.sentSeconds);
    if (options.reportsDuplicates)
      this.isDuplicate = sequence < this.received.expectedSequence || this.heldBytes.has(sequence);
    const deliveredBytes = this.reassemble(packet);
    this.countArrival(packet, deliveredBytes);
    this.tellApplication(deliveredBytes);

    // An ECN SYN sets the echo bit without being ECN-capable; on any other packet the bit means nothing here.
    this.flagsSeen |= packet.flags & ECN_CAPABLE ? packet.flags & ~ECN_ECHO : packet.flags & ~CONGESTION_MARK;
    this.latestSequence = sequence;
    this.latestFlowId = packet.flowId;
    this.isEchoAsked = packet.header !== undefined;

    const isUrgent =
      (sequence === 0 && options.acksSynAtOnce) || (this.heldBytes.size > 0 && options.acksGapFillerAtOnce);
    const mayWait = ackDelaySeconds > 0 && sequence === this.received.expectedSequence - 1 && !isUrgent;
    if (mayWait && !this.ackDelay.isPending) this.ackDelay.setIn(ackDelaySeconds);
    else this.acknowledge();
  }

  override command(command: AgentCommand): void {
    if (command.kind === "reset") this.resumeReceiving(-1, this.received.deliveredBytes);
  }

  override suspend(): void {
    this.ackDelay.cancel();
    this.deafBeforeSeconds = Infinity;
  }

  override resumeReceiving(highestAck: number, deliveredBytes: number): void {
    this.ackDelay.cancel();
    this.deafBeforeSeconds = this.clock.nowSeconds;
    this.heldBytes.clear();
    this.sack = undefined;
    this.flagsSeen = 0;
    this.lastAckSent = Math.max(0, highestAck);
    this.received.expectedSequence = highestAck + 1;
    this.received.deliveredBytes = deliveredBytes;
  }

  /** The header of the ACK that is about to leave. */
  protected optionsFor(echoSeconds: number, blocks: readonly Range[]): AckOptions | undefined {
    return this.isEchoAsked || blocks.length > 0 ? new AckOptions(echoSeconds, blocks) : undefined;
  }

  /** The bytes that the packet puts in order. */
  private reassemble({ sequence, bytes }: Packet): number {
    const { received, heldBytes } = this;
    if (sequence > received.expectedSequence) heldBytes.set(sequence, bytes);
    if (sequence !== received.expectedSequence) return 0;
    let inOrderBytes = bytes;
    let next = sequence + 1;
    for (; heldBytes.size > 0 && heldBytes.has(next); next++) {
      inOrderBytes += heldBytes.get(next) ?? 0;
      heldBytes.delete(next);
    }
    received.expectedSequence = next;
    return inOrderBytes;
  }

  private acknowledge(): void {
    const { ackBytes, sendsSack, maxSackBlocks, options } = this.agent.settings;
    this.ackDelay.cancel();
    const expected = this.received.expectedSequence;
    const blocks = sendsSack
      ? (this.sack ??= new SackReporter()).report(this.latestSequence, expected, maxSackBlocks, this.isDuplicate)
      : NO_BLOCKS;
    const ack = this.createPacket(ackBytes + SACK_BLOCK_BYTES * blocks.length, (this.lastAckSent = expected - 1));
    ack.flowId = this.latestFlowId;
    ack.flags = options?.answersSynMarkably && this.flagsSeen & ECN_ECHO ? ECN_CAPABLE : 0;
    if (this.takeEcnEcho()) ack.flags |= ECN_ECHO;
    ack.header = this.optionsFor(this.echoSeconds, blocks);
    this.host.plane.send(ack);
  }

  /** RFC 3168: a mark is echoed until the sender says that it has cut its window. */
  private takeEcnEcho(): boolean {
    const flags = this.flagsSeen;
    this.flagsSeen = 0;
    if (flags & (WINDOW_REDUCED | COUNTS_MARKS)) this.owesEcnEcho = false;
    if ((flags & MARKED) === MARKED) this.owesEcnEcho = true;
    return (flags & ECN_ECHO) !== 0 || ((flags & ECN_CAPABLE) !== 0 && this.owesEcnEcho);
  }
}
