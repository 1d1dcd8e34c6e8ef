import * as fs from "node:fs";
import type { OpenMode } from "../tcl/host.js";
import { DescriptorStream } from "./streams.js";
import { system } from "./system-errors.js";

const SKIP_BYTES = 1 << 20;

/** A file whose position the script shares with the programs that it hands the file to. */
export class FileStream extends DescriptorStream {
  private isShared = false;

  constructor(
    descriptor: number,
    poll: () => void,
    private readonly path: string,
    private readonly mode: OpenMode,
  ) {
    super(descriptor, poll, mode.append ? fs.fstatSync(descriptor).size : 0);
  }

  share(): void {
    if (this.hasSought) system(() => this.reopenAtPosition());
    this.hasSought = false;
    this.isShared = true;
  }

  override seek(offset: number, origin: "start" | "current" | "end"): number {
    if (this.isShared && !this.hasSought) this.position = this.systemPosition();
    return super.seek(offset, origin);
  }

  /** Only Linux tells it. Elsewhere, a program has most likely gone to the end. */
  private systemPosition(): number {
    const path = `/proc/self/fdinfo/${this.descriptor}`;
    if (!fs.existsSync(path)) return fs.fstatSync(this.descriptor).size;
    return Number(/\d+/.exec(fs.readFileSync(path, "latin1")));
  }

  /** Reading is Node's only way to move a descriptor. The link in /proc finds a file that was renamed. */
  private reopenAtPosition(): void {
    const link = `/proc/self/fd/${this.descriptor}`;
    const flags = this.mode.append ? "a+" : this.mode.write ? "r+" : "r";
    const reopened = fs.openSync(fs.existsSync(link) ? link : this.path, flags);
    this.close();
    this.descriptor = reopened;
    const skipped = Buffer.allocUnsafe(SKIP_BYTES);
    for (let left = this.position, count = 1; left > 0 && count > 0; left -= count)
      count = fs.readSync(reopened, skipped, 0, Math.min(left, SKIP_BYTES), null);
  }
}
