import {
  accessSync,
  closeSync,
  constants,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { codeOf } from "../host/system-errors.js";
import { EXIT_CODES, reasonOf, UserError } from "./errors.js";

const CHUNK_LENGTH = 1 << 18;

/** Turns a failure of `action` into an error that names the file. */
export function writing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === "EPIPE") throw new UserError("", EXIT_CODES.closedPipe);
    throw new UserError(`cannot write ${path}: ${reasonOf(error)}`);
  }
}

export function makeResultFolder(path: string): void {
  writing(path, () => mkdirSync(path, { recursive: true }));
}

/** A file of results. Making one finds out whether it can be written, so that a long run is not wasted. */
export class ResultFile {
  /** Where the text goes first. Undefined for a device or a pipe, which cannot be replaced. */
  private readonly draft: string | undefined;
  private readonly target: string;
  private readonly mode: number | undefined;

  constructor(readonly path: string) {
    const status = writing(path, () => statSync(path, { throwIfNoEntry: false }));
    if (status?.isDirectory() || path === "" || path.endsWith("/"))
      throw new UserError(`cannot write ${path || '""'}: it is a folder`);
    if (status) writing(path, () => accessSync(path, constants.W_OK));
    this.target = status?.isFile() ? realpathSync(path) : path;
    this.mode = status?.mode;
    // A name such as /dev/stdout may lead to a plain file that is being written to already.
    if (status && (!status.isFile() || /^\/dev\/(std|fd\/)/.test(path))) return;
    const draft = join(dirname(this.target), `.${basename(this.target).slice(0, 60)}.${process.pid}.tmp`);
    writing(path, () => closeSync(openSync(draft, "wx")));
    rmSync(draft);
    this.draft = draft;
  }

  /** An earlier file stays until the new one is whole. */
  write(pieces: Iterable<string>): void {
    ResultFile.writeTogether([[this, pieces]]);
  }

  /** Replaces none of the files unless all could be written. */
  static writeTogether(files: readonly (readonly [ResultFile, Iterable<string>])[]): void {
    try {
      for (const [file, pieces] of files) file.writeDraft(pieces);
      for (const [{ path, draft, target }] of files) if (draft) writing(path, () => renameSync(draft, target));
    } finally {
      for (const [{ draft }] of files) if (draft) rmSync(draft, { force: true });
    }
  }

  protected writeDraft(pieces: Iterable<string>): void {
    const descriptor = writing(this.path, () =>
      this.draft ? openSync(this.draft, "wx", this.mode) : openSync(this.target, "a"),
    );
    try {
      let chunk = "";
      const flush = (): void => writing(this.path, () => writeFileSync(descriptor, chunk));
      for (const piece of pieces) {
        chunk += piece;
        if (chunk.length < CHUNK_LENGTH) continue;
        flush();
        chunk = "";
      }
      flush();
    } finally {
      closeSync(descriptor);
    }
  }
}
