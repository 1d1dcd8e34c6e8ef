/** The outside world, as far as a script can reach it. Failures are thrown as `HostError`. */
export interface Host {
  readonly stdin: Stream;
  readonly stdout: Stream;
  readonly stderr: Stream;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly files: FileSystem;
  /** Undefined if the script may run none. */
  readonly programs: Programs | undefined;
  readonly processId: number;
  identity(): Readonly<Record<"hostName" | "os" | "osVersion" | "machine" | "user", string>>;
  /** Milliseconds since 1970, with a fraction. */
  wallClockMs(): number;
  sleep(ms: number): void;
  /** Called often by long loops. To stop the run it throws; anything but a `TclError` passes through `catch`. */
  poll(): void;
}

/** A failure of the operating system, in Tcl's words: `ENOENT`, "no such file or directory". */
export class HostError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** An open file or pipe. All calls block. */
export interface Stream {
  /** Fills the start of `into` and returns the count, which is 0 at the end. */
  read?(into: Uint8Array): number;
  /** Writes all of `bytes`, which the caller reuses afterwards. */
  write?(bytes: Uint8Array): void;
  /** Returns the new position. */
  seek?(offset: number, origin: "start" | "current" | "end"): number;
  close?(): void;
  /** With one, a program uses the stream directly. Otherwise its output is collected and then written. */
  readonly descriptor?: number;
  /** Called before a program gets the descriptor of a stream that the script also uses. */
  share?(): void;
}

export interface OpenMode {
  readonly read?: boolean;
  readonly write?: boolean;
  readonly append?: boolean;
  readonly create?: boolean;
  readonly truncate?: boolean;
  readonly exclusive?: boolean;
  readonly permissions?: number;
  /** What is written is compressed with gzip, and is expanded again if the same run reads it. */
  readonly isCompressed?: boolean;
}

type StatusNumber =
  | "dev"
  | "ino"
  | "nlink"
  | "uid"
  | "gid"
  | "size"
  | "blocks"
  | "blksize"
  | "mode"
  | `${"a" | "m" | "c"}time`;

/** The fields of `file stat`. Times are whole seconds. */
export interface FileStatus extends Readonly<Record<StatusNumber, number>> {
  readonly type: "file" | "directory" | "link" | "fifo" | "socket" | "characterSpecial" | "blockSpecial";
}

/** Relative paths start from `cwd()`, which belongs to this host and not to the process. */
export interface FileSystem {
  cwd(): string;
  /** A folder that `file tempfile` may write in. */
  readonly temporaryFolder: string;
  changeDirectory(path: string): void;
  open(path: string, mode: OpenMode): Stream;
  status(path: string, followLinks: boolean): FileStatus;
  permits(path: string, access: "read" | "write" | "execute"): boolean;
  list(directory: string): string[];
  readLink(path: string): string;
  /** Makes the missing parents too. */
  makeDirectory(path: string): void;
  remove(path: string, recursive: boolean): void;
  rename(from: string, to: string): void;
  copy(from: string, to: string): void;
}

/** Where a program's output goes: back to the caller, or into a stream of the same host. */
export type Destination = "capture" | Stream;

export interface Stage {
  readonly words: readonly string[];
  /** The program's standard error goes wherever its standard output goes. */
  readonly mergesErrors: boolean;
}

export interface Pipeline {
  readonly stages: readonly Stage[];
  readonly env: Readonly<Record<string, string>>;
  readonly input: Uint8Array | Stream;
  readonly output: Destination;
  readonly errors: Destination;
}

export interface ProgramEnd {
  readonly processId: number;
  readonly exitCode: number;
  /** The name of the signal that killed the program, if one did. */
  readonly signal?: string;
}

export interface PipelineResult {
  readonly output: Uint8Array;
  readonly errors: Uint8Array;
  readonly ends: readonly ProgramEnd[];
}

export interface Programs {
  /** The program's full path, or undefined if it is not installed. */
  find(name: string, searchPath: string | undefined): string | undefined;
  run(pipeline: Pipeline): PipelineResult;
  /** Starts the pipeline and leaves it running. Returns the process ids. */
  start(pipeline: Pipeline): number[];
  /** Starts the pipeline with its input, its output or both joined to the returned stream. */
  connect(pipeline: Pipeline, mode: OpenMode): Connection;
}

export interface Connection {
  readonly processId: number;
  readonly stream: Stream;
  /** Waits for the programs, once the stream is closed. */
  finish(): PipelineResult;
}
