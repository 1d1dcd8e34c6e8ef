import { ENDLESS_SEQUENCE_LIMIT } from "../../../../models/tcp/index.js";
import type { AgentCommand } from "../../../../network/agent-control.js";
import type { TcpState } from "../../../../network/agents.js";
import { CONGESTION_MARK, ECN_ECHO, WINDOW_REDUCED } from "../../../../network/packet-events.js";
import type { Packet } from "../../packet.js";
import { Deadline } from "../deadline.js";
import { tcpSequenceOf } from "../sequence-numbers.js";
import { Recovery } from "./recovery.js";
import { ACK, FIN, Segment, SYN } from "./segment.js";

/** One end of a two-way TCP connection: it opens, carries a byte stream each way, and closes (RFC 793). */
export class FullTcpConnection extends Recovery {
  private readonly ackDelay = new Deadline(this.clock, () => this.sendDelayedAck());
  private hasUsedListen = false;

  override command(command: AgentCommand): void {
    if (command.kind === "send") this.write(command.bytes);
    else if (command.kind === "advance-by") this.write(command.packets * this.segmentBytes);
    else if (command.kind === "advance-to") this.close();
    else if (command.kind === "listen") this.listenAgain();
    else super.command(command);
  }

  override receive(packet: Packet): void {
    packet.sequence = tcpSequenceOf(packet);
    if (!this.ignores(packet)) this.acknowledged(packet);
  }

  override suspend(): void {
    super.suspend();
    this.ackDelay.cancel();
  }

  override resumeSending(state: Readonly<TcpState>): void {
    const { highestAck, sequenceLimit } = state;
    const lastByte =
      sequenceLimit >= ENDLESS_SEQUENCE_LIMIT ? Infinity : Math.round((sequenceLimit - 1) * this.segmentBytes);
    this.restart(state);
    this.assumeOpen();
    this.ackedByte = this.nextByte = this.unsentByte = 1 + Math.round(Math.max(0, highestAck) * this.segmentBytes);
    this.lastByte = Math.max(0, lastByte);
    this.showPositions();
    this.sendMore();
  }

  override resumeReceiving(highestAck: number, deliveredBytes: number): void {
    this.assumeOpen();
    this.inflow.expected = this.inflow.lastAckSent = 1 + Math.round(Math.max(0, highestAck) * this.segmentBytes);
    this.received.deliveredBytes = deliveredBytes;
  }

  protected acknowledged(packet: Packet): void {
    const segment = packet.header;
    if (!(segment instanceof Segment)) return;
    if (packet.sequence <= this.inflow.lastAckSent || segment.controls & SYN)
      this.inflow.echoSeconds = packet.sentSeconds;
    if (this.phase === "closed") this.receiveWhileClosed(packet, segment);
    else if (this.phase === "syn-sent") this.receiveWhileOpening(packet, segment);
    else if (!(this.phase === "last-ack" && segment.controls & FIN)) this.receiveWhileOpen(packet, segment);
  }

  private write(bytes: number): void {
    const isOpening = this.phase === "closed";
    if (isOpening) this.prepareConnection();
    else if (this.phase !== "established" && !(this.controls & SYN)) return;
    this.lastByte += bytes;
    this.state.sequenceLimit = Math.min(ENDLESS_SEQUENCE_LIMIT, 1 + this.lastByte / this.segmentBytes);
    if (isOpening) this.enter("syn-sent");
    else if (this.phase === "established") this.sendMore(this.burstPackets());
  }

  private close(): void {
    this.lastByte = this.unsentByte - 1;
    const { phase } = this;
    if (phase === "closed" || phase === "syn-sent") this.finish();
    else if (phase === "established" || phase === "syn-received") this.enter("fin-wait-1");
    else if (phase === "close-wait" || phase === "last-ack") this.enter("last-ack");
  }

  private enter(phase: "syn-sent" | "syn-received" | "fin-wait-1" | "last-ack"): void {
    this.phase = phase;
    if (this.controls & SYN) this.agent.listener?.connectionChanged?.("opening");
    this.sendAtOnce();
  }

  private listenAgain(): void {
    this.suspend();
    this.phase = "closed";
    this.hasUsedListen = false;
    super.command({ kind: "reset" });
    this.forgetConnection();
  }

  private prepareConnection(): void {
    super.command({ kind: "reset" });
    this.forgetConnection();
    this.agent.tickPhase = this.host.random.uniform();
  }

  private assumeOpen(): void {
    this.deafBeforeSeconds = this.clock.nowSeconds;
    if (this.phase === "established") return;
    this.phase = "established";
    this.ackedByte = this.nextByte = this.unsentByte = this.inflow.expected = this.inflow.lastAckSent = 1;
    this.isEcnInUse = this.agent.settings.usesEcn;
    this.agent.listener?.connectionChanged?.("opening");
  }

  private finish(): void {
    this.phase = "closed";
    this.retransmission.cancel();
    this.ackDelay.cancel();
    this.agent.listener?.connectionChanged?.("closed");
  }

  private receiveWhileClosed(packet: Packet, segment: Segment): void {
    // With no TIME-WAIT, a FIN whose ACK was lost must be answered from here.
    if (segment.controls & FIN) return this.emit(this.nextByte, ACK, 0);
    if (segment.controls !== SYN || !this.agent.settings.isListening || this.hasUsedListen) return;
    this.hasUsedListen = true;
    this.packetType = "ack";
    this.agent.flowId ||= packet.flowId;
    this.inflow.expected = 1;
    this.isEcnInUse = this.agent.settings.usesEcn && (packet.flags & ECN_ECHO) !== 0;
    this.enter("syn-received");
  }

