/** Where lines go. */
export interface ByteSink {
  /** The sink calls this before it is used in any other way. */
  catchUp?: (() => void) | undefined;
  /** Each line is to be written alone, at its event. */
  readonly wantsEachLine?: boolean;
  /** The caller reuses the bytes. */
  writeBytes(bytes: Uint8Array): void;
  /** Writes out what it holds, and gives the descriptor of its file, if it has one, for another thread to go on. */
  lendFile?(): number | undefined;
}
