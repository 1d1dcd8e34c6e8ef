import {
  type Acks,
  backlogPacketsOf,
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../../congestion-control.js";
import { KernelControl, millisecondsOf, roundTripEighthsOf } from "./kernel-control.js";

const SHORTEST_SAMPLE_MILLISECONDS = 50;

const smoothed = (mean: number, sample: number): number => Math.floor((7 * mean + sample) / 8);

/** Westwood+ (Grieco and Mascolo 2004): a loss leaves the window that would carry the present rate with empty queues. */
class Westwood extends KernelControl {
  /** The rate is smoothed twice. */
  private roughBytesPerMillisecond = 0;
  private bytesPerMillisecond = 0;
  private sampleMilliseconds: number | undefined = undefined;
  private samplePackets = 0;
  /** Duplicate ACKs have been counted for these, so the ACK that covers them must not be. */
  private countedPackets = 0;
  private roundTripMilliseconds = 0;
  private leastMilliseconds = Infinity;
  private halvedPackets = 0;

  override onLoss(state: CongestionState, isTimeout: boolean): number {
    this.halvedPackets = super.onLoss(state, isTimeout);
    return isTimeout ? this.halvedPackets : Math.max(this.halvedPackets, this.pipePackets);
  }

  /** In ns-2 the threshold is Reno's, and the estimate sets only the window. */
  override onRecovery(state: CongestionState): void {
    state.ssthreshPackets = this.halvedPackets;
    state.cwndPackets = this.pipePackets;
  }

  onDuplicateAck(state: CongestionState): void {
    this.countedPackets++;
    this.count(state, 1);
  }

  inPool(view: Readonly<PoolView>): PoolCoefficients {
    return sawtooth(1, Math.min(0.5, Math.max(0, backlogPacketsOf(view) / view.windowPackets)));
  }

  private get pipePackets(): number {
    const bytes = this.bytesPerMillisecond * this.leastMilliseconds || 0;
    return Math.max(2, Math.floor(bytes / Math.max(1, this.settings.payloadBytes)));
  }

  protected override measure(state: CongestionState, acks: Readonly<Acks>): void {
    this.roundTripMilliseconds = Math.floor(roundTripEighthsOf(state) / 8);
    this.leastMilliseconds = Math.min(this.leastMilliseconds, Math.max(1, this.roundTripMilliseconds));
    const isRoutine = (this.isOpen && !acks.isDubious) || acks.packets <= 1;
    const knownPackets = isRoutine ? 0 : Math.min(this.countedPackets, acks.packets);
    this.countedPackets -= knownPackets;
    if (acks.count > 1) this.samplePackets += acks.packets;
    this.count(state, acks.count > 1 ? 0 : acks.packets - knownPackets || 1);
  }

  private count(state: CongestionState, packets: number): void {
    const isFirst = this.sampleMilliseconds === undefined;
    const spanMilliseconds = millisecondsOf(state) - (this.sampleMilliseconds ?? 0);
    if (!isFirst && spanMilliseconds <= Math.max(this.roundTripMilliseconds, SHORTEST_SAMPLE_MILLISECONDS)) {
      this.samplePackets += packets;
      return;
    }
    const sample = isFirst ? 0 : Math.floor((this.samplePackets * this.settings.payloadBytes) / spanMilliseconds);
    const isEmpty = this.roughBytesPerMillisecond === 0 && this.bytesPerMillisecond === 0;
    this.roughBytesPerMillisecond = isEmpty ? sample : smoothed(this.roughBytesPerMillisecond, sample);
    this.bytesPerMillisecond = isEmpty ? sample : smoothed(this.bytesPerMillisecond, this.roughBytesPerMillisecond);
    this.samplePackets = isFirst ? 0 : packets;
    this.sampleMilliseconds = millisecondsOf(state);
  }
}

export const WESTWOOD: Law = { name: "westwood", kernelParameters: {}, create: (settings) => new Westwood(settings) };
