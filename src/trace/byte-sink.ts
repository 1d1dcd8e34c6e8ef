/** A buffered output that is filled in place. */
export interface ByteSink {
  /** May be another array after `reserve`. */
  readonly buffer: Uint8Array;
  /** Makes room for this many bytes, writing out what is there if it must, and returns the offset to write at. */
  reserve(byteCount: number): number;
  /** Keeps what was written up to this offset. */
  commit(end: number): void;
}
