import type { FullTcpSettings } from "../../../../network/full-tcp-settings.js";
import { ECN_CAPABLE, ECN_ECHO, WINDOW_REDUCED } from "../../../../network/packet-events.js";
import { NO_BLOCKS } from "../tcp/ack-options.js";
import { Sender } from "../tcp/sender.js";
import { Inflow } from "./inflow.js";
import { ACK, CWR, ECE, FIN, PUSH, Segment, SYN } from "./segment.js";

/** The states of RFC 793, without TIME-WAIT, and the controls that a segment sent in each carries. */
const CONTROLS = {
  closed: ACK,
  listen: 0,
  "syn-sent": SYN,
  "syn-received": SYN | ACK,
  established: ACK,
  "close-wait": ACK,
  "fin-wait-1": FIN | ACK,
  closing: FIN | ACK,
  "last-ack": FIN | ACK,
  "fin-wait-2": ACK,
} as const;

/** What a two-way TCP sends. It counts bytes, the SYN being 0, and shows them to the script's state as segments. */
export abstract class Outflow extends Sender {
  protected phase: keyof typeof CONTROLS = "closed";
  protected inflow = new Inflow();
  protected peerInitialSequence = 0;
  protected ackedByte = -1;
  protected nextByte = 0;
  protected unsentByte = -1;
  /** The application's last byte; Infinity under FTP. */
  protected lastByte = 0;
  /** SACK recovery sends by what is in the pipe, and not by the window's edges. */
  protected isPipeInCharge = false;
  protected isEcnInUse = false;
  protected owesEcnEcho = false;
  /** After a marked SYN-ACK the next is not ECN-capable, and the initial window is one segment for good. */
  protected hasResentSynAck = false;
  protected startsFromOne = false;
  /** The one segment that is measuring the round trip. */
  protected timed: { readonly start: number; readonly seconds: number } | undefined = undefined;
  protected lastDataSeconds: number | undefined = undefined;

  protected get full(): FullTcpSettings {
    return this.agent.settings.full as FullTcpSettings;
  }

  protected get segmentBytes(): number {
    return this.agent.settings.payloadBytes;
  }

  protected get controls(): number {
    return CONTROLS[this.phase];
  }

  protected get windowBytes(): number {
    return Math.trunc(Math.min(this.state.cwndPackets, this.agent.settings.windowLimitPackets)) * this.segmentBytes;
  }

  protected showPositions(): void {
    const { state } = this;
    state.highestSent = this.inSegments(this.unsentByte);
    state.highestAck = this.inSegments(this.ackedByte);
    state.nextSequence = this.nextByte < 1 ? 0 : this.inSegments(this.nextByte) + 1;
  }

  protected isAckDue(): boolean {
    const { owesAckNow, expected, lastAckSent } = this.inflow;
    const { segmentsPerAck, quickAckBytes } = this.full;
    const segments = quickAckBytes > 0 && expected < quickAckBytes ? 1 : segmentsPerAck;
    return owesAckNow || expected - lastAckSent >= segments * this.segmentBytes;
  }

  /** Sends a segment from this byte on if there is a reason to. Returns the sequence numbers that it takes up. */
  protected output(start: number, isRepair = false): number {
    const { full, ackedByte, segmentBytes } = this;
    const { restartsAfterIdle, windowLimitPackets } = this.agent.settings;
    const isFirst = start === 0;
    const isResent = start < this.unsentByte;
    const isQuiet = ackedByte === this.unsentByte;
    let { controls } = this;
    const windowEnd =
      this.isPipeInCharge || full.overshootsWindow ? Infinity : Math.max(0, ackedByte) + this.windowBytes;
    const end = Math.min(this.lastByte + Number(ackedByte >= 0), windowEnd, start + segmentBytes);
    const bytes = isFirst && !full.sendsDataOnSyn ? 0 : Math.max(0, end - start);
    if (full.signalsWhenEmpty && !isFirst && ackedByte === this.lastByte + 1)
      this.agent.listener?.connectionChanged?.("drained");
    if (restartsAfterIdle && isQuiet && bytes > 0 && this.hasBeenIdle())
      this.cut(this.startsFromOne ? "collapse" : "restart");

    const isLast = start + bytes > this.lastByte || (isFirst && bytes === 0);
    const closes = isLast && !isFirst && isQuiet && this.full.closesWhenEmpty;
    controls = isLast ? controls | PUSH : controls & ~FIN;
    // Nagle's rule (RFC 896) holds a short segment back while others are unacknowledged.
    const isShortAllowed =
      (isLast && (isQuiet || !full.usesNagle)) || isResent || bytes >= (windowLimitPackets * segmentBytes) / 2;
    const isWorthSending = bytes > 0 && (bytes === segmentBytes || isShortAllowed);
    if (!isWorthSending && !closes && !(controls & (SYN | FIN)) && !this.isAckDue()) return 0;

    controls |= this.takeEcnControls(controls, bytes, isResent);
    if (closes && (this.phase === "established" || this.controls & SYN)) {
      controls |= FIN;
      this.phase = "fin-wait-1";
    }
    this.emit(start, controls, bytes, isRepair);
    this.inflow.owesAckNow = this.inflow.owesDelayedAck = false;
    const taken = bytes + Number((controls & SYN) !== 0) + Number((controls & FIN) !== 0);
    if (taken > 0 && !isResent) this.owesReductionFlag = false;
    if (start + taken > this.unsentByte) {
      this.unsentByte = start + taken;
      this.timed ??= { start, seconds: this.clock.nowSeconds };
      this.showPositions();
    }
    if (taken > 0 && !this.retransmission.isPending) this.restartTimer();
    return taken;
  }

