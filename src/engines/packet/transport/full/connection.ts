import { ENDLESS_SEQUENCE_LIMIT } from "../../../../models/tcp/index.js";
import type { AgentCommand } from "../../../../network/agent-control.js";
import type { TcpSender, TcpState } from "../../../../network/agents.js";
import {
  CONGESTION_MARK,
  COUNTS_MARKS,
  ECN_ECHO,
  isMarked,
  WINDOW_REDUCED,
} from "../../../../network/packet-events.js";
import type { Packet } from "../../packet.js";
import type { EndpointHost } from "../endpoint.js";
import { tcpSequenceOf } from "../sequence-numbers.js";
import { AckClock } from "./ack-clock.js";
import { Recovery } from "./recovery.js";
import { ACK, ECE, FIN, Segment, SYN } from "./segment.js";

const ECN_SETUP = ECN_ECHO | WINDOW_REDUCED;

/** One end of a two-way TCP connection: it opens, carries a byte stream each way, and closes (RFC 793). */
export class FullTcpConnection extends Recovery {
  private readonly ackClock = new AckClock(this.clock, () => this.sendDelayedAck());

  constructor(host: EndpointHost, agent: TcpSender) {
    super(host, agent);
    this.forgetConnection();
    if (agent.settings.isListening) this.listen();
  }

  override command(command: AgentCommand): void {
    if (command.kind === "send") this.write(command.bytes);
    else if (command.kind === "advance-by") this.write(command.packets * this.segmentBytes);
    else if (command.kind === "advance-to") this.close();
    else if (command.kind === "reset") this.resetConnection();
    else if (command.kind === "listen") this.listen();
    else super.command(command);
  }

  override receive(packet: Packet): void {
    if (!this.ignores(packet)) this.acknowledged(packet);
  }

  override suspend(): void {
    super.suspend();
    this.cancelTimers();
  }

  override resumeSending(state: Readonly<TcpState>): void {
    const { highestAck, sequenceLimit } = state;
    const lastByte =
      sequenceLimit >= ENDLESS_SEQUENCE_LIMIT ? Infinity : Math.round((sequenceLimit - 1) * this.segmentBytes);
    this.restart(state);
    this.assumeOpen();
    this.ackedByte = this.nextByte = this.unsentByte = 1 + Math.round(Math.max(0, highestAck) * this.segmentBytes);
    this.lastByte = Math.max(0, lastByte);
    this.timed = undefined;
    this.showPositions();
    this.fillWindow();
  }

  override resumeReceiving(highestAck: number, deliveredBytes: number): void {
    this.assumeOpen();
    this.inflow.expected = this.inflow.lastAckSent = 1 + Math.round(Math.max(0, highestAck) * this.segmentBytes);
    this.received.deliveredBytes = deliveredBytes;
  }

  protected acknowledged(packet: Packet): void {
    const segment = packet.header;
    if (!(segment instanceof Segment)) return;
    const { phase } = this;
    // With no TIME-WAIT, a FIN whose ACK was lost must be answered from here.
    if (phase === "closed") return segment.controls & FIN ? this.acknowledgeNow() : undefined;
    this.ackClock.run(this.full.ackTickSeconds);
    this.peerInitialSequence = tcpSequenceOf(packet) - segment.start;
    if (segment.controls & SYN) this.inflow.echoSeconds = packet.sentSeconds;
    if (phase === "listen") this.receiveWhileListening(packet, segment);
    else if (phase === "syn-sent") this.receiveWhileOpening(packet, segment);
    else if (!(phase === "last-ack" && segment.controls & FIN)) this.receiveWhileOpen(packet, segment);
    if (this.inflow.owesDelayedAck) this.ackClock.awaitTick();
  }

  private get initialWindowPackets(): number {
    return this.startsFromOne ? 1 : this.agent.settings.initialWindowPackets;
  }

  private listen(): void {
    if (this.deafBeforeSeconds === Infinity) this.resetConnection();
    this.phase = "listen";
    this.packetType = "ack";
  }

