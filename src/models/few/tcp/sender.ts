import { SlidingWindow } from "./sliding-window.js";

/** A run of ACKs, as the sender is offered it. */
export interface AckRun {
  count: number;
  gapSeconds: number;
  /** What the first acknowledges, and how much more each later one does. */
  inOrder: number;
  stride: number;
  /** The segment that the first answers. The others answer those after it. */
  segment: number;
  carriesSack: boolean;
  echoesMark: boolean;
  /** XCP's change of window for each packet. */
  feedbackPackets: number;
}

/**
 * Slow start, congestion avoidance, timeouts and ECN, for ACKs that come in runs of any length. A variant adds what it
 * does about duplicate ACKs, and says how many in a row have the same effect.
 */
export abstract class Sender extends SlidingWindow {
  timeouts = 0;
  ecnResponses = 0;
  /** Bursts that lie closer together than this are sent as one even flow. */
  resolutionSeconds = 0.5;

  protected duplicates = 0;
  /** What had been sent at the last cut. Until more is acknowledged, further losses belong to the same event. */
  protected recoveryPoint = 1;
  protected lastCut: "none" | "duplicates" | "recovered" | "timeout" | "mark" = "none";
  private hasLostSyn = false;

  /** Whether data that the application offers now may leave without an ACK. */
  get takesData(): boolean {
    return this.duplicates === 0 && this.room > 0;
  }

  /** What a script reads as `cwnd_`. */
  get shownWindowPackets(): number {
    return this.window.packets;
  }

  /** Takes up a connection in congestion avoidance or slow start. */
  resume(acked: number, highest: number, roundTripSeconds: number): void {
    this.acked = acked;
    this.next = this.highest = highest;
    this.window.beginEpoch(this.lastSeconds);
    if (roundTripSeconds > 0) this.timer.sample(this.lastSeconds - roundTripSeconds, this.lastSeconds);
    if (highest > 0) this.timer.restart(this.lastSeconds);
  }

  /** How many ACKs from the start of a run can be dealt with at once. */
  alikeAcks(run: AckRun): number {
    if (run.count === 1) return 1;
    if (run.stride === 0) {
      if (run.inOrder !== this.acked || this.duplicates < this.settings.dupAckThreshold) return 1;
      return Math.min(this.alikeDuplicates(run), (this.timer.dueSeconds - this.firstSeconds) / run.gapSeconds);
    }
    const isPlain = run.inOrder === this.acked + run.stride && this.acked > 1 && this.duplicates === 0;
    if (!isPlain || run.gapSeconds >= this.settings.minRtoSeconds) return 1;
    const untimed = Math.floor((this.timer.timedSegment - this.acked) / run.stride);
    if (!run.echoesMark) return Math.min(untimed, this.alikeNewAcks(run));
    return Math.min(untimed, this.alikeNewAcks(run), (this.recoveryPoint - this.acked) / run.stride);
  }

  acknowledge(run: AckRun): void {
    const segments = run.inOrder + (run.count - 1) * run.stride;
    const isEcho = run.echoesMark && this.settings.usesEcn;
    if (isEcho && (segments > this.recoveryPoint || this.lastCut === "timeout")) this.answerMark();
    if (segments > this.acked) this.onNewAcks(run, segments);
    else if (segments === this.acked) this.onDuplicates(run);
  }

  expire(): void {
    const { window, timer } = this;
    const isIdle = this.acked === this.highest;
    this.duplicates = this.inflationPackets = 0;
    if (!isIdle || this.settings.restartsAfterIdle) {
      this.recoveryPoint = this.highest;
      this.hasLostSyn ||= this.acked === 0;
      if (!isIdle && this.lastCut !== "mark") {
        this.timeouts++;
        this.lastCut = "timeout";
        this.cutThreshold();
      }
      window.packets = isIdle ? Math.max(1, Math.floor(this.settings.initialWindowPackets)) : this.windowAfterTimeout;
    }
    this.lastCut = "timeout";
    if (!isIdle) timer.backOff();
    this.goBack();
    if (isIdle) timer.dueSeconds = Infinity;
    this.fillWindow();
  }

  protected abstract onDuplicates(run: AckRun): void;

  /** How many more duplicates, past the one that signalled a loss, each let out as much as the first. */
  protected alikeDuplicates(_run: AckRun): number {
    return this.room > 0 && this.available > 0 ? 1 : Infinity;
  }

