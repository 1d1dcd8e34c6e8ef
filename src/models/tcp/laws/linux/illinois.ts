import {
  type Acks,
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../../congestion-control.js";
import { DelayControl } from "./delay-control.js";

/** The increase is in 128ths of a packet, and the kept share in 64ths. */
const [RENO_INCREASE, LEAST_INCREASE, MOST_INCREASE] = [128, 38, 1280];
const [LEAST_KEPT, MOST_KEPT] = [8, 32];

/** Each takes the mean queueing delay and the longest, in microseconds. */
function increaseAt(delay: number, longest: number): number {
  const low = Math.floor(longest / 100);
  if (delay <= low) return MOST_INCREASE;
  const excess = Math.floor(((delay - low) * (MOST_INCREASE - LEAST_INCREASE)) / LEAST_INCREASE);
  return Math.floor(((longest - low) * MOST_INCREASE) / (longest - low + excess));
}

/** Linux 2.6.22 keeps the share that the paper gives up. */
function keptAt(delay: number, longest: number): number {
  const [low, high] = [Math.floor(longest / 10), Math.floor((8 * longest) / 10)];
  if (delay <= low || delay >= high) return delay <= low ? LEAST_KEPT : MOST_KEPT;
  return LEAST_KEPT + Math.floor(((MOST_KEPT - LEAST_KEPT) * (delay - low)) / (high - low));
}

/** TCP-Illinois (Liu, Başar and Srikant 2006): the longer the queue, the smaller the gain. */
class Illinois extends DelayControl {
  private increase = MOST_INCREASE;
  private kept = MOST_KEPT;
  private longestMicroseconds = 0;
  private sumMicroseconds = 0;
  /** The rounds without a queue that must yet pass before the gain is at its most again. */
  private waryRounds = 0;

  /** Unlike the others, it goes on with the round that a loss has cut short. */
  override onRecovered(): void {
    this.isOpen = true;
  }

  inPool(view: Readonly<PoolView>): PoolCoefficients {
    if (view.windowPackets < this.settings.parameters.win_thresh) return sawtooth(1, 0.5);
    const delay = 1e6 * (view.roundTripSeconds - view.minRoundTripSeconds);
    return sawtooth(increaseAt(delay, delay) / RENO_INCREASE, 1 - keptAt(delay, delay) / 64);
  }

  protected override measure(state: CongestionState, acks: Readonly<Acks>): void {
    super.measure(state, acks);
    if (acks.isUntimed) return;
    this.longestMicroseconds = Math.max(this.longestMicroseconds, this.sampleMicroseconds);
    this.sumMicroseconds += acks.count * this.sampleMicroseconds;
  }

  protected override grow(state: CongestionState, acks: Readonly<Acks>): void {
    if (this.isRoundOver(state)) {
      if (state.cwndPackets < this.settings.parameters.win_thresh)
        [this.increase, this.kept] = [RENO_INCREASE, MOST_KEPT];
      else if (this.samples > 0) this.judgeRound();
      this.nextRound(state);
    }
    super.grow(state, acks);
  }

  protected override avoidCongestion(state: CongestionState, count: number, packetsPerAck: number): void {
    const price = (RENO_INCREASE * state.cwndPackets) / this.increase;
    this.credit += count * packetsPerAck;
    const gainedPackets = Math.floor((this.credit * this.increase) / (RENO_INCREASE * state.cwndPackets));
    if (gainedPackets > 0) this.credit = count > 1 ? this.credit % price : 0;
    this.creditShare = this.credit / price;
    this.raise(state, gainedPackets);
  }

  protected override keptPackets(windowPackets: number, state: CongestionState, isTimeout: boolean): number {
    const keptPackets = (windowPackets * this.kept) / 64;
    if (isTimeout) {
      [this.increase, this.kept, this.waryRounds] = [RENO_INCREASE, MOST_KEPT, 0];
      this.nextRound(state);
    }
    return keptPackets;
  }

  protected override nextRound(state: CongestionState): void {
    super.nextRound(state);
    this.sumMicroseconds = 0;
  }

  private judgeRound(): void {
    const delay = Math.floor(this.sumMicroseconds / this.samples) - this.baseMicroseconds;
    const longest = this.longestMicroseconds - this.baseMicroseconds;
    const isQueued = delay > Math.floor(longest / 100);
    if (isQueued) this.waryRounds ||= this.settings.parameters.theta;
    else if (this.waryRounds > 0) this.waryRounds--;
    if (isQueued || this.waryRounds === 0) this.increase = increaseAt(delay, longest);
    this.kept = keptAt(delay, longest);
  }
}

export const ILLINOIS: Law = {
  name: "illinois",
  kernelParameters: { win_thresh: 15, theta: 5 },
  fluidWarning: "its goodput may be off by a quarter",
  create: (settings) => new Illinois(settings),
};
