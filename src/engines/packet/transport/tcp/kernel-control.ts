import { type WindowLaw, windowLawOf, type WindowView } from "../../../../models/tcp/index.js";
import { DIPS_IN_RECOVERY, FORGETS_AT_TIMEOUT, GROWS_AN_ACK_LATE } from "../../../../models/tcp/kernel-habits.js";
import type { TcpSettings } from "../../../../network/agents.js";
import { CubicCount } from "./cubic-count.js";

const FLOOR_PACKETS = 2;

/** Drives a window law as Linux does: the window is whole, and grows by one after so many ACKs. */
export class KernelControl {
  readonly name: string;
  private readonly law: WindowLaw;
  private readonly view: WindowView = {
    windowPackets: 1,
    roundTripSeconds: 0,
    minRoundTripSeconds: Infinity,
    maxRoundTripSeconds: 0,
    secondsSinceCut: 0,
    peakWindowPackets: 0,
    windowAfterCutPackets: 0,
  };
  /** When congestion avoidance began; undefined from a cut until it does. */
  private epochSeconds: number | undefined = undefined;
  private countedAcks = 0;
  private cubic: CubicCount | undefined;

  constructor(settings: TcpSettings) {
    this.name = settings.congestionControl;
    this.law = windowLawOf(settings);
    this.cubic = this.name === "cubic" ? new CubicCount() : undefined;
  }

  /** H-TCP looks at the round trip only in congestion avoidance, when some queue is always in it. */
  measured(roundTripSeconds: number): void {
    const { view } = this;
    if (roundTripSeconds <= 0) return;
    view.roundTripSeconds = roundTripSeconds;
    if (this.name === "htcp" && this.epochSeconds === undefined) return;
    view.minRoundTripSeconds = Math.min(view.minRoundTripSeconds, roundTripSeconds);
    view.maxRoundTripSeconds = Math.max(view.maxRoundTripSeconds, roundTripSeconds);
  }

  /** Linux's Reno counts the packets that are acknowledged, in recovery too (RFC 3465). */
  acknowledged(packets: number): void {
    if (this.name === "reno") this.countedAcks += packets;
  }

  /** An ACK of new data, when no loss is being mended. */
  acknowledgedInOrder(packets: number, nowSeconds: number, echoSeconds: number): void {
    this.cubic?.acknowledged(packets, nowSeconds, echoSeconds);
  }

  /** An ACK has opened the window in slow start. */
  grewInSlowStart(): void {
    if (this.name === "reno") this.countedAcks = 0;
  }

  /** Whether this ACK, in congestion avoidance, opens the window by a packet. */
  growsAtAck(windowPackets: number, nowSeconds: number): boolean {
    const { view } = this;
    if (this.epochSeconds === undefined) {
      this.epochSeconds = nowSeconds;
      this.measured(view.roundTripSeconds);
      view.windowAfterCutPackets = windowPackets;
    }
    view.windowPackets = windowPackets;
    view.secondsSinceCut = nowSeconds - this.epochSeconds;
    const acksPerPacket =
      this.cubic?.acksPerPacket(windowPackets, view.peakWindowPackets, nowSeconds) ??
      Math.round(windowPackets / this.law.growthPerRoundTrip(view));
    if (this.name === "reno") {
      if (this.countedAcks < acksPerPacket) return false;
      this.countedAcks -= acksPerPacket;
      return true;
    }
    if (++this.countedAcks < acksPerPacket + Number(GROWS_AN_ACK_LATE.has(this.name))) return false;
    this.countedAcks = 0;
    return true;
  }

  /** The new slow-start threshold. */
  cut(windowPackets: number, isTimeout: boolean): number {
    const { view, law } = this;
    view.windowPackets = windowPackets;
    const keptPackets = view.minRoundTripSeconds < Infinity ? law.windowAfterLoss(view) : windowPackets / 2;
    const peakPackets = Math.trunc(law.peakAfterLoss?.(view) ?? 0);
    view.peakWindowPackets = isTimeout && FORGETS_AT_TIMEOUT.has(this.name) ? 0 : peakPackets;
    this.epochSeconds = undefined;
    if (isTimeout) this.cubic &&= new CubicCount();
    this.cubic?.endEpoch();
    this.countedAcks = 0;
    return Math.max(FLOOR_PACKETS, Math.trunc(keptPackets));
  }

  /** How far rate halving may take the window down. */
  recoveryWindowPackets(ssthreshPackets: number): number {
    return DIPS_IN_RECOVERY.has(this.name) ? ssthreshPackets >> 1 : ssthreshPackets;
  }
}
