import type { Acks, CongestionState, Law } from "../../congestion-control.js";
import { KernelControl, millisecondsOf, roundTripEighthsOf } from "./kernel-control.js";

/** The increase and the kept share are in 128ths. */
const [UNIT, LEAST_KEPT, MOST_KEPT] = [128, 64, 102];
const RENO_FOR_MILLISECONDS = 1000;
const SHORTEST_ADAPTIVE_MILLISECONDS = 10;
/** A round trip that is longer than the longest by more than this is taken for noise. */
const LARGEST_RISE_MILLISECONDS = 20;

/** H-TCP (Leith and Shorten 2004): the increase grows with the time since the last loss, and a cut just drains the queue. */
class Htcp extends KernelControl {
  protected override readonly dipsInRecovery = false;
  private increase = UNIT;
  private kept = LEAST_KEPT;
  private hasSettled = false;
  private lossMilliseconds = 0;
  private leastMilliseconds = 0;
  private longestMilliseconds = 0;
  private packetsPerAck = 1;
  /** The rate is measured round by round. Its peak in this cycle is compared with that of the last. */
  private roundPackets = 0;
  private roundMilliseconds = 0;
  private packetsPerSecond = 0;
  private peakPerSecond = 0;
  private lastPeakPerSecond = 0;

  override onRecovered(state: CongestionState): void {
    super.onRecovered(state);
    this.begin(state);
  }

  protected override begin(state: CongestionState): void {
    this.lossMilliseconds = millisecondsOf(state);
  }

  protected override measure(state: CongestionState, { count, packets }: Readonly<Acks>): void {
    const spanMilliseconds = millisecondsOf(state) - this.roundMilliseconds;
    if (this.isOpen) {
      if (count > 0) this.packetsPerAck = packets / count;
      const isRound =
        (this.roundPackets += packets) >= state.cwndPackets - Math.max(1, Math.floor(this.increase / UNIT));
      if (!isRound || spanMilliseconds < this.leastMilliseconds || this.leastMilliseconds === 0) return;
      const perSecond = Math.floor((1000 * this.roundPackets) / spanMilliseconds);
      const isSteady = this.isSteady(state);
      this.packetsPerSecond = isSteady ? Math.floor((3 * this.packetsPerSecond + perSecond) / 4) : perSecond;
      this.peakPerSecond = Math.max(isSteady ? this.peakPerSecond : 0, this.packetsPerSecond);
    }
    this.roundPackets = 0;
    this.roundMilliseconds = millisecondsOf(state);
  }

  protected override avoidCongestion(state: CongestionState, count: number): void {
    const milliseconds = Math.floor(roundTripEighthsOf(state) / 8);
    this.leastMilliseconds = Math.min(this.leastMilliseconds || Infinity, milliseconds);
    if (this.isOpen && state.ssthreshPackets < 0xffff && this.isSteady(state)) {
      const longest = Math.max(this.longestMilliseconds, this.leastMilliseconds);
      this.longestMilliseconds =
        milliseconds <= longest + LARGEST_RISE_MILLISECONDS ? Math.max(longest, milliseconds) : longest;
    }
    const price = Math.ceil((UNIT * state.cwndPackets) / this.increase) + this.packetsPerAck;
    const gainedPackets = this.earn(count, price, this.packetsPerAck);
    this.raise(state, gainedPackets);
    if (gainedPackets > 0) this.reckonIncrease(state);
    this.packetsPerAck = 1;
  }

  /** It halves while its share of the link is changing by over a fifth. */
  protected override keptPackets(windowPackets: number, state: CongestionState): number {
    const { leastMilliseconds: least, longestMilliseconds: longest, peakPerSecond, lastPeakPerSecond } = this;
    const isChanging = 5 * Math.abs(peakPerSecond - lastPeakPerSecond) > lastPeakPerSecond;
    const staysPut = !isChanging || !this.settings.parameters.use_bandwidth_switch;
    const adapts = staysPut && this.hasSettled && least > SHORTEST_ADAPTIVE_MILLISECONDS && longest > 0;
    this.kept = adapts ? Math.min(MOST_KEPT, Math.max(LEAST_KEPT, Math.floor((UNIT * least) / longest))) : LEAST_KEPT;
    this.hasSettled = staysPut;
    this.lastPeakPerSecond = peakPerSecond;
    this.reckonIncrease(state);
    // The longest round trip fades from memory, in case the route has changed.
    if (least > 0 && longest > least) this.longestMilliseconds = least + Math.floor(((longest - least) * 95) / 100);
    this.begin(state);
    return (windowPackets * this.kept) / UNIT;
  }

  /** Four round trips have passed since the last loss. */
  private isSteady(state: CongestionState): boolean {
    return millisecondsOf(state) - this.lossMilliseconds >= 4 * this.leastMilliseconds;
  }

  /** Equation 1 + 10 t + (t / 2)² of the paper, scaled to a round trip of 100 ms. */
  private reckonIncrease(state: CongestionState): void {
    const late = Math.max(0, millisecondsOf(state) - this.lossMilliseconds - RENO_FOR_MILLISECONDS);
    const boost = 1 + Math.floor((10 * late + Math.floor(Math.floor(late / 2) ** 2 / 1000)) / 1000);
    const scales = this.settings.parameters.use_rtt_scaling && this.leastMilliseconds > 0;
    const eighths = scales ? Math.min(80, Math.max(4, Math.floor(800 / this.leastMilliseconds))) : 8;
    this.increase = 2 * Math.max(1, Math.floor((8 * boost) / eighths)) * (UNIT - this.kept);
  }
}

export const HTCP: Law = {
  name: "htcp",
  kernelParameters: { use_rtt_scaling: 1, use_bandwidth_switch: 1 },
  create: (settings) => new Htcp(settings),
};