  private receiveWhileOpening(packet: Packet, segment: Segment): void {
    if (!(segment.controls & SYN)) return;
    this.inflow.expected = 1;
    this.isEcnInUse = this.agent.settings.usesEcn && (packet.flags & ECN_ECHO) !== 0;
    if (!(segment.controls & ACK)) {
      // Both ends have opened at once.
      this.nextByte = 0;
      return this.enter("syn-received");
    }
    this.phase = "established";
    this.state.cwndPackets = this.agent.settings.initialWindowPackets;
    this.emit(this.nextByte, ACK, 0);
    this.takeAck(segment);
    this.inflow.owesAckNow = true;
    this.sendAtOnce();
  }

  private receiveWhileOpen(packet: Packet, segment: Segment): void {
    const { inflow } = this;
    const { ack, payloadBytes, controls } = segment;
    const end = packet.sequence + payloadBytes + Number((controls & FIN) !== 0);
    const isRepeat = controls & SYN ? true : payloadBytes > 0 && end <= inflow.expected;
    inflow.owesAckNow ||= isRepeat;
    if (!(controls & ACK) || ack > this.unsentByte) return;
    const wasEstablished = this.phase === "established";
    if (this.phase === "syn-received") {
      this.phase = "established";
      this.state.cwndPackets = this.agent.settings.initialWindowPackets;
    }
    if (packet.flags & CONGESTION_MARK) inflow.owesEcnEcho = true;
    else if (packet.flags & WINDOW_REDUCED) inflow.owesEcnEcho = false;
    this.noteDelivery(segment);

    const isNewAck = ack > this.ackedByte;
    if (isNewAck) this.takeNewAck(packet, segment, wasEstablished);
    else if (payloadBytes === 0 && !isRepeat && this.takeDuplicate(ack)) return;
    const isAllAcked = isNewAck && ack === this.unsentByte;
    if (isAllAcked && this.controls & FIN && ack > this.lastByte + 1) {
      if (this.phase !== "fin-wait-1") return this.finish();
      this.phase = "fin-wait-2";
    }
    const hasClosed = this.takeData(packet, segment, isRepeat);
    if (isAllAcked || inflow.owesAckNow || (payloadBytes > 0 && this.isAckDue())) this.sendAtOnce();
    else this.sendMore(this.burstPackets());
    if (inflow.owesDelayedAck) this.awaitAckTick();
    if (isAllAcked && ack > 1 && ack > this.lastByte && wasEstablished) this.agent.listener?.done?.();
    if (hasClosed) this.finish();
    else if (this.phase === "close-wait" && !this.full.staysHalfOpen && this.ackedByte === this.unsentByte)
      this.close();
  }

  private takeNewAck(packet: Packet, segment: Segment, wasEstablished: boolean): void {
    const isEcho = this.isEcnInUse && (packet.flags & ECN_ECHO) !== 0 && !(segment.controls & SYN);
    const isBareAck = segment.controls === ACK && segment.payloadBytes === 0 && segment.sackBlocks.length === 0;
    const isInStride =
      wasEstablished && !this.isRecovering && this.nextByte === this.unsentByte && segment.ack < this.unsentByte;
    // BSD's header prediction takes a routine ACK without touching a window that is already at its limit.
    const isPredicted =
      isBareAck && isInStride && !isEcho && this.state.cwndPackets >= this.agent.settings.windowLimitPackets;
    this.takeAck(segment);
    if (isPredicted) return;
    const mayGrow = this.settleRecovery();
    if (isEcho) return this.marked(this.state.highestAck);
    if (!mayGrow || !wasEstablished) return;
    this.grow(packet);
    this.capWindow();
  }

  /** True if the peer's FIN has ended the connection. */
  private takeData(packet: Packet, { payloadBytes, controls }: Segment, isRepeat: boolean): boolean {
    const { inflow, phase } = this;
    const hasFin = (controls & FIN) !== 0;
    if (isRepeat && payloadBytes > 0) this.countArrival(packet, 0);
    if (isRepeat || (payloadBytes === 0 && !hasFin) || phase === "close-wait" || phase === "closing") return false;
    const start = Math.max(packet.sequence, payloadBytes > 0 ? inflow.expected : 0);
    const inOrderBytes = inflow.accept(start, packet.sequence + payloadBytes - start, hasFin);
    const headerBytes = Math.ceil(inOrderBytes / this.segmentBytes) * this.agent.settings.headerBytes;
    if (payloadBytes > 0) this.countArrival(packet, inOrderBytes + headerBytes);
    this.tellApplication(inOrderBytes);
    if (!inflow.takeFin()) return false;
    if (this.phase === "established") this.phase = "close-wait";
    else if (this.phase === "fin-wait-1") this.phase = "closing";
    return this.phase === "fin-wait-2";
  }

  /** Delayed ACKs leave at the ticks of a clock that runs from time 0. */
  private awaitAckTick(): void {
    const tickSeconds = this.full.ackTickSeconds;
    if (tickSeconds <= 0 || this.ackDelay.isPending) return;
    const { nowSeconds } = this.clock;
    this.ackDelay.setIn(tickSeconds * (Math.trunc(nowSeconds / tickSeconds) + 1) - nowSeconds);
  }

  private sendDelayedAck(): void {
    if (!this.inflow.owesDelayedAck) return;
    this.inflow.owesAckNow = true;
    this.sendAtOnce();
  }
}
