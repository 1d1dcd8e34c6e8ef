import type { TcpSettings } from "../../../network/agents.js";
import { type WindowLaw, windowLawOf, type WindowView } from "../../tcp/index.js";
import { HEEDS_DELAY } from "../../tcp/kernel-habits.js";
import type { Checkpoint } from "../checkpoint.js";
import type { RetransmissionTimer } from "./retransmission-timer.js";

/** The most that one step of the midpoint rule may add, as a share of the window. */
const GROWTH_PER_STEP = 0.05;

/** The congestion window and its threshold. In congestion avoidance it follows the flow's `WindowLaw`. */
export class CongestionWindow {
  packets = 1;
  thresholdPackets = 2;
  cuts = 0;

  private law: WindowLaw;
  private cutSeconds = 0;
  private judgedSamples = 0;
  private readonly view: WindowView = {
    windowPackets: 1,
    roundTripSeconds: 1,
    minRoundTripSeconds: 1,
    maxRoundTripSeconds: 1,
    secondsSinceCut: 0,
    peakWindowPackets: 0,
    windowAfterCutPackets: 0,
  };

  constructor(
    private settings: TcpSettings,
    private readonly timer: RetransmissionTimer,
  ) {
    this.law = windowLawOf(settings);
  }

  get isInSlowStart(): boolean {
    return this.packets < this.thresholdPackets;
  }

  /** It can grow no further, or growing sends no more. */
  get isCapped(): boolean {
    const { maxCwndPackets, windowLimitPackets } = this.settings;
    return this.packets >= Math.floor(windowLimitPackets) || (maxCwndPackets > 0 && this.packets >= maxCwndPackets);
  }

  configure(settings: TcpSettings): void {
    this.settings = settings;
    this.law = windowLawOf(settings);
  }

  /** How many ACKs of congestion avoidance leave its whole part as it is. */
  acksWithinPacket(nowSeconds: number): number {
    const perAck = this.stepPerAck(this.packets, nowSeconds);
    return perAck > 0
      ? Math.min(Math.ceil((1 - (this.packets % 1)) / perAck) - 1, Math.ceil(this.packets))
      : this.packets;
  }

  /** Grows by a run of ACKs between two times. */
  open(acks: number, firstSeconds: number, lastSeconds: number): void {
    const { maxCwndPackets, rfc793, windowLimitPackets } = this.settings;
    const growth = rfc793?.growth ?? "standard";
    let left = acks;
    if (growth === "none") {
      this.packets = windowLimitPackets;
      return;
    }
    if (this.isInSlowStart && this.heedsDelay) {
      left -= this.openByLaw(acks, lastSeconds);
    } else if (this.isInSlowStart) {
      const used = growth === "standard" ? Math.min(acks, Math.ceil(this.thresholdPackets - this.packets)) : 1;
      this.packets = growth === "standard" ? this.packets + used : this.thresholdPackets;
      left -= used;
      this.beginEpoch(lastSeconds);
    }
    while (left > 0) {
      const slope = this.stepPerAck(this.packets, firstSeconds);
      const step = Math.min(left, Math.max(1, Math.floor((GROWTH_PER_STEP * this.packets) / Math.abs(slope))));
      // The ACKs of a run see, on average, the window from before the middle one.
      const middlePackets = this.packets + (slope * (step - 1)) / 2;
      this.packets += step * (step > 1 ? this.stepPerAck(middlePackets, (firstSeconds + lastSeconds) / 2) : slope);
      this.packets = Math.max(1, this.packets);
      this.view.roundsSinceCut = (this.view.roundsSinceCut ?? 0) + step / middlePackets;
      left -= step;
    }
    if (maxCwndPackets > 0 && Math.floor(this.packets) > maxCwndPackets) this.packets = maxCwndPackets;
  }

  /** Lowers the threshold after a loss or a mark with `usedPackets` in use, and returns the window that it suggests. */
  cut(usedPackets: number, mustHalve: boolean, nowSeconds: number): number {
    const view = this.viewAt(nowSeconds, usedPackets);
    const keptPackets = mustHalve ? usedPackets / 2 : this.law.windowAfterLoss(view);
    view.peakWindowPackets = Math.floor(this.law.peakAfterLoss?.(view) ?? usedPackets);
    this.thresholdPackets = Math.max(2, Math.floor(keptPackets));
    this.cuts++;
    return Math.max(1, keptPackets);
  }

  forgetPeak(): void {
    this.view.peakWindowPackets = 0;
  }

  /** Laws that go by the clock count from here. */
  beginEpoch(nowSeconds: number): void {
    this.cutSeconds = nowSeconds;
    this.view.windowAfterCutPackets = this.packets;
    this.view.roundsSinceCut = 0;
  }

  saveTo(checkpoint: Checkpoint): void {
    checkpoint.keep(this);
    checkpoint.keep(this.view);
  }

  private get heedsDelay(): boolean {
    return this.settings.usesKernelAlgorithm === true && HEEDS_DELAY.has(this.settings.congestionControl);
  }

  /** Slow start under a law that has a say in it. Returns the ACKs that it uses up. */
  private openByLaw(acks: number, nowSeconds: number): number {
    const view = this.viewAt(nowSeconds, this.packets);
    const isNewRound = this.timer.sampleCount > this.judgedSamples;
    this.judgedSamples = this.timer.sampleCount;
    const lastPackets = isNewRound ? this.law.windowOnLeavingSlowStart?.(view) : undefined;
    const perAck = this.timer.latestSeconds > 0 ? (this.law.slowStartGrowthPerAck?.(view) ?? 1) : 1;
    const used = Math.min(acks, Math.ceil((this.thresholdPackets - this.packets) / perAck));
    this.packets = Math.max(2, lastPackets ?? Math.min(this.thresholdPackets, this.packets + used * perAck));
    if (lastPackets !== undefined) this.thresholdPackets = 2;
    this.beginEpoch(nowSeconds);
    return used;
  }

  private stepPerAck(windowPackets: number, timeSeconds: number): number {
    const { rfc793, maxSsthreshPackets } = this.settings;
    if (rfc793?.growth === "exponential") return 1;
    // The kernel's window is whole, and the fraction here stands for its count of ACKs.
    const packets = this.settings.usesKernelAlgorithm ? Math.floor(windowPackets) : windowPackets;
    const step = this.law.growthPerRoundTrip(this.viewAt(timeSeconds, packets)) / packets;
    if (maxSsthreshPackets <= 0 || this.cuts > 0) return step;
    // Limited slow start (RFC 3742) adds half of its threshold in each round trip.
    return Math.max(step, 1 / Math.max(1, Math.floor((2 * windowPackets) / maxSsthreshPackets)));
  }

  private viewAt(timeSeconds: number, windowPackets: number): WindowView {
    const { view, timer } = this;
    view.windowPackets = windowPackets;
    view.roundTripSeconds = timer.smoothedSeconds || this.settings.initialRtoSeconds;
    view.minRoundTripSeconds = timer.shortestSeconds || view.roundTripSeconds;
    view.maxRoundTripSeconds = timer.longestSeconds || view.roundTripSeconds;
    if (this.heedsDelay && timer.sampleSeconds > 0) {
      view.roundTripSeconds = timer.sampleSeconds;
      view.minRoundTripSeconds = timer.shortestSampleSeconds;
      view.maxRoundTripSeconds = timer.longestSampleSeconds;
    }
    view.secondsSinceCut = Math.max(0, timeSeconds - this.cutSeconds);
    return view;
  }
}
