// Where FIFOs and flows meet: a row of numbers for each FIFO, in one flat array.
import type { RoundTripMix } from "../../models/pool/clumping.js";

// What a packet meets there. The FIFO writes these.
export const PRESSURE = 0;
export const WAIT_SECONDS = 1;
export const EARLY_PER_PACKET = 2;
export const EARLY_PER_BYTE = 3;
export const MARK_SHARE = 4;
export const OVERFLOW_RATIO = 5;
/** In bytes a second. */
export const SERVICE = 6;
/** The share by which its part of a shared buffer has changed since it last moved. */
export const BUFFER_DRIFT = 7;

// Sums over its flows, for each second. The flows write these.
export const ARRIVING_BYTES = 8;
export const ARRIVING_PACKETS = 9;
export const ACCEPTED_BYTES = 10;
export const ACCEPTED_PACKETS = 11;
export const MARKABLE_BYTES = 12;
/** By how much the arriving bytes fall for each second of waiting, and for each unit of loss ratio. */
export const WAIT_RESPONSE = 13;
export const LOSS_RESPONSE = 14;

export const ROW_LENGTH = 15;

// A row for each hop of each leg, in a second array.
/** The share that error models and a dead link let through to the FIFO. */
export const HOP_FIXED_SHARE = 0;
export const HOP_FIFO_SHARE = 1;
/** What the hop has added to its FIFO's sums, in packets a second. */
export const HOP_ARRIVING = 2;
export const HOP_ACCEPTED = 3;
export const HOP_LENGTH = 4;

export class Board {
  readonly cells: Float64Array;
  readonly hops: Float64Array;
  /** By hop, where its FIFO's row starts. */
  readonly hopRows: Int32Array;
  /** By FIFO. */
  readonly mixes: RoundTripMix[] = [];
  fifoCount = 0;
  hopCount = 0;

  /** There are never more FIFOs than hops. */
  constructor(mostHops: number) {
    this.cells = new Float64Array(mostHops * ROW_LENGTH);
    this.hops = new Float64Array(mostHops * HOP_LENGTH);
    this.hopRows = new Int32Array(mostHops);
  }

  /** The share by which a FIFO takes in more than it sends, or less while it has a queue. */
  imbalance(fifo: number): number {
    const row = fifo * ROW_LENGTH;
    const accepted = this.cells[row + ACCEPTED_BYTES];
    const service = this.cells[row + SERVICE];
    if (accepted <= service && this.cells[row + PRESSURE] === 0) return 0;
    if (service === 0) return accepted > 0 ? accepted / this.cells[row + ARRIVING_BYTES] : 0;
    return Math.max(Math.abs(accepted - service) / Math.max(accepted, service), this.cells[row + BUFFER_DRIFT]);
  }

  /** Flows add their changes to the sums, so rounding errors gather until this is called and all are added again. */
  clearSums(): void {
    for (let row = 0; row < this.fifoCount * ROW_LENGTH; row += ROW_LENGTH) {
      for (let cell = ARRIVING_BYTES; cell < ROW_LENGTH; cell++) this.cells[row + cell] = 0;
    }
    for (let at = 0; at < this.hops.length; at += HOP_LENGTH)
      this.hops[at + HOP_ARRIVING] = this.hops[at + HOP_ACCEPTED] = 0;
  }
}