  protected emit(start: number, controls: number, bytes = 0, isRepair = false, ack = this.inflow.expected): void {
    const { state, inflow } = this;
    const { sack, initialSequence, markedSynAck } = this.full;
    const { receiving } = this.agent.settings;
    const blocks = sack && inflow.hasGap ? inflow.sackBlocks(receiving?.maxSackBlocks ?? 0) : NO_BLOCKS;
    const optionBytes = sack && inflow.hasGap ? sack.optionBytes + sack.blockBytes * blocks.length : 0;
    const headerBytes = this.agent.settings.headerBytes + optionBytes;
    const packet = this.createPacket(headerBytes + bytes, start + initialSequence);
    const isCapableSynAck = (controls & (SYN | ACK)) === (SYN | ACK) && markedSynAck && !this.hasResentSynAck;
    if (this.isEcnInUse && (bytes > 0 || isCapableSynAck)) packet.flags |= ECN_CAPABLE;
    if (controls & ECE || (this.isEcnInUse && this.owesEcnEcho)) packet.flags |= ECN_ECHO;
    if (controls & CWR) packet.flags |= WINDOW_REDUCED;
    const { peerInitialSequence } = this;
    packet.header = new Segment(
      controls,
      start,
      bytes,
      ack,
      inflow.echoSeconds,
      blocks,
      headerBytes,
      peerInitialSequence,
    );
    this.fillSegment?.(packet.header as Segment);
    inflow.lastAckSent = ack;
    if (bytes === 0) state.receivedAcks++;
    else {
      state.sentPackets++;
      state.sentPayloadBytes += bytes;
      this.lastDataSeconds = this.clock.nowSeconds;
    }
    if (isRepair) {
      state.resentPackets++;
      state.resentPayloadBytes += bytes;
    }
    if (bytes === 0) this.host.plane.send(packet);
    else this.sendData(packet);
  }

  protected fillSegment?(segment: Segment): void;

  private inSegments(byte: number): number {
    return byte < 1 ? byte : (byte - 1) / this.segmentBytes;
  }

  /** Without ECN too, new data shows a cut of the window, for the trace's sake. */
  private takeEcnControls(controls: number, bytes: number, isResent: boolean): number {
    const { usesEcn, options } = this.agent.settings;
    const isSetup = usesEcn && (controls & SYN) !== 0;
    if (isSetup && controls & ACK) return ECE;
    const mayShowCut = this.isEcnInUse ? !isResent || options.flagsCutOnCopies : !isResent && bytes > 0;
    const cut = this.owesReductionFlag && mayShowCut ? CWR : 0;
    if (cut) this.owesReductionFlag = false;
    return isSetup ? ECE | CWR : cut | (this.isEcnInUse && this.owesEcnEcho ? ECE : 0);
  }

  private hasBeenIdle(): boolean {
    if (this.lastDataSeconds === undefined) return false;
    const { tickSeconds, usesTimestamps } = this.agent.settings;
    const idleSeconds = this.clock.nowSeconds - this.lastDataSeconds;
    const phaseSeconds = (this.lastDataSeconds + this.agent.tickPhase * tickSeconds) % tickSeconds;
    const ticks = Math.trunc((idleSeconds + phaseSeconds) / tickSeconds);
    return (usesTimestamps ? idleSeconds : ticks * tickSeconds) > this.estimator.estimateSeconds;
  }
}
