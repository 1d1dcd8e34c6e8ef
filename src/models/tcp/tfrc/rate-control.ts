import type { TcpSettings } from "../../../network/agents.js";
import type { TfrcSettings } from "../../../network/tfrc-settings.js";
import { equationBytesPerSecond, type TfrcReport } from "./headers.js";

/** For this many round trips after it had nothing to send, the receiver's rate does not hold a sender back. */
export const SHORTAGE_ROUND_TRIPS = 1.5;
export const NEGLIGIBLE_BYTES_PER_SECOND = 1e-7;

/** The rate that a TFRC sender is allowed (RFC 3448, section 4), with ns-2's gentler increase. Rates are in bytes a second. */
export class RateControl {
  rate: number;
  /** 0 until the first report. */
  roundTripSeconds = 0;
  timeoutSeconds = 0;
  round = 0;
  private isInSlowStart = true;
  private hasReport = false;
  private meanRootRoundTrip = 1;
  private latestRoundTripSeconds = 1;
  private changeSeconds = 0;
  private heavyRounds = 0;
  /** In slow start, the rate climbs to each new value packet by packet. */
  private rampRate: number;
  private rampStep = 0;

  constructor(
    public settings: TcpSettings,
    public tfrc: TfrcSettings,
  ) {
    this.rate = this.rampRate = tfrc.initialBytesPerSecond;
  }

  get payloadBytes(): number {
    return this.settings.payloadBytes;
  }

  get fairPacketBytes(): number {
    return this.tfrc.smallPackets?.fairPacketBytes ?? this.payloadBytes;
  }

  /** Goes on from where a fluid has left off. */
  continueAt(windowPackets: number, roundTripSeconds: number): void {
    this.measure(roundTripSeconds);
    this.rate = this.rampRate = this.rateOf(windowPackets);
    this.hasReport = true;
  }

  /** The rate for the gap after the packet that is leaving. */
  takePacingRate(): number {
    const isRamping = this.tfrc.rampsUp && this.isInSlowStart && this.round > 2;
    if (isRamping && this.rampRate + NEGLIGIBLE_BYTES_PER_SECOND < this.rate) return (this.rampRate += this.rampStep);
    if (!this.tfrc.dampsOscillation) return this.rate;
    return (this.rate * this.meanRootRoundTrip) / Math.sqrt(this.latestRoundTripSeconds);
  }

  silenceLimitSeconds(): number {
    return Math.max(2 * this.roundTripSeconds, (2 * this.payloadBytes) / this.rate);
  }

  measure(seconds: number): void {
    const memory = this.roundTripSeconds > 0 ? this.tfrc.roundTripMemory : 0;
    this.roundTripSeconds = memory * this.roundTripSeconds + (1 - memory) * seconds;
    this.meanRootRoundTrip = memory * this.meanRootRoundTrip + (1 - memory) * Math.sqrt(seconds);
    this.latestRoundTripSeconds = seconds;
  }

  /** True if it is still in slow start, where each report releases a packet. */
  reported(report: TfrcReport, nowSeconds: number, wasShortOfData: boolean): boolean {
    const { tfrc, payloadBytes } = this;
    const isFirst = !this.hasReport;
    this.hasReport = true;
    const receivedPacketsPerSecond = ++this.round > 1 ? report.receivedPacketsPerSecond : 0;
    if (this.isInSlowStart && (isFirst || report.lossEventRatio === 0)) {
      this.slowStart(
        2 * receivedPacketsPerSecond * payloadBytes,
        nowSeconds,
        wasShortOfData && tfrc.sparesIdleSlowStart,
      );
      return true;
    }
    const payloadShare = payloadBytes / ((tfrc.smallPackets?.headerBytes ?? 0) + payloadBytes);
    const fairRate = equationBytesPerSecond(report.lossEventRatio, this, tfrc.packetsPerAck) * payloadShare;
    if (this.isInSlowStart) {
      this.isInSlowStart = false;
      this.rate = fairRate;
      return false;
    }
    const headroom = tfrc.isConservative ? (report.hasLosses ? 1 : tfrc.conservativeGrowth) : 2;
    const isRising = fairRate > this.rate;
    const floorPackets = isRising && wasShortOfData ? this.settings.initialWindowPackets : 1;
    const ceiling = Math.max(headroom * receivedPacketsPerSecond * payloadBytes, this.rateOf(floorPackets));
    const rounds = Math.min(2, (nowSeconds - this.changeSeconds) / this.roundTripSeconds);
    this.heavyRounds = !isRising && fairRate > ceiling ? this.heavyRounds + 1 : 0;
    if (isRising) this.rate = Math.min(fairRate, ceiling, this.rate + this.rateOf(1) * rounds);
    else this.rate = this.heavyRounds > tfrc.heavyRounds ? Math.min(fairRate, ceiling) : fairRate;
    this.changeSeconds = nowSeconds;
    return false;
  }

  /** No report has come in time. A sender that had nothing to send keeps at least its initial rate. */
  silence(isShortOfData: boolean): void {
    this.round++;
    const floor = isShortOfData ? this.tfrc.idleFloor : "none";
    const initialRate = this.rateOf(this.settings.initialWindowPackets);
    if (floor === "none" || this.rate > 2 * initialRate) this.rate /= 2;
    else if (floor === "initial") this.rate = Math.min(this.rate, initialRate);
  }

  private slowStart(ceiling: number, nowSeconds: number, wasShortOfData: boolean): void {
    const { initialWindowPackets } = this.settings;
    const initialRate = this.rateOf(initialWindowPackets);
    const before = this.rate;
    // The receiver's first rates are of single packets, and say little.
    const isTooEarly = this.round <= (initialWindowPackets > 1 || this.settings.protocol !== "tfrc" ? 2 : 1);
    if (isTooEarly || (wasShortOfData && ceiling < initialRate)) {
      this.rampTo(before, Math.max(before, initialRate), nowSeconds);
    } else if (before < ceiling && nowSeconds - this.changeSeconds > this.roundTripSeconds) {
      this.rampTo(before, Math.max(Math.min(this.tfrc.slowStartGrowth * before, ceiling), this.rateOf(1)), nowSeconds);
    } else if (before > ceiling) {
      this.rampTo(ceiling / 2, ceiling / 2, nowSeconds);
    }
  }

  private rampTo(from: number, to: number, nowSeconds: number): void {
    this.rampRate = from;
    this.rate = to;
    this.rampStep = (to - from) / ((to * this.roundTripSeconds) / this.payloadBytes);
    this.changeSeconds = nowSeconds;
  }

  private rateOf(packetsPerRoundTrip: number): number {
    return (packetsPerRoundTrip * this.payloadBytes) / this.roundTripSeconds;
  }
}