  /** The same, where each duplicate opens the window by one. */
  protected alikeInflating(): number {
    const { room, available } = this;
    const headroom = this.limitPackets - (this.next - this.acked);
    if (available <= 0 || headroom <= 0) return Infinity;
    return room === 0 ? Math.min(headroom, available) : -room;
  }

  protected get windowAfterTimeout(): number {
    return 1;
  }

  protected alikeNewAcks({ stride, gapSeconds }: AckRun): number {
    const { room, available, window } = this;
    if (available <= 0) return Infinity;
    if (room !== 0) return -room / (stride + 1);
    const isSmooth = gapSeconds < this.resolutionSeconds;
    const grows = this.growsAtEachAck && !window.isCapped;
    if ((grows || stride > 1) && !isSmooth) return 1;
    const supplied = available / (stride + (grows ? 1 : 0));
    if (window.isCapped) return supplied;
    if (grows) return Math.min(supplied, Math.min(window.thresholdPackets, this.limitPackets) - window.packets);
    return Math.min(
      supplied,
      Math.max(this.acksWithinPacket(), Math.min(this.resolutionSeconds / gapSeconds, window.packets)),
    );
  }

  protected get growsAtEachAck(): boolean {
    return this.window.isInSlowStart;
  }

  protected acksWithinPacket(): number {
    return this.window.acksWithinPacket(this.firstSeconds);
  }

  protected onNewAcks(run: AckRun, segments: number): void {
    const { window, settings } = this;
    this.advanceTo(segments);
    if (!run.echoesMark || !settings.usesEcn) this.grow(run);
    if (segments === 1 && settings.delaysGrowth) {
      window.packets = Math.min(this.hasLostSyn ? 1 : Infinity, settings.initialWindowPackets);
    }
    this.fillWindow(run.count * (settings.maxBurstPackets || Infinity));
  }

  protected grow(run: AckRun): void {
    this.window.open(run.count, this.firstSeconds, this.lastSeconds);
  }

  protected advanceTo(segments: number): void {
    this.duplicates = 0;
    this.moveLeftEdge(segments);
    // RFC793edu sets its timer before it takes in the new measurement.
    const { timer, lastSeconds, settings } = this;
    if (settings.rfc793) timer.restart(lastSeconds);
    timer.acknowledged(segments, lastSeconds);
    if (!settings.rfc793) timer.restart(lastSeconds);
  }

  /** Counts duplicate ACKs, and tells whether this is the one that signals a loss. */
  protected reachesThreshold(acks: number): boolean {
    const { dupAckThreshold, usesLimitedTransmit, windowLimitPackets } = this.settings;
    this.duplicates += acks;
    if (this.duplicates < dupAckThreshold && usesLimitedTransmit && this.available > 0) {
      const allowedPackets = Math.min(windowLimitPackets, this.window.packets + this.duplicates);
      if (this.next + 1 <= this.acked + allowedPackets) this.sendNext(1);
    }
    return this.duplicates === dupAckThreshold;
  }

  /** Returns the window that the law would keep. ns-2 halves instead at a first cut and in slow start. */
  protected cutThreshold(): number {
    const { window } = this;
    const usedPackets = Math.min(window.packets + this.inflationPackets, this.settings.windowLimitPackets);
    const mustHalve = window.cuts === 0 || this.lastCut === "timeout" || window.isInSlowStart;
    return window.cut(usedPackets, mustHalve, this.lastSeconds);
  }

  /**
   * Answers the duplicate ACK that signals a loss, unless the loss is part of the last event. A window that has
   * already been cut for a mark is repaired without another cut.
   */
  protected beginRecovery(): boolean {
    const isPast = this.acked > this.recoveryPoint || this.acked === 1;
    const isCutByMark = !isPast && this.lastCut === "mark";
    if (!isPast && !isCutByMark && this.settings.cutsOncePerWindow) return false;
    this.lastCut = "duplicates";
    if (!isCutByMark) this.cutWindow();
    this.restartTimerAfterLoss();
    return true;
  }

  private cutWindow(): void {
    this.window.packets = this.cutThreshold();
    this.window.beginEpoch(this.lastSeconds);
    this.recoveryPoint = this.highest;
  }

  private answerMark(): void {
    this.lastCut = "mark";
    this.cutWindow();
    this.ecnResponses++;
  }
}
