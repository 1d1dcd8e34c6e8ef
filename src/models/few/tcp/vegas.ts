import {
  ACKS_WATCHED_AFTER_LOSS,
  FLOOR_PACKETS,
  SLACK_PACKETS,
  windowAfterVegasRecovery,
} from "../../tcp/vegas-habits.js";
import type { Checkpoint } from "../checkpoint.js";
import { SendTimes } from "./send-times.js";
import { type AckRun, Sender } from "./sender.js";

/** Older samples have no weight left in the fine-grained timeout. */
const REMEMBERED_SAMPLES = 24;

/** Brakmo and Peterson (1995): once a round trip, the window is steered by how many packets it keeps in queues. */
export class VegasSender extends Sender {
  private readonly times = new SendTimes();
  private baseSeconds = Infinity;
  private meanSeconds = 0.5;
  private deviationSeconds = 0.5;
  /** A segment that is this old when an ACK comes is sent again. */
  private overdueSeconds = Infinity;

  private roundEnd = 0;
  private roundStartSeconds = -Infinity;
  private roundSumSeconds = 0;
  private roundSamples = 0;
  private isGrowingRound = true;
  private growthPerAck = 0;

  private watchedAcks = 0;
  private cutSeconds = -Infinity;
  private windowAfterRecovery = 0;

  override resume(acked: number, highest: number, roundTripSeconds: number): void {
    super.resume(acked, highest, roundTripSeconds);
    this.roundEnd = highest;
    this.roundStartSeconds = this.lastSeconds;
    if (highest > acked) this.times.add(acked, highest - acked, this.lastSeconds - roundTripSeconds, this.lastSeconds);
  }

  override expire(): void {
    if (this.acked < this.highest) this.cutSeconds = this.lastSeconds;
    this.windowAfterRecovery = 0;
    super.expire();
  }

  override saveTo(checkpoint: Checkpoint): void {
    super.saveTo(checkpoint);
    this.times.saveTo(checkpoint);
  }

  protected override get windowAfterTimeout(): number {
    return FLOOR_PACKETS;
  }

  protected override get growsAtEachAck(): boolean {
    return this.growthPerAck === 1;
  }

  protected override acksWithinPacket(): number {
    return this.growthPerAck > 0 ? Math.ceil((1 - (this.window.packets % 1)) / this.growthPerAck) - 1 : Infinity;
  }

  protected override alikeNewAcks(run: AckRun): number {
    if (this.watchedAcks > 0) return 1;
    return Math.min(super.alikeNewAcks(run), (this.roundEnd - this.acked) / run.stride);
  }

  protected override alikeDuplicates(run: AckRun): number {
    const patientSeconds = this.times.secondsOf(this.acked) + this.overdueSeconds - this.firstSeconds;
    return Math.min(this.alikeInflating(), patientSeconds / run.gapSeconds);
  }

  protected override emit(segment: number, count: number, first: number, last: number, isResent: boolean): void {
    if (segment === 0) this.roundStartSeconds = first;
    this.times.add(segment, count, first, last);
    super.emit(segment, count, first, last, isResent);
  }

  protected override onNewAcks({ count, inOrder }: AckRun, segments: number): void {
    const { window, settings } = this;
    if (this.acked === 1 && settings.delaysGrowth) window.packets = settings.initialWindowPackets;
    if (this.duplicates > settings.dupAckThreshold && window.packets > this.windowAfterRecovery) {
      window.packets = this.windowAfterRecovery;
      window.thresholdPackets = FLOOR_PACKETS;
    }
    const flightPackets = this.next - Math.min(this.next, inOrder) + 1;
    if (this.baseSeconds === Infinity) this.prime(this.firstSeconds - this.times.secondsOf(inOrder - 1));
    this.advanceTo(segments);
    if (segments > this.roundEnd) this.endRound();
    this.widen(count, flightPackets);
    this.measure(count, inOrder - 1, segments - 1);
    this.times.forgetBelow(segments);

    const isNextLost = this.watchedAcks > 0 && segments < this.highest && this.isOverdue();
    this.watchedAcks = isNextLost ? this.watchedAcks - 1 : 0;
    if (isNextLost) {
      this.duplicates = settings.dupAckThreshold;
      this.resend(segments);
    }
    this.fillWindow();
  }

  protected onDuplicates({ count }: AckRun): void {
    const { dupAckThreshold, cutsOncePerWindow } = this.settings;
    this.duplicates += count;
    if (this.duplicates === dupAckThreshold || this.isOverdue()) {
      const isEchoOfTimeout = this.lastCut === "timeout" && this.acked <= this.recoveryPoint;
      if (!(cutsOncePerWindow && isEchoOfTimeout) && this.acked < this.highest) this.retransmit();
    } else if (this.duplicates > dupAckThreshold) {
      this.window.packets += count;
    }
    if (this.duplicates >= dupAckThreshold) this.fillWindow();
  }

  private isOverdue(): boolean {
    return this.lastSeconds - this.times.secondsOf(this.acked) >= this.overdueSeconds;
  }

