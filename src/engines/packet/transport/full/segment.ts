import type { Range } from "../../../../models/tcp/ranges.js";
import type { TcpFields } from "../../../../network/packet-events.js";
import type { XcpFields } from "../../../../network/queue-xcp.js";

export const FIN = 1;
export const SYN = 2;
export const PUSH = 8;
export const ACK = 16;
export const ECE = 64;
export const CWR = 128;

/** The header of a two-way TCP's packet. Each stream counts bytes from its SYN, which is 0. */
export class Segment {
  declare xcp?: XcpFields;

  constructor(
    public controls: number,
    public start: number,
    public payloadBytes: number,
    readonly ack: number,
    readonly echoSeconds: number,
    readonly sackBlocks: readonly Range[],
    private readonly headerBytes: number,
    /** What traces add to `ack`. */
    private readonly peerInitialSequence: number,
  ) {}

  get tcpFields(): TcpFields {
    const { ack, controls, headerBytes, sackBlocks } = this;
    const shownAck = ack > 0 ? ack + this.peerInitialSequence : ack;
    return { ack: shownAck, controls, headerBytes, sackBlockCount: sackBlocks.length };
  }

  /** Takes off what lies below `expected`. True if it was all old. */
  trimTo(expected: number): boolean {
    if (this.start >= expected || (this.payloadBytes === 0 && !(this.controls & SYN))) return false;
    if (this.controls & SYN) this.start++;
    const end = this.start + this.payloadBytes;
    const isRepeat = end + (this.controls & FIN) <= expected;
    this.controls &= ~(isRepeat ? SYN | FIN : SYN);
    this.start = Math.min(expected, end);
    this.payloadBytes = end - this.start;
    return isRepeat;
  }
}
