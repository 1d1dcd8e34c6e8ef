import type { Acks, CongestionState, Law } from "../../congestion-control.js";
import { millisecondsOf } from "./kernel-control.js";
import { PEAK_PARAMETERS, PeakControl } from "./peak-control.js";

/** The curve's clock runs in 1024ths of a second, and its constant of 0.4 packets a second cubed is this many 1024ths. */
const CURVE_SCALE = 410;
const CURVE_UNIT = 2 ** 40;
const PACKETS_PER_INCREASE_BEFORE_LOSS = 50;
/** Reno's rate is matched by one more packet for each so many eighths of a window of ACKs. */
const FRIENDLY_EIGHTHS = 23;
/** The kernel's guesses at the cube roots of 8 to 63, in 64ths. */
const ROOT_GUESSES = [
  133, 139, 144, 148, 153, 157, 161, 166, 167, 171, 174, 178, 180, 183, 186, 189, 191, 195, 197, 200, 202, 204, 207,
  209, 210, 212, 214, 216, 219, 221, 223, 225, 227, 229, 231, 232, 234, 235, 237, 239, 241, 242, 244, 246, 247, 249,
  250, 252, 254, 255, 256, 258, 260, 261, 262, 264,
];

/** One Newton step from a guess by the top bits. */
function roughCubeRoot(value: number): number {
  const scale = 2 ** Math.floor((Math.floor(Math.log2(value)) - 3) / 3);
  const guess = Math.floor((ROOT_GUESSES[Math.floor(value / scale ** 3) - 8] * scale) / 64);
  return Math.floor(((2 * guess + Math.floor(value / (guess * (guess - 1)))) * 341) / 1024);
}

/**
 * CUBIC 2.1 (Rhee and Xu 2005). In each round trip the window closes its distance to a cubic curve that levels off at
 * the last peak, or to the window that Reno would have by now if that is larger.
 */
class Cubic extends PeakControl {
  /** When congestion avoidance began; undefined from a cut until it does. */
  private epochMilliseconds: number | undefined = undefined;
  private plateauPackets = 0;
  private plateauTicks = 0;
  private leastDelayMilliseconds = 0;
  private friendlyPackets = 0;
  private friendlyAcks = 0;
  private aimPackets = 0;

  protected override grow(state: CongestionState, acks: Readonly<Acks>): void {
    const timedSeconds = this.settings.usesTimestamps ? state.nowSeconds - state.smoothedRoundTripSeconds : 0;
    const echoMilliseconds = Math.round(1000 * (acks.echoSeconds ?? timedSeconds));
    // The first second after a cut still shows the old queue.
    const isSettled = this.isOpen && !acks.isDubious && millisecondsOf(state) - (this.epochMilliseconds ?? 0) >= 1000;
    if (isSettled && echoMilliseconds > 0) {
      const delayMilliseconds = Math.max(1 / 8, millisecondsOf(state) - echoMilliseconds);
      this.leastDelayMilliseconds = Math.min(this.leastDelayMilliseconds || Infinity, delayMilliseconds);
    }
    super.grow(state, acks);
  }

  protected override avoidCongestion(state: CongestionState, count: number, packetsPerAck: number): void {
    if (this.epochMilliseconds === undefined) this.beginEpoch(state, Math.max(0, count - 1) * packetsPerAck);
    this.friendlyAcks += count;
    const gainedPackets = this.earn(count, this.priceAt(state, count));
    this.raise(state, Math.min(gainedPackets, Math.max(1, this.aimPackets - state.cwndPackets)));
  }

  protected packetsPerIncrease(state: CongestionState): number {
    const { cwndPackets } = state;
    this.aimPackets = Infinity;
    const curvePackets = this.peakPackets > 0 ? this.followCurve(state) : PACKETS_PER_INCREASE_BEFORE_LOSS;
    if (!this.settings.parameters.tcp_friendliness) return curvePackets;
    const acksPerStep = Math.floor((cwndPackets * FRIENDLY_EIGHTHS) / 8);
    const steps = Math.max(0, Math.ceil(this.friendlyAcks / acksPerStep) - 1);
    this.friendlyAcks -= steps * acksPerStep;
    this.aimPackets = Math.max(this.aimPackets, (this.friendlyPackets += steps));
    const behindPackets = this.friendlyPackets - cwndPackets;
    return behindPackets > 0 ? Math.min(curvePackets, Math.floor(cwndPackets / behindPackets)) : curvePackets;
  }

  protected override keptPackets(windowPackets: number, state: CongestionState, isTimeout: boolean): number {
    this.epochMilliseconds = undefined;
    if (isTimeout) this.leastDelayMilliseconds = 0;
    return super.keptPackets(windowPackets, state, isTimeout);
  }

  /** A batch of ACKs began before now. */
  private beginEpoch(state: CongestionState, earlierPackets: number): void {
    const { cwndPackets, smoothedRoundTripSeconds } = state;
    const dropPackets = this.peakPackets - cwndPackets;
    this.epochMilliseconds = millisecondsOf(state) - (1000 * smoothedRoundTripSeconds * earlierPackets) / cwndPackets;
    this.friendlyAcks = 0;
    this.friendlyPackets = cwndPackets;
    this.plateauPackets = Math.max(this.peakPackets, cwndPackets);
    this.plateauTicks = dropPackets > 0 ? roughCubeRoot(Math.floor(CURVE_UNIT / CURVE_SCALE) * dropPackets) : 0;
  }

  private followCurve(state: CongestionState): number {
    const { cwndPackets } = state;
    const { leastDelayMilliseconds } = this;
    const aheadMilliseconds =
      millisecondsOf(state) + Math.floor(leastDelayMilliseconds) - (this.epochMilliseconds ?? 0);
    const pastTicks = Math.floor((aheadMilliseconds * 1024) / 1000) - this.plateauTicks;
    this.aimPackets = this.plateauPackets + Math.trunc((CURVE_SCALE * pastTicks ** 3) / CURVE_UNIT);
    const wantedPackets = this.aimPackets - cwndPackets;
    const packets = wantedPackets > 0 ? Math.floor(cwndPackets / wantedPackets) : 100 * cwndPackets;
    if (pastTicks < 0 || leastDelayMilliseconds === 0) return packets;
    // Beyond the plateau it gains no more than `max_increment` in a tenth of a second.
    const hundredfoldStep = this.settings.parameters.max_increment * leastDelayMilliseconds;
    return Math.max(packets, Math.floor((100 * cwndPackets) / hundredfoldStep));
  }
}

export const CUBIC: Law = {
  name: "cubic",
  // ns-2 reads `bic_scale` only before the script begins.
  kernelParameters: { ...PEAK_PARAMETERS, bic_scale: 41, tcp_friendliness: 1 },
  create: (settings) => new Cubic(settings),
};