  private widen(acks: number, flightPackets: number): void {
    const { window, settings } = this;
    if (this.growthPerAck === 1 && !window.isInSlowStart) this.growthPerAck = 0;
    const unusedPackets = window.packets - flightPackets;
    if (this.growthPerAck === 0 || unusedPackets > SLACK_PACKETS) return;
    const isFlightHeld = window.isCapped || this.available <= 0;
    const growing = isFlightHeld ? Math.floor((SLACK_PACKETS - unusedPackets) / this.growthPerAck) + 1 : acks;
    window.packets += Math.min(acks, growing) * this.growthPerAck;
    if (settings.maxCwndPackets > 0 && Math.floor(window.packets) > settings.maxCwndPackets) {
      window.packets = settings.maxCwndPackets;
    }
  }

  private endRound(): void {
    const { window, settings, roundSamples } = this;
    const roundTripSeconds =
      roundSamples > 0 ? this.roundSumSeconds / roundSamples : this.lastSeconds - this.roundStartSeconds;
    const roundPackets = this.next - this.roundEnd;
    this.roundEnd = this.next;
    this.roundStartSeconds = this.lastSeconds;
    this.roundSumSeconds = this.roundSamples = 0;
    if (!(roundTripSeconds > 0)) return;
    if (roundTripSeconds < this.baseSeconds || roundPackets <= 1) this.baseSeconds = roundTripSeconds;
    const expectedPackets = this.next - this.acked + 1;
    const backlogPackets = Math.trunc(expectedPackets - (roundPackets * this.baseSeconds) / roundTripSeconds + 0.5);
    this.growthPerAck = 0;
    if (!window.isInSlowStart) {
      if (backlogPackets > settings.vegasBetaPackets) window.packets = Math.max(FLOOR_PACKETS, window.packets - 1);
      else if (backlogPackets < settings.vegasAlphaPackets) this.growthPerAck = 1 / window.packets;
      return;
    }
    // Slow start doubles only every other round, so that the round between can be measured.
    this.isGrowingRound = !this.isGrowingRound;
    if (!this.isGrowingRound) return;
    if (backlogPackets <= settings.vegasGammaPackets) this.growthPerAck = 1;
    else {
      window.thresholdPackets = FLOOR_PACKETS;
      window.packets = Math.max(FLOOR_PACKETS, (7 * window.packets) / 8);
    }
  }

  private prime(roundTripSeconds: number): void {
    if (!(roundTripSeconds < Infinity)) return;
    this.baseSeconds = this.meanSeconds = roundTripSeconds;
    this.deviationSeconds = roundTripSeconds / 4;
    this.overdueSeconds = this.meanSeconds + 2 * this.deviationSeconds;
  }

  /** For the timeout, the round trips of a run are taken to lie on a line between those of its two ends. */
  private measure(acks: number, firstSegment: number, lastSegment: number): void {
    const { times } = this;
    if (lastSegment === 0 || times.sendingsOf(lastSegment) !== 1) return;
    const last = this.lastSeconds - times.secondsOf(lastSegment);
    const first =
      acks > 1 && times.sendingsOf(firstSegment) === 1 ? this.firstSeconds - times.secondsOf(firstSegment) : last;
    this.roundSumSeconds +=
      acks * ((this.firstSeconds + this.lastSeconds) / 2 - times.meanSecondsOf(firstSegment, lastSegment));
    this.roundSamples += acks;
    this.baseSeconds = Math.min(this.baseSeconds, first, last);
    for (let back = Math.min(acks, REMEMBERED_SAMPLES) - 1; back >= 0; back--) {
      const errorSeconds = last - ((last - first) * back) / Math.max(1, acks - 1) - this.meanSeconds;
      this.meanSeconds += errorSeconds / 8;
      this.deviationSeconds += (Math.abs(errorSeconds) - this.deviationSeconds) / 4;
    }
    this.overdueSeconds = (17 / 16) * (this.meanSeconds + 2 * this.deviationSeconds);
  }

  private retransmit(): void {
    const { window, times, acked } = this;
    const wasResent = times.sendingsOf(acked) > 1;
    this.lastCut = "duplicates";
    this.recoveryPoint = this.highest;
    this.watchedAcks = Math.min(ACKS_WATCHED_AFTER_LOSS, this.next - acked + 1);
    this.overdueSeconds *= wasResent ? 2 : 9 / 8;
    // A packet that left before the last cut says nothing about the present window.
    if (times.secondsOf(acked) > this.cutSeconds) {
      const packets = Math.min(Math.floor(window.packets), this.limitPackets);
      this.windowAfterRecovery = windowAfterVegasRecovery(packets, wasResent);
      window.packets = this.windowAfterRecovery + this.duplicates;
      this.cutSeconds = this.lastSeconds;
    }
    this.timer.backOff();
    this.restartTimerAfterLoss();
    this.resend(acked);
    if (!wasResent) this.duplicates = this.settings.dupAckThreshold;
  }
}
