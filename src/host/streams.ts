import { closeSync, fstatSync, readSync, writeSync } from "node:fs";
import { ClosedPipeSignal } from "../tcl/errors.js";
import { HostError, type Stream } from "../tcl/host.js";
import { asHostError, codeOf, system } from "./system-errors.js";

const RETRY_MS = 1;
const SLEEP_SLICE_MS = 20;

export function sleep(ms: number, poll: () => void): void {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  for (const end = performance.now() + ms; performance.now() < end; poll()) {
    Atomics.wait(cell, 0, 0, Math.min(end - performance.now(), SLEEP_SLICE_MS));
  }
}

/** A file descriptor, which a program can inherit. */
export class DescriptorStream implements Stream {
  /** Node cannot move a descriptor's own position, so after a seek every call names ours. */
  protected hasSought = false;

  constructor(
    public descriptor: number,
    private readonly poll: () => void,
    protected position = 0,
  ) {}

  read(into: Uint8Array): number {
    return this.transfer((position) => readSync(this.descriptor, into, 0, into.length, position));
  }

  write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      done += this.transfer((position) => writeSync(this.descriptor, bytes, done, bytes.length - done, position));
    }
  }

  seek(offset: number, origin: "start" | "current" | "end"): number {
    const base = origin === "end" ? fstatSync(this.descriptor).size : origin === "current" ? this.position : 0;
    if (base + offset < 0) throw new HostError("EINVAL", "invalid argument");
    this.hasSought ||= base + offset !== this.position;
    return (this.position = base + offset);
  }

  close(): void {
    system(() => closeSync(this.descriptor));
  }

  /** A pipe or a terminal may have been left non-blocking by whoever shares it. */
  private transfer(call: (position: number | null) => number): number {
    for (;;) {
      try {
        const count = call(this.hasSought ? this.position : null);
        this.position += count;
        return count;
      } catch (error) {
        if (codeOf(error) === "EOF") return 0;
        if (codeOf(error) !== "EAGAIN" && codeOf(error) !== "EINTR") throw asHostError(error);
        sleep(RETRY_MS, this.poll);
      }
    }
  }
}

/** The process keeps these open, and a reader that has gone away ends the run. */
class StandardStream extends DescriptorStream {
  override write(bytes: Uint8Array): void {
    try {
      super.write(bytes);
    } catch (error) {
      throw codeOf(error) === "EPIPE" ? new ClosedPipeSignal() : error;
    }
  }

  override close(): void {}
}

export function standardStreams(poll: () => void = () => {}): Record<"stdin" | "stdout" | "stderr", DescriptorStream> {
  const [stdin, stdout, stderr] = [0, 1, 2].map((descriptor) => new StandardStream(descriptor, poll));
  return { stdin, stdout, stderr };
}
