import { SACK_BLOCK_BYTES } from "../../../../models/tcp/ranges.js";
import { ECN_CAPABLE, ECN_ECHO, WINDOW_REDUCED } from "../../../../network/packet-events.js";
import type { FullTcpSettings } from "../../../../network/full-tcp-settings.js";
import { NO_BLOCKS } from "../tcp/ack-options.js";
import { Sender } from "../tcp/sender.js";
import { ACK, CWR, ECE, FIN, Inflow, PUSH, Segment, SYN } from "./segment.js";

/** The states of RFC 793, without TIME-WAIT, and the controls that a segment sent in each carries. */
const CONTROLS = {
  closed: ACK,
  "syn-sent": SYN,
  "syn-received": SYN | ACK,
  established: ACK,
  "close-wait": ACK,
  "fin-wait-1": FIN | ACK,
  closing: FIN | ACK,
  "last-ack": FIN | ACK,
  "fin-wait-2": ACK,
} as const;

const SACK_OPTION_BYTES = 2;

/** What a two-way TCP sends. It counts bytes, the SYN being 0, and shows them to the script's state as segments. */
export abstract class Outflow extends Sender {
  protected phase: keyof typeof CONTROLS = "closed";
  protected inflow = new Inflow();
  protected ackedByte = -1;
  protected nextByte = 0;
  protected unsentByte = -1;
  /** The application's last byte; Infinity under FTP. */
  protected lastByte = 0;
  /** SACK recovery sends by what is in the pipe, and not by the window's edges. */
  protected isPipeInCharge = false;
  protected isEcnInUse = false;
  private lastDataSeconds: number | undefined = undefined;

  protected get full(): FullTcpSettings {
    return this.agent.settings.full as FullTcpSettings;
  }

  protected get segmentBytes(): number {
    return this.agent.settings.payloadBytes;
  }

  protected get controls(): number {
    return CONTROLS[this.phase];
  }

  protected inSegments(byte: number): number {
    return byte < 1 ? byte : (byte - 1) / this.segmentBytes;
  }

  protected showPositions(): void {
    const { state } = this;
    state.highestSent = this.inSegments(this.unsentByte);
    state.highestAck = this.inSegments(this.ackedByte);
    state.nextSequence = this.nextByte < 1 ? 0 : this.inSegments(this.nextByte) + 1;
  }

  protected forgetConnection(): void {
    this.inflow = new Inflow();
    this.ackedByte = this.unsentByte = -1;
    this.nextByte = this.lastByte = 0;
    this.isPipeInCharge = this.isEcnInUse = false;
    this.lastDataSeconds = undefined;
  }

  protected isAckDue(): boolean {
    const { owesAckNow, expected, lastAckSent } = this.inflow;
    return owesAckNow || expected - lastAckSent >= this.full.segmentsPerAck * this.segmentBytes;
  }

  /** Sends a segment from this byte on if there is a reason to. Returns the sequence numbers that it takes up. */
  protected output(start: number, isRepair = false): number {
    const windowEnd = Math.max(0, this.ackedByte) + this.windowPackets() * this.segmentBytes;
    const end = Math.min(this.lastByte + 1, this.isPipeInCharge ? Infinity : windowEnd, start + this.segmentBytes);
    const bytes = start === 0 ? 0 : Math.max(0, end - start);
    const isQuiet = this.ackedByte === this.unsentByte;
    if (isQuiet && bytes > 0 && this.hasBeenIdle()) this.cut("restart");
    const isLast = start + bytes > this.lastByte;
    const controls = isLast ? this.controls : this.controls & ~FIN;
    const controlCount = Number((controls & SYN) !== 0) + Number((controls & FIN) !== 0);
    // Nagle's rule (RFC 896) holds a short segment back while others are unacknowledged.
    const isShortAllowed = (isLast && (isQuiet || !this.full.usesNagle)) || start < this.unsentByte;
    const isWorthSending = bytes > 0 && (bytes === this.segmentBytes || isShortAllowed);
    if (!isWorthSending && controlCount === 0 && !this.isAckDue()) return 0;

    this.emit(start, controls, bytes);
    this.inflow.acknowledged();
    if (isRepair) {
      this.state.resentPackets++;
      this.state.resentPayloadBytes += bytes;
    }
    const taken = bytes + controlCount;
    if (start + taken > this.unsentByte) {
      this.unsentByte = start + taken;
      if (!this.isTiming) this.startTiming(start);
    }
    if (taken > 0 && !this.retransmission.isPending) this.restartTimer();
    this.showPositions();
    return taken;
  }

  protected emit(start: number, controls: number, bytes: number): void {
    const { state, inflow } = this;
    const { headerBytes, receiving } = this.agent.settings;
    const blocks = receiving?.sendsSack ? inflow.sackBlocks(receiving.maxSackBlocks) : NO_BLOCKS;
    const optionBytes = blocks.length > 0 ? SACK_OPTION_BYTES + SACK_BLOCK_BYTES * blocks.length : 0;
    const packet = this.createPacket(headerBytes + optionBytes + bytes, start);
    const flags = (packet.flags = this.takeEcnFlags(start, controls, bytes));
    const isPushed = start + bytes > this.lastByte || (controls & SYN) !== 0;
    const idleControls = (isPushed ? PUSH : 0) | (flags & ECN_ECHO ? ECE : 0) | (flags & WINDOW_REDUCED ? CWR : 0);
    packet.header = new Segment(
      controls,
      inflow.expected,
      bytes,
      inflow.echoSeconds,
      blocks,
      headerBytes + optionBytes,
      idleControls,
    );
    inflow.lastAckSent = inflow.expected;
    if (bytes === 0) {
      state.receivedAcks++;
      return this.host.plane.send(packet);
    }
    state.sentPackets++;
    state.sentPayloadBytes += bytes;
    this.lastDataSeconds = this.clock.nowSeconds;
    this.sendData(packet);
  }

  private takeEcnFlags(start: number, controls: number, bytes: number): number {
    if (controls & SYN) return this.agent.settings.usesEcn ? ECN_ECHO | (controls & ACK ? 0 : WINDOW_REDUCED) : 0;
    const showsCut = this.owesReductionFlag && (this.isEcnInUse || (bytes > 0 && start >= this.unsentByte));
    if (showsCut) this.owesReductionFlag = false;
    const cutFlag = showsCut ? WINDOW_REDUCED : 0;
    if (!this.isEcnInUse) return cutFlag;
    return cutFlag | (bytes > 0 ? ECN_CAPABLE : 0) | (this.inflow.owesEcnEcho ? ECN_ECHO : 0);
  }

  private hasBeenIdle(): boolean {
    if (this.lastDataSeconds === undefined || !this.agent.settings.restartsAfterIdle) return false;
    const { tickSeconds } = this.agent.settings;
    const phaseSeconds = (this.lastDataSeconds + this.agent.tickPhase * tickSeconds) % tickSeconds;
    const ticks = Math.trunc((this.clock.nowSeconds - this.lastDataSeconds + phaseSeconds) / tickSeconds);
    return ticks * tickSeconds > this.estimator.estimateSeconds;
  }
}
