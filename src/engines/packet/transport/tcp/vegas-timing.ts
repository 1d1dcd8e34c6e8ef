const NEVER_SENT = -1;

/**
 * Vegas's fine-grained clock: when each packet left, and a timeout from those samples. Like ns-2, it keeps the packets
 * in a ring as long as the receiver's window, and counts time from the first packet.
 */
export class VegasTiming {
  baseSeconds = Infinity;
  timeoutSeconds = 1000;
  private readonly sentSeconds: (number | undefined)[] = [];
  private readonly sendings: (number | undefined)[] = [];
  private eightMeansSeconds = 0;
  private fourDeviationsSeconds = 0;
  private roundSumSeconds = 0;
  private roundSamples = 0;

  constructor(private readonly ringSize: number) {}

  sent(sequence: number, nowSeconds: number): void {
    this.sentSeconds[sequence % this.ringSize] = nowSeconds;
    this.sendings[sequence % this.ringSize] = this.sendingsOf(sequence) + 1;
  }

  sentSecondsOf(sequence: number): number {
    return this.sentSeconds[sequence % this.ringSize] ?? NEVER_SENT;
  }

  sendingsOf(sequence: number): number {
    return this.sendings[sequence % this.ringSize] ?? 0;
  }

  isOverdue(sequence: number, nowSeconds: number): boolean {
    return nowSeconds - this.sentSecondsOf(sequence) >= this.timeoutSeconds;
  }

  /** The first ACK of any kind gives the first estimate. */
  prime(roundTripSeconds: number): void {
    if (this.baseSeconds < Infinity) return;
    this.baseSeconds = this.fourDeviationsSeconds = roundTripSeconds;
    this.eightMeansSeconds = 8 * roundTripSeconds;
    this.timeoutSeconds = this.estimateSeconds();
  }

  /** The packets after `previousAck` and up to `ack` have arrived. */
  acknowledged(previousAck: number, ack: number, nowSeconds: number): void {
    const sentSeconds = this.sentSecondsOf(ack);
    if (sentSeconds !== 0 && this.sendingsOf(ack) === 1) this.sample(nowSeconds - sentSeconds);
    // ns-2 forgets nothing of a stretch that wraps round the ring, so those slots give no samples next time.
    const firstSlot = (previousAck + 1) % this.ringSize;
    for (let slot = firstSlot; slot <= ack % this.ringSize; slot++) {
      this.sentSeconds[slot] = NEVER_SENT;
      this.sendings[slot] = 0;
    }
  }

  /** The mean of the samples since the last call, if there are any. */
  takeRoundMean(): number | undefined {
    const meanSeconds = this.roundSamples > 0 ? this.roundSumSeconds / this.roundSamples : undefined;
    this.roundSumSeconds = this.roundSamples = 0;
    return meanSeconds;
  }

  private sample(seconds: number): void {
    this.roundSumSeconds += seconds;
    this.roundSamples++;
    if (seconds <= 0) return;
    this.baseSeconds = Math.min(this.baseSeconds, seconds);
    const errorSeconds = seconds - this.eightMeansSeconds / 8;
    this.eightMeansSeconds += errorSeconds;
    this.fourDeviationsSeconds += Math.abs(errorSeconds) - this.fourDeviationsSeconds / 4;
    this.timeoutSeconds = this.estimateSeconds() + this.estimateSeconds() / 16;
  }

  private estimateSeconds(): number {
    return (this.eightMeansSeconds / 4 + this.fourDeviationsSeconds) / 2;
  }
}