  private write(bytes: number): void {
    const isOpening = this.phase === "closed" || this.phase === "listen";
    if (isOpening) this.renew();
    else if (this.phase !== "established" && !(this.controls & SYN)) return;
    this.lastByte += bytes;
    this.state.sequenceLimit = Math.min(ENDLESS_SEQUENCE_LIMIT, 1 + this.lastByte / this.segmentBytes);
    if (isOpening) this.enter("syn-sent");
    else if (this.phase === "established") this.fillWindow();
  }

  private close(): void {
    this.agent.listener?.connectionChanged?.("closing");
    this.lastByte = this.unsentByte - 1;
    const { phase } = this;
    if (phase === "closed" || phase === "listen") this.finish();
    else if (phase === "syn-sent") this.enter("closed");
    else if (phase === "established" || phase === "syn-received") this.enter("fin-wait-1");
    else if (phase === "close-wait" || phase === "last-ack") this.enter("last-ack");
  }

  private enter(phase: typeof this.phase): void {
    this.phase = phase;
    this.fillWindow(true);
  }

  /** It keeps its phase, and goes on hearing what is on its way. */
  private resetConnection(): void {
    const { deafBeforeSeconds } = this;
    super.command({ kind: "reset" });
    this.deafBeforeSeconds = Math.min(deafBeforeSeconds, this.clock.nowSeconds);
    this.forgetConnection();
  }

  /** A reset that is its own doing, and not the script's. */
  private renew(): void {
    this.resetConnection();
    this.agent.tickPhase = this.host.random.uniform();
    this.agent.listener?.connectionChanged?.("reset");
  }

  private assumeOpen(): void {
    this.deafBeforeSeconds = this.clock.nowSeconds;
    if (this.phase === "established") return;
    this.phase = "established";
    this.ackedByte = this.nextByte = this.unsentByte = this.inflow.expected = this.inflow.lastAckSent = 1;
    this.isEcnInUse = this.agent.settings.usesEcn;
    this.agent.listener?.connectionChanged?.("opening");
  }

  private cancelTimers(): void {
    this.retransmission.cancel();
    this.jitter.cancel();
    this.ackClock.stop();
  }

  private finish(): void {
    this.phase = "closed";
    this.cancelTimers();
    this.agent.listener?.connectionChanged?.("closed");
  }

  private receiveWhileListening(packet: Packet, segment: Segment): void {
    if (segment.controls & ACK) return this.refuse(segment);
    if (!(segment.controls & SYN)) return;
    this.agent.flowId ||= packet.flowId;
    this.answerSyn(packet, segment);
  }

  /** For a listener, or when both ends have opened at once. */
  private answerSyn(packet: Packet, segment: Segment): void {
    this.isEcnInUse ||= this.agent.settings.usesEcn && (packet.flags & ECN_SETUP) === ECN_SETUP;
    this.nextByte = this.phase === "listen" ? 0 : this.nextByte - 1;
    this.phase = "syn-received";
    this.agent.listener?.connectionChanged?.("opening");
    this.retransmission.cancel();
    this.inflow.expected = ++segment.start + segment.payloadBytes;
    this.inflow.owesAckNow = true;
    this.takeDataAndAnswer(packet, segment, false);
  }

  private receiveWhileOpening(packet: Packet, segment: Segment): void {
    const { controls, ack, payloadBytes } = segment;
    if (controls & ACK && (ack <= 0 || ack > this.unsentByte)) return this.refuse(segment);
    if (!(controls & SYN)) return;
    if (!(controls & ACK)) return this.answerSyn(packet, segment);
    const agreesToEcn = this.agent.settings.usesEcn && (packet.flags & ECN_SETUP) === ECN_ECHO;
    const wasMarked = agreesToEcn && (packet.flags & CONGESTION_MARK) !== 0;
    if (wasMarked && this.full.refusesMarkedSynAck) {
      this.restartTimer();
      return this.emit(this.nextByte, ACK | ECE);
    }
    this.isEcnInUse ||= agreesToEcn;
    this.owesEcnEcho ||= wasMarked;
    this.inflow.expected = ++segment.start + payloadBytes;
    this.inflow[payloadBytes > 0 ? "owesDelayedAck" : "owesAckNow"] = true;
    this.ackedByte = ack;
    this.showPositions();
    this.state.cwndPackets = this.initialWindowPackets;
    this.phase = "established";
    this.emit(this.nextByte, ACK);
    this.takeNewAck(packet, segment, false);
  }

