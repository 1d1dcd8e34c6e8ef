/** A buffered output that is filled in place. A writer reserves room, writes from `filled` on, and moves `filled`. */
export interface ByteSink {
  /** May be another array after `reserve`. */
  readonly bytes: Uint8Array;
  filled: number;
  /** Makes room for this many bytes after `filled`, writing out what is there if it must. */
  reserve(byteCount: number): void;
}
