import { type Range, RangeSet } from "./ranges.js";

interface Resending {
  readonly sequence: number;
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
  /** The latest ACK has told of a packet that was resent, so it times no round trip. */
  hasHeardCopy = false;
  private readonly sacked = new RangeSet();
  /** The copies that are in the network, oldest first. */
  private readonly resendings = new Map<number, Resending>();
  private firstUnacked = 0;
  private lostBelow = 0;
  /** Nothing below this waits to be resent. */
  private cursor = 0;
  private resendingCount = 0;
  /** The serial of the copy that was last heard of, before the latest ACK's blocks. */
  private heardSerial = -1;
  /** The copies that those blocks have reported, by sequence number. */
  private readonly justReported: Resending[] = [];

  get copiesInFlight(): number {
    return this.resendings.size;
  }

  /** Takes in an ACK. */
  update(ack: number, blocks: readonly Range[]): void {
    const { justReported } = this;
    this.hasHeardCopy = false;
    if (justReported.length > 0) this.heardSerial = justReported.splice(0).at(-1)?.serial ?? -1;
    for (let sequence = this.firstUnacked; sequence <= ack && this.resendings.size > 0; sequence++) {
      this.heardSerial = Math.max(this.heardSerial, this.takeCopy(sequence)?.serial ?? -1);
    }
    this.firstUnacked = ack + 1;
    this.sacked.removeBelow(ack + 1);
    this.forwardMost = Math.max(this.forwardMost, ack);
    for (const block of blocks) {
      if (block.start <= ack) continue;
      for (
        let fresh = this.sacked.firstMissing(block.start);
        fresh < block.end;
        fresh = this.sacked.firstMissing(fresh + 1)
      ) {
        const copy = this.takeCopy(fresh);
        if (copy) justReported.push(copy);
      }
      this.sacked.add(block);
      this.forwardMost = Math.max(this.forwardMost, block.end - 1);
    }
    justReported.sort((a, b) => a.sequence - b.sequence);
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
    const { heardSerial, justReported } = this;
    const newestSerial = justReported.reduce((newest, { serial }) => Math.max(newest, serial), heardSerial);
    for (const { sequence, beforeSequence, serial } of this.resendings.values()) {
      if (beforeSequence > this.forwardMost) {
        if (serial + OVERTAKING_RESENDINGS >= newestSerial) break;
        // ns-2 goes up the board once, so it judges each copy by the nearest news below it.
        const judge = justReported.findLast((copy) => copy.sequence < sequence)?.serial ?? heardSerial;
        if (serial + OVERTAKING_RESENDINGS >= judge) continue;
      }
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
    const sequence = (this.cursor = this.firstUncopied());
    if (sequence >= this.lostBelow) return undefined;
    this.resendings.set(sequence, { sequence, beforeSequence: nextSequence, serial: this.resendingCount++ });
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

  private firstUncopied(): number {
    let sequence = this.sacked.firstMissing(Math.max(this.cursor, this.firstUnacked));
    while (this.resendings.has(sequence)) sequence = this.sacked.firstMissing(sequence + 1);
    return sequence;
  }

  private takeCopy(sequence: number): Resending | undefined {
    const copy = this.resendings.get(sequence);
    if (this.resendings.delete(sequence)) this.hasHeardCopy = true;
    return copy;
  }
}
