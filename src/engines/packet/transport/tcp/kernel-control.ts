import { type WindowLaw, windowLawOf, type WindowView } from "../../../../models/tcp/index.js";
import {
  DIPS_IN_RECOVERY,
  FORGETS_AT_TIMEOUT,
  GROWS_AN_ACK_LATE,
  HEEDS_DELAY,
} from "../../../../models/tcp/kernel-habits.js";
import type { TcpSettings, TcpState } from "../../../../network/agents.js";
import { CubicCount } from "./cubic-count.js";

const FLOOR_PACKETS = 2;
const FADING = 0.05;

/** An ACK of new data. */
export interface Progress {
  readonly packets: number;
  readonly nowSeconds: number;
  /** 0 without timestamps. */
  readonly echoSeconds: number;
  /** No loss is being mended. */
  readonly isInOrder: boolean;
  /** The window was what held the sender back. */
  readonly wasWindowFull: boolean;
}

/** Drives a window law as Linux does: the window is whole, and grows by one after so many ACKs. */
export class KernelControl {
  readonly name: string;
  protected readonly law: WindowLaw;
  protected readonly view: WindowView = {
    windowPackets: 1,
    roundTripSeconds: 0,
    minRoundTripSeconds: Infinity,
    maxRoundTripSeconds: 0,
    secondsSinceCut: 0,
    peakWindowPackets: 0,
  };
  /** When congestion avoidance began; undefined from a cut until it does. */
  private epochSeconds: number | undefined = undefined;
  protected countedAcks = 0;

  constructor(settings: TcpSettings) {
    this.name = settings.congestionControl;
    this.law = windowLawOf(settings);
  }

  acknowledged(_progress: Progress, state: Readonly<TcpState>): void {
    this.measure(state.smoothedRoundTripSeconds);
  }

  /** After `acknowledged`, outside recovery. */
  nextWindow(windowPackets: number, progress: Progress, state: TcpState): number {
    if (!progress.wasWindowFull) return windowPackets;
    if (windowPackets <= state.ssthreshPackets) return windowPackets + 1;
    this.view.windowPackets = windowPackets;
    this.view.secondsSinceCut = progress.nowSeconds - (this.epochSeconds ??= progress.nowSeconds);
    return windowPackets + this.countAck(progress);
  }

  /** The new slow-start threshold. */
  cut(windowPackets: number, isTimeout: boolean): number {
    const { view, law } = this;
    view.windowPackets = windowPackets;
    const keptPackets = view.minRoundTripSeconds < Infinity ? law.windowAfterLoss(view) : windowPackets / 2;
    const peakPackets = Math.trunc(law.peakAfterLoss?.(view) ?? 0);
    view.peakWindowPackets = isTimeout && FORGETS_AT_TIMEOUT.has(this.name) ? 0 : peakPackets;
    this.epochSeconds = undefined;
    this.countedAcks = 0;
    return Math.max(FLOOR_PACKETS, Math.trunc(keptPackets));
  }

  /** How far rate halving may take the window down. */
  recoveryWindowPackets(ssthreshPackets: number): number {
    return DIPS_IN_RECOVERY.has(this.name) ? ssthreshPackets >> 1 : ssthreshPackets;
  }

  protected measure(roundTripSeconds: number): void {
    const { view } = this;
    if (roundTripSeconds <= 0) return;
    view.roundTripSeconds = roundTripSeconds;
    view.minRoundTripSeconds = Math.min(view.minRoundTripSeconds, roundTripSeconds);
    view.maxRoundTripSeconds = Math.max(view.maxRoundTripSeconds, roundTripSeconds);
  }

  /** The packets that the window gains at this ACK of congestion avoidance. */
  protected countAck(progress: Progress): number {
    if (++this.countedAcks < this.acksPerPacket(progress)) return 0;
    this.countedAcks = 0;
    return 1;
  }

  protected acksPerPacket(_progress: Progress): number {
    const { view } = this;
    return (
      Math.round(view.windowPackets / this.law.growthPerRoundTrip(view)) + Number(GROWS_AN_ACK_LATE.has(this.name))
    );
  }
}

/** It counts the packets that are acknowledged, in recovery too, and not the ACKs (RFC 3465). */
class RenoControl extends KernelControl {
  override acknowledged(progress: Progress, state: Readonly<TcpState>): void {
    super.acknowledged(progress, state);
    this.countedAcks += progress.packets;
  }

  override nextWindow(windowPackets: number, progress: Progress, state: Readonly<TcpState>): number {
    if (progress.wasWindowFull && windowPackets <= state.ssthreshPackets) this.countedAcks = 0;
    return super.nextWindow(windowPackets, progress, state);
  }

