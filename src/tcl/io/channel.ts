import { asBuffer, decodeLeniently } from "../../parser/decode.js";
import { TclError } from "../errors.js";
import type { Connection, OpenMode, PipelineResult, Stream } from "../host.js";
import { attempt } from "./failures.js";
import { Reader } from "./reader.js";

export const ENCODINGS = ["ascii", "binary", "iso8859-1", "utf-8"] as const;

const FIRST_BUFFER_BYTES = 1 << 12;
const FULL_BUFFER_BYTES = 1 << 18;
const MAX_BYTES_PER_UNIT = 3;

/** An open file or pipe, as a script sees it. The buffer is written out only between two writes, never within one. */
export class Channel {
  private buffer: Buffer = Buffer.alloc(0);
  buffering: "full" | "line" | "none" = "full";
  encoding = "utf-8";
  inputTranslation = "auto";
  outputTranslation = "lf";
  isClosed = false;
  /** Runs before the script uses it, so that a trace that lags keeps its place among the script's lines. */
  catchUp: (() => void) | undefined = undefined;
  /** The programs at the other end, if it is a pipe. */
  connection: Connection | undefined = undefined;
  private filled = 0;
  private reader: Reader | undefined = undefined;

  constructor(
    readonly name: string,
    readonly stream: Stream,
    readonly mode: OpenMode,
    /** The file's name, for messages. */
    readonly path = name,
  ) {}

  get isAtEnd(): boolean {
    return this.reader?.isAtEnd ?? false;
  }

  /** For traces, which catch up by this. */
  writeBytes(bytes: Uint8Array): void {
    const at = this.reserve(bytes.length);
    this.buffer.set(bytes, at);
    this.filled = at + bytes.length;
  }

  /** Writes out the buffer, and gives the descriptor of its file, if it has one, for another thread to go on. */
  lendFile(): number | undefined {
    if (this.isClosed || !this.stream.share) return undefined;
    this.drain();
    attempt(`error writing "${this.path}"`, () => this.stream.share!());
    return this.stream.descriptor;
  }

  write(text: string): void {
    this.require("write");
    this.catchUp?.();
    if (this.reader?.bufferedBytes && this.stream.seek) this.seek(0, "current");
    const endsLine = this.buffering === "line" && text.includes("\n");
    if (this.outputTranslation !== "lf") text = text.replaceAll("\n", this.outputTranslation === "cr" ? "\r" : "\r\n");
    const at = this.reserve(
      text.length > FIRST_BUFFER_BYTES ? Buffer.byteLength(text) : text.length * MAX_BYTES_PER_UNIT,
    );
    this.filled = at + this.buffer.write(text, at, this.encoding === "utf-8" ? "utf8" : "latin1");
    if (endsLine || this.buffering === "none") this.drain();
  }

  flush(): void {
    this.catchUp?.();
    this.drain();
  }

  readLine(): string | undefined {
    const line = this.reading((reader) => reader.takeLine(this.inputTranslation !== "lf"));
    return line && this.decode(line);
  }

  /** Reads this many characters, or all that are left. */
  read(count?: number): string {
    const translates = this.inputTranslation !== "lf";
    const bytes = this.reading((reader) =>
      count === undefined ? reader.takeAll() : reader.takeCharacters(count, this.encoding === "utf-8", translates),
    );
    return translates ? this.decode(bytes).replace(/\r\n?/g, "\n") : this.decode(bytes);
  }

  seek(offset: number, origin: "start" | "current" | "end"): void {
    if (!this.stream.seek) throw new TclError(`error during seek on "${this.name}": invalid argument`);
    this.flush();
    const unread = origin === "current" ? (this.reader?.bufferedBytes ?? 0) : 0;
    attempt(`error during seek on "${this.name}"`, () => this.stream.seek!(offset - unread, origin));
    this.reader?.discard();
  }

  tell(): number {
    this.flush();
    return this.stream.seek ? this.stream.seek(0, "current") - (this.reader?.bufferedBytes ?? 0) : -1;
  }

  /** Returns how the programs of a pipe ended. */
  close(): PipelineResult | undefined {
    try {
      this.flush();
    } finally {
      this.isClosed = true;
      attempt(`error closing "${this.path}"`, () => this.stream.close?.());
    }
    return this.connection?.finish();
  }

  require(access: "read" | "write"): void {
    if (this.mode[access]) return;
    throw new TclError(`channel "${this.name}" wasn't opened for ${access === "read" ? "reading" : "writing"}`);
  }

  private reading<T>(take: (reader: Reader) => T): T {
    this.require("read");
    this.flush();
    return attempt(`error reading "${this.path}"`, () => take((this.reader ??= new Reader(this.stream))));
  }

  private decode(bytes: Uint8Array): string {
    return this.encoding === "utf-8" ? decodeLeniently(bytes) : asBuffer(bytes).toString("latin1");
  }

  /** Returns the offset to write at. The buffer grows with use, as a script may keep thousands of quiet files open. */
  private reserve(byteCount: number): number {
    if (this.filled + byteCount <= this.buffer.length) return this.filled;
    this.drain();
    const grown = Math.min(this.buffer.length * 4, FULL_BUFFER_BYTES);
    const size = Math.max(grown, FIRST_BUFFER_BYTES, byteCount);
    if (size > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(size);
    return 0;
  }

  /** What is traced to a channel after it was closed is lost, as in ns-2. */
  private drain(): void {
    if (this.filled === 0) return;
    const bytes = this.buffer.subarray(0, this.filled);
    this.filled = 0;
    if (!this.isClosed) attempt(`error writing "${this.path}"`, () => this.stream.write!(bytes));
  }
}