  private receiveWhileOpen(packet: Packet, segment: Segment): void {
    const { inflow, phase } = this;
    const { ack } = segment;
    // A timestamp from before the last one is of an old segment (RFC 1323).
    if (this.agent.settings.usesTimestamps && packet.sentSeconds < inflow.echoSeconds) return this.acknowledgeNow();
    const isPredicted = this.isPredicted(packet, segment);
    const isRepeat = segment.trimTo(inflow.expected);
    if (isRepeat && packet.owner) this.countArrival(packet, 0);
    inflow.owesAckNow ||= isRepeat;
    if (segment.start <= inflow.lastAckSent) inflow.echoSeconds = packet.sentSeconds;
    if (segment.controls & SYN) return this.refuse(segment);
    if (!(segment.controls & ACK) || (phase === "syn-received" && !this.completeHandshake(packet, segment))) return;
    if (packet.flags & COUNTS_MARKS) this.echoExactly(isMarked(packet));
    else if (isMarked(packet)) this.owesEcnEcho = true;
    else if (packet.flags & WINDOW_REDUCED) this.owesEcnEcho = false;

    if (isPredicted && segment.payloadBytes === 0) {
      this.takeAck(packet, segment);
      return this.fillWindow();
    }
    if (isPredicted) {
      this.takeData(packet, segment);
      return this.isAckDue() ? this.fillWindow(true) : undefined;
    }
    this.noteDelivery(segment);
    if (ack > this.unsentByte) this.acknowledgeNow();
    else if (ack > this.ackedByte) this.takeNewAck(packet, segment, phase === "established");
    else if (!this.takeDuplicate(segment, isRepeat)) this.takeDataAndAnswer(packet, segment, false);
  }

  /** RFC 8257: one ACK must not answer both a marked segment and an unmarked one. */
  private echoExactly(isMarked: boolean): void {
    if (isMarked !== this.owesEcnEcho && this.inflow.lastAckSent < this.inflow.expected) this.acknowledgeNow();
    this.owesEcnEcho = isMarked;
  }

  /** BSD's fast path takes the next data of a one-way transfer, and a routine ACK when the window is at its limit. */
  private isPredicted(packet: Packet, { controls, start, payloadBytes, ack, sackBlocks }: Segment): boolean {
    const { inflow } = this;
    const isPlain = (controls & (SYN | FIN | ACK)) === ACK && sackBlocks.length === 0 && !(packet.flags & ECN_ECHO);
    const isInStride = this.phase === "established" && start === inflow.expected && this.nextByte === this.unsentByte;
    if (!this.full.predictsHeaders || !isPlain || !isInStride) return false;
    if (payloadBytes > 0) return ack === this.ackedByte && !inflow.hasGap;
    const isAtLimit = this.state.cwndPackets >= this.agent.settings.windowLimitPackets;
    return isAtLimit && !this.isRecovering && ack > this.ackedByte && ack < this.unsentByte;
  }

  /** False if the listener must go on waiting. */
  private completeHandshake(packet: Packet, segment: Segment): boolean {
    if (segment.ack < this.ackedByte || segment.ack > this.unsentByte) {
      this.refuse(segment);
      return false;
    }
    const response = this.isEcnInUse && packet.flags & ECN_ECHO ? this.full.markedSynAck : undefined;
    if (response === "resend") {
      this.retransmission.cancel();
      this.hasResentSynAck = this.startsFromOne = true;
      this.output(0);
      return false;
    }
    // The echo is about to halve this. Less than one segment then waits for the timer.
    this.state.cwndPackets = response === undefined ? this.initialWindowPackets : response === "wait" ? 1 : 2;
    this.phase = "established";
    return true;
  }

