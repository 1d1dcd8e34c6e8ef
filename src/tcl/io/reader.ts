import type { Stream } from "../host.js";
import { checkStringLength } from "../limits.js";

const CHUNK_BYTES = 1 << 16;
const LF = 0x0a;
const CR = 0x0d;

/** Buffered input. The bytes that it hands out are valid until the next call. */
export class Reader {
  isAtEnd = false;
  private buffer = new Uint8Array(CHUNK_BYTES);
  private start = 0;
  private end = 0;

  constructor(private readonly stream: Stream) {}

  get bufferedBytes(): number {
    return this.end - this.start;
  }

  discard(): void {
    this.start = this.end = 0;
    this.isAtEnd = false;
  }

  takeAll(): Uint8Array {
    while (this.fill());
    return this.take(this.bufferedBytes, 0);
  }

  /** The next line without its ending, or undefined at the end. */
  takeLine(endsAtCarriageReturn: boolean): Uint8Array | undefined {
    for (let length = 0; ; length++) {
      const byte = this.byteAt(length);
      if (byte < 0) return length > 0 ? this.take(length, 0) : undefined;
      if (byte === LF) return this.take(length, 1);
      if (byte === CR && endsAtCarriageReturn) return this.take(length, this.byteAt(length + 1) === LF ? 2 : 1);
    }
  }

  takeCharacters(count: number, isUtf8: boolean, joinsCrLf: boolean): Uint8Array {
    let length = 0;
    for (; count > 0; count--) {
      const byte = this.byteAt(length);
      if (byte < 0) break;
      length++;
      if (byte === CR && joinsCrLf && this.byteAt(length) === LF) length++;
      let trailing = isUtf8 && byte >= 0xc0 ? Math.clz32(~byte << 24) - 1 : 0;
      while (trailing-- > 0 && (this.byteAt(length) & 0xc0) === 0x80) length++;
    }
    return this.take(length, 0);
  }

  private byteAt(offset: number): number {
    return this.start + offset < this.end || this.fill() ? this.buffer[this.start + offset] : -1;
  }

  private take(length: number, skipped: number): Uint8Array {
    const bytes = this.buffer.subarray(this.start, this.start + length);
    this.start += length + skipped;
    return bytes;
  }

  private fill(): boolean {
    if (this.end === this.buffer.length) {
      const kept = this.buffer.subarray(this.start, this.end);
      checkStringLength(kept.length + 1);
      if (kept.length * 2 > this.buffer.length) this.buffer = new Uint8Array(this.buffer.length * 2);
      this.buffer.set(kept);
      this.start = 0;
      this.end = kept.length;
    }
    const count = this.stream.read!(this.buffer.subarray(this.end));
    this.end += count;
    this.isAtEnd = count === 0;
    return count > 0;
  }
}
