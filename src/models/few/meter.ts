import type { Checkpoint } from "./checkpoint.js";
import type { Curve } from "./curve.js";
import type { Train } from "./train.js";

/** The totals of a curve up to a time that only moves forward. */
export class Meter {
  packets = 0;
  bytes = 0;
  /** Without SYNs and ACKs. */
  dataPackets = 0;
  resentPackets = 0;
  /** The ages of the data, summed by packet and by byte. */
  packetSeconds = 0;
  byteSeconds = 0;

  /** The train that it has reached, counted from the very first, and how much of that is in the totals. */
  index = 0;
  private counted = 0;
  /** The two sums of ages over whole trains. Rounding must not depend on where reads fall. */
  private wholePacketSeconds = 0;
  private wholeByteSeconds = 0;
  private wholeBytes = 0;

  constructor(readonly curve: Curve) {}

  /** The train that holds the next packet to count, if the curve has it. */
  get current(): Train | undefined {
    const train = this.curve.trains.at(this.index - this.curve.forgotten);
    return train && this.counted < train.count ? train : undefined;
  }

  moveTo(timeSeconds: number): this {
    const { trains, forgotten } = this.curve;
    for (let at = this.index - forgotten; at < trains.length; at++) {
      const train = trains[at];
      const count = Math.max(this.counted, train.countBy(timeSeconds));
      if (count > this.counted) this.include(train, count);
      // The last train may yet grow.
      if (count < train.count || at + 1 === trains.length) break;
      this.wholePacketSeconds = this.packetSeconds;
      this.wholeByteSeconds = this.byteSeconds;
      this.wholeBytes = this.bytes;
      this.counted = 0;
      this.index++;
    }
    return this;
  }

  /** When the packet so many places past the last counted one passes, or the last of all if the curve ends first. */
  secondsAhead(packets: number): number {
    const { trains, forgotten } = this.curve;
    let place = this.counted + packets - 1;
    for (let at = this.index - forgotten; at < trains.length; place -= trains[at++].count) {
      if (place < trains[at].count) return trains[at].startSeconds + place * trains[at].gapSeconds;
    }
    return this.curve.lastSeconds;
  }

  /** Lets its curve forget the past, and saves both. */
  saveTo(checkpoint: Checkpoint, nowSeconds: number, hasReader: boolean): void {
    this.curve.forgetBefore(this.moveTo(nowSeconds).index, hasReader);
    this.curve.saveTo(checkpoint);
    checkpoint.keep(this);
  }

  private include(train: Train, count: number): void {
    const added = count - this.counted;
    const { kind } = train.cargo;
    this.counted = count;
    this.packets += added;
    this.bytes = this.wholeBytes + count * train.bytes;
    if (kind !== "data" && kind !== "resent") return;
    this.dataPackets += added;
    if (kind === "resent") this.resentPackets += added;
    this.packetSeconds = this.wholePacketSeconds + count * train.ageSeconds;
    this.byteSeconds = this.wholeByteSeconds + count * train.ageSeconds * train.bytes;
  }
}