  private takeNewAck(packet: Packet, segment: Segment, wasEstablished: boolean): void {
    const isEcho = (packet.flags & ECN_ECHO) !== 0;
    this.takeAck(packet, segment);
    const isPartial = this.settleRecovery();
    if (isEcho && !(segment.controls & SYN)) {
      this.marked(this.state.highestAck);
      if (this.state.cwndPackets < 1) this.waitAfterMark(!wasEstablished && this.full.markedSynAck === "wait");
    }
    if (wasEstablished && (!isPartial || this.full.growsOnPartialAck)) {
      this.grow(packet, isEcho && this.isEcnInUse);
      this.capWindow();
    }
    const { phase } = this;
    const isAllAcked = segment.ack === this.unsentByte;
    if (!isAllAcked || !(this.controls & FIN)) return this.takeDataAndAnswer(packet, segment, isAllAcked);
    if (phase === "last-ack") {
      this.finish();
      return this.renew();
    }
    this.phase = phase === "closing" ? "closed" : "fin-wait-2";
    this.cancelTimers();
    this.takeDataAndAnswer(packet, segment, phase === "closing");
  }

  /** After a marked SYN-ACK, `minrto_` does not lengthen the wait. */
  private waitAfterMark(wasSynAck: boolean): void {
    const { options, tickSeconds } = this.agent.settings;
    if (!wasSynAck || !options.boundsBeforeBackoff) return this.restartTimer();
    this.retransmission.setIn(Math.max(2 * tickSeconds, this.estimator.estimateSeconds * this.state.backoff));
  }

  private takeDataAndAnswer(packet: Packet, segment: Segment, isAllAcked: boolean): void {
    const { phase } = this;
    const hasHadFin = phase === "closed" || phase === "close-wait" || phase === "closing";
    let isForced = isAllAcked;
    if (!hasHadFin && (segment.payloadBytes > 0 || segment.controls & FIN)) {
      if (this.takeData(packet, segment)) this.takeFin();
      isForced = this.isAckDue();
    }
    if (isForced || this.inflow.owesAckNow) this.fillWindow(true);
    else if (this.lastByte >= this.ackedByte) this.fillWindow();
    if (this.phase === "close-wait" && !this.full.staysHalfOpen && this.ackedByte === this.unsentByte) this.close();
    if (this.phase === "closed") this.agent.listener?.connectionChanged?.("closed");
  }

  /** True if the stream has come up to the peer's FIN. */
  private takeData(packet: Packet, { start, payloadBytes, controls }: Segment): boolean {
    const { inflow } = this;
    const before = inflow.expected;
    const hasEnded = inflow.accept(start, payloadBytes, (controls & FIN) !== 0);
    const inOrderBytes = inflow.expected - before;
    const headerBytes = Math.ceil(inOrderBytes / this.segmentBytes) * this.agent.settings.headerBytes;
    if (payloadBytes > 0) this.countArrival(packet, inOrderBytes + headerBytes);
    this.tellApplication(inOrderBytes);
    return hasEnded;
  }

  private takeFin(): void {
    this.inflow.expected++;
    this.inflow.owesAckNow = true;
    if (this.phase === "established" || this.phase === "syn-received") this.phase = "close-wait";
    else if (this.phase === "fin-wait-1") this.phase = "closing";
    else if (this.phase === "fin-wait-2") {
      this.phase = "closed";
      this.cancelTimers();
    }
  }

  /** Where a real TCP sends a reset. ns-2 has no such control, so its segment changes nothing. */
  private refuse({ controls, start, payloadBytes, ack }: Segment): void {
    if (controls & ACK) this.emit(ack, 0, 0, false, 0);
    else this.emit(0, ACK, 0, false, start + payloadBytes - Number((controls & SYN) !== 0));
  }

  private acknowledgeNow(): void {
    this.inflow.owesAckNow = true;
    this.fillWindow(true);
  }

  private sendDelayedAck(): void {
    if (!this.inflow.owesDelayedAck) return;
    this.inflow.owesAckNow = true;
    this.fillWindow(true, false, 0);
  }
}
