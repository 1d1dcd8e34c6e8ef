/**
 * What a FIFO would do if each step's arrivals all came at its start (the forward bound) or at its end (the
 * backward bound): Milidrag, Kesidis and Devetsikiotis, section 3.2. However they really come, it lies between.
 *
 * The paper's buffer is endless. With a finite one, early arrivals also lose more, so the departures need two queues
 * of their own: an early one that has room for whatever the real one could take in the step, and a late one that
 * takes only what the real one is sure to have room for.
 */
export class BoundTracker {
  leastWaitingBytes = 0;
  mostWaitingBytes = 0;
  leastDepartedBytes = 0;
  mostDepartedBytes = 0;
  leastWaitingByteSeconds = 0;
  mostWaitingByteSeconds = 0;
  private earlyBytes = 0;
  private lateBytes = 0;

  get isEmpty(): boolean {
    return this.mostWaitingBytes + this.earlyBytes + this.lateBytes === 0;
  }

  step(arrivedBytes: number, sendableBytes: number, capacityBytes: number, stepSeconds: number): void {
    this.leastWaitingBytes = Math.max(
      0,
      Math.min(capacityBytes, this.leastWaitingBytes + arrivedBytes) - sendableBytes,
    );
    this.mostWaitingBytes = Math.min(capacityBytes, Math.max(0, this.mostWaitingBytes - sendableBytes) + arrivedBytes);
    this.leastWaitingByteSeconds += this.leastWaitingBytes * stepSeconds;
    this.mostWaitingByteSeconds += this.mostWaitingBytes * stepSeconds;

    const earlyBytes = Math.min(capacityBytes + sendableBytes, this.earlyBytes + arrivedBytes);
    this.mostDepartedBytes += Math.min(earlyBytes, sendableBytes);
    this.earlyBytes = Math.max(0, earlyBytes - sendableBytes);

    const sentBytes = Math.min(this.lateBytes, sendableBytes);
    this.leastDepartedBytes += sentBytes;
    this.lateBytes += Math.max(0, Math.min(arrivedBytes, capacityBytes - this.lateBytes)) - sentBytes;
  }
}
