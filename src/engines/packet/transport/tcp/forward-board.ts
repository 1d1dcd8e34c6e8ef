import { type Range, RangeSet } from "./ranges.js";

interface Resending {
  /** The next new packet at the time. */
  readonly beforeSequence: number;
  readonly serial: number;
}

/** How far a later resending must get ahead of one for that to count as lost. */
const OVERTAKING_RESENDINGS = 4;

/**
 * A scoreboard that reckons from the forward-most SACK (Mathis and Mahdavi 1996): a packet is lost once that has
 * passed it, and so is its copy once a packet sent after the copy is reported.
 */
export class ForwardBoard {
  /** The highest packet that the receiver is known to hold. */
  forwardMost = -1;
  private readonly sacked = new RangeSet();
  /** The copies that are in the network, oldest first. */
  private readonly resendings = new Map<number, Resending>();
  private firstUnacked = 0;
  private lostBelow = 0;
  /** Nothing below this waits to be resent. */
  private cursor = 0;
  private resendingCount = 0;
  private newestArrivedSerial = -1;

  get copiesInFlight(): number {
    return this.resendings.size;
  }

  /** Takes in an ACK. True if its blocks report something new. */
  update(ack: number, blocks: readonly Range[]): boolean {
    for (let sequence = this.firstUnacked; sequence <= ack && this.resendings.size > 0; sequence++) this.arrived(sequence);
    this.firstUnacked = ack + 1;
    this.sacked.removeBelow(ack + 1);
    this.forwardMost = Math.max(this.forwardMost, ack);
    const sizeBefore = this.sacked.size;
    for (const block of blocks) {
      if (block.start <= ack) continue;
      for (let fresh = this.sacked.firstMissing(block.start); fresh < block.end; fresh = this.sacked.firstMissing(fresh + 1)) {
        this.arrived(fresh);
      }
      this.sacked.add(block);
      this.forwardMost = Math.max(this.forwardMost, block.end - 1);
    }
    return this.sacked.size > sizeBefore;
  }

  /** Takes what is missing below this for lost. True if that is news. */
  markLostBelow(limit: number): boolean {
    const isNews = this.sacked.firstMissing(Math.max(this.lostBelow, this.firstUnacked)) < limit;
    this.lostBelow = Math.max(this.lostBelow, limit);
    return isNews;
  }

  /** True if any copy has been overtaken. Those wait to be resent again. */
  markLostCopies(): boolean {
    const countBefore = this.resendings.size;
    if (countBefore === 0) return false;
    for (const [sequence, { beforeSequence, serial }] of this.resendings) {
      if (beforeSequence > this.forwardMost && serial + OVERTAKING_RESENDINGS >= this.newestArrivedSerial) break;
      this.resendings.delete(sequence);
      this.cursor = Math.min(this.cursor, sequence);
    }
    return this.resendings.size < countBefore;
  }

  /** After a timeout, nothing that has not been reported is in the network. */
  markAllLost(nextSequence: number): void {
    this.resendings.clear();
    this.lostBelow = nextSequence;
    this.cursor = 0;
  }

  packetsInFlight(nextSequence: number): number {
    const from = Math.max(this.lostBelow, this.firstUnacked);
    return nextSequence - from - this.sacked.countFrom(from) + this.resendings.size;
  }

  /** The lowest lost packet with no copy in the network. It is taken to be resent now. */
  takeLost(nextSequence: number): number | undefined {
    let sequence = this.sacked.firstMissing(Math.max(this.cursor, this.firstUnacked));
    while (this.resendings.has(sequence)) sequence = this.sacked.firstMissing(sequence + 1);
    this.cursor = sequence;
    if (sequence >= this.lostBelow) return undefined;
    this.resendings.set(sequence, { beforeSequence: nextSequence, serial: this.resendingCount++ });
    return sequence;
  }

  /** Forgets all but the cumulative ACK. */
  clear(ack: number): void {
    this.sacked.clear();
    if (this.resendings.size > 0) this.resendings.clear();
    this.forwardMost = ack;
    this.firstUnacked = ack + 1;
    this.lostBelow = this.cursor = 0;
  }

  private arrived(sequence: number): void {
    const resending = this.resendings.get(sequence);
    if (resending === undefined) return;
    this.newestArrivedSerial = Math.max(this.newestArrivedSerial, resending.serial);
    this.resendings.delete(sequence);
  }
}