  protected override countAck(progress: Progress): number {
    const neededPackets = this.acksPerPacket(progress);
    if (this.countedAcks < neededPackets) return 0;
    this.countedAcks -= neededPackets;
    return 1;
  }
}

class CubicControl extends KernelControl {
  private count = new CubicCount();

  override acknowledged(progress: Progress, state: Readonly<TcpState>): void {
    super.acknowledged(progress, state);
    if (progress.isInOrder) this.count.acknowledged(progress.packets, progress.nowSeconds, progress.echoSeconds);
  }

  override cut(windowPackets: number, isTimeout: boolean): number {
    if (isTimeout) this.count = new CubicCount();
    else this.count.endEpoch();
    return super.cut(windowPackets, isTimeout);
  }

  protected override acksPerPacket({ nowSeconds }: Progress): number {
    return this.count.acksPerPacket(this.view.windowPackets, this.view.peakWindowPackets, nowSeconds);
  }
}

/** It looks at the round trip only in congestion avoidance, when some queue is always in it. */
class HtcpControl extends KernelControl {
  override acknowledged(): void {}

  override nextWindow(windowPackets: number, progress: Progress, state: Readonly<TcpState>): number {
    if (progress.wasWindowFull && windowPackets > state.ssthreshPackets) this.measure(state.smoothedRoundTripSeconds);
    return super.nextWindow(windowPackets, progress, state);
  }

  /** The longest round trip fades from memory, in case the route has changed. */
  override cut(windowPackets: number, isTimeout: boolean): number {
    const { view } = this;
    const ssthreshPackets = super.cut(windowPackets, isTimeout);
    if (view.maxRoundTripSeconds > 0)
      view.maxRoundTripSeconds -= FADING * (view.maxRoundTripSeconds - view.minRoundTripSeconds);
    return ssthreshPackets;
  }
}

/** It goes by the shortest round trip of the last round, and its window may shrink, or gain several packets at an ACK. */
class DelayControl extends KernelControl {
  private roundEnd = 0;
  private isNewRound = false;
  private shortestSeconds = Infinity;
  private owedPackets = 0;

  override acknowledged(_progress: Progress, state: Readonly<TcpState>): void {
    const { roundTripSeconds } = state;
    this.isNewRound = state.highestAck >= this.roundEnd;
    if (roundTripSeconds <= 0) return;
    this.view.maxRoundTripSeconds = Math.max(this.view.maxRoundTripSeconds, roundTripSeconds);
    this.shortestSeconds = Math.min(this.shortestSeconds, roundTripSeconds);
    if (!this.isNewRound) return;
    this.measure(this.shortestSeconds);
    this.roundEnd = state.nextSequence;
    this.shortestSeconds = Infinity;
  }

  override nextWindow(windowPackets: number, progress: Progress, state: TcpState): number {
    const { view, law } = this;
    if (view.roundTripSeconds === 0) return windowPackets + 1;
    if (!progress.wasWindowFull || windowPackets > state.ssthreshPackets) {
      return Math.max(FLOOR_PACKETS, super.nextWindow(windowPackets, progress, state));
    }
    view.windowPackets = windowPackets;
    const lastPackets = this.isNewRound ? law.windowOnLeavingSlowStart?.(view) : undefined;
    if (lastPackets === undefined) {
      return Math.min(state.ssthreshPackets + 1, windowPackets + this.settle(law.slowStartGrowthPerAck?.(view) ?? 1));
    }
    state.ssthreshPackets = FLOOR_PACKETS;
    return Math.max(FLOOR_PACKETS, Math.trunc(lastPackets));
  }

  protected override countAck(): number {
    return this.settle(this.law.growthPerRoundTrip(this.view) / this.view.windowPackets);
  }

  /** Hands out the whole packets that have built up. */
  private settle(packets: number): number {
    const wholePackets = Math.trunc((this.owedPackets += packets));
    this.owedPackets -= wholePackets;
    return wholePackets;
  }
}

const SPECIAL_CONTROLS: Readonly<Record<string, typeof KernelControl | undefined>> = {
  reno: RenoControl,
  cubic: CubicControl,
  htcp: HtcpControl,
};

export function createKernelControl(settings: TcpSettings): KernelControl {
  if (HEEDS_DELAY.has(settings.congestionControl)) return new DelayControl(settings);
  return new (SPECIAL_CONTROLS[settings.congestionControl] ?? KernelControl)(settings);
}
