import { type Range, RangeSet } from "../../../../models/tcp/ranges.js";
import type { TcpFields } from "../../../../network/packet-events.js";

export const FIN = 1;
export const SYN = 2;
export const PUSH = 8;
export const ACK = 16;
export const ECE = 64;
export const CWR = 128;

/** The header of a two-way TCP's packet. Its sequence number, in bytes, is the packet's own. */
export class Segment {
  constructor(
    readonly controls: number,
    readonly ack: number,
    readonly payloadBytes: number,
    readonly echoSeconds: number,
    readonly sackBlocks: readonly Range[],
    private readonly headerBytes: number,
    /** Those that only a trace shows. */
    private readonly idleControls: number,
  ) {}

  get tcpFields(): TcpFields {
    const { ack, controls, idleControls, headerBytes, sackBlocks } = this;
    return { ack, controls: controls | idleControls, headerBytes, sackBlockCount: sackBlocks.length };
  }
}

/** The byte stream that comes from the peer. */
export class Inflow {
  /** The next byte that is awaited; -1 before the peer's SYN. */
  expected = -1;
  lastAckSent = -1;
  owesAckNow = false;
  owesDelayedAck = false;
  owesEcnEcho = false;
  echoSeconds = 0;
  private readonly held = new RangeSet();
  private newest = -1;
  private finAt: number | undefined = undefined;

  /** Returns the bytes that this puts in order. Anything but the very next segment is answered at once. */
  accept(start: number, bytes: number, hasFin: boolean): number {
    const { expected, held } = this;
    if (hasFin) this.finAt = start + bytes;
    if (start === expected && held.size === 0) {
      this.owesDelayedAck = true;
      this.expected += bytes;
      return bytes;
    }
    this.owesAckNow = true;
    if (bytes > 0) held.add({ start, end: start + bytes });
    this.newest = start;
    this.expected = held.firstMissing(expected);
    held.removeBelow(this.expected);
    return this.expected - expected;
  }

  /** True once, when everything before the peer's FIN has come. */
  takeFin(): boolean {
    if (this.finAt !== this.expected) return false;
    this.expected++;
    this.owesAckNow = true;
    return true;
  }

  /** The block that has just grown, then the highest others. */
  sackBlocks(maxBlocks: number): Range[] {
    const isNewest = ({ start, end }: Range): boolean => start <= this.newest && this.newest < end;
    const { ranges } = this.held;
    return [...ranges.filter(isNewest), ...ranges.filter((range) => !isNewest(range)).reverse()].slice(0, maxBlocks);
  }

  acknowledged(): void {
    this.lastAckSent = this.expected;
    this.owesAckNow = this.owesDelayedAck = false;
  }
}
