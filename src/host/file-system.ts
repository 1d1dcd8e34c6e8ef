import * as fs from "node:fs";
import { isAbsolute, resolve, sep } from "node:path";
import { HostError, type FileStatus, type FileSystem, type OpenMode, type Stream } from "../tcl/host.js";
import type { PathGuard } from "./confinement.js";
import { FileStream } from "./file-stream.js";
import { compressing, decompressing } from "./gzip.js";
import { system } from "./system-errors.js";

const { O_RDONLY, O_WRONLY, O_RDWR, O_APPEND, O_CREAT, O_TRUNC, O_EXCL, R_OK, W_OK, X_OK } = fs.constants;
const ACCESS_BITS = { read: R_OK, write: W_OK, execute: X_OK };

function flagsOf({ read, write, append, create, truncate, exclusive }: OpenMode): number {
  const access = write ? (read ? O_RDWR : O_WRONLY) : O_RDONLY;
  return (
    access | (append ? O_APPEND : 0) | (create ? O_CREAT : 0) | (truncate ? O_TRUNC : 0) | (exclusive ? O_EXCL : 0)
  );
}

function typeOf(stats: fs.Stats): FileStatus["type"] {
  if (stats.isFile()) return "file";
  if (stats.isDirectory()) return "directory";
  if (stats.isSymbolicLink()) return "link";
  if (stats.isFIFO()) return "fifo";
  if (stats.isSocket()) return "socket";
  return stats.isBlockDevice() ? "blockSpecial" : "characterSpecial";
}

export class NodeFileSystem implements FileSystem {
  /** The files that this run compressed, which it reads back as the script wrote them. */
  private readonly compressed = new Set<string>();

  constructor(
    private directory: string,
    readonly temporaryFolder: string,
    private readonly poll: () => void,
    private readonly guard: PathGuard = (path) => path,
  ) {}

  cwd(): string {
    return this.directory;
  }

  changeDirectory(path: string): void {
    if (this.status(path, true).type !== "directory") throw new HostError("ENOTDIR", "not a directory");
    this.directory = this.at(path, true, (location) => fs.realpathSync(location));
  }

  open(path: string, mode: OpenMode): Stream {
    return this.at(path, true, (location) => {
      if (mode.isCompressed && !mode.write && this.compressed.has(resolve(location))) {
        return decompressing(fs.readFileSync(location));
      }
      const file = new FileStream(fs.openSync(location, flagsOf(mode), mode.permissions), this.poll, location, mode);
      if (!mode.isCompressed || mode.read) return file;
      this.compressed.add(resolve(location));
      return compressing(file);
    });
  }

  status(path: string, followLinks: boolean): FileStatus {
    const stats = this.at(path, followLinks, (location) => (followLinks ? fs.statSync : fs.lstatSync)(location));
    const { dev, ino, nlink, uid, gid, size, blocks, blksize, mode } = stats;
    const [atime, mtime, ctime] = [stats.atimeMs, stats.mtimeMs, stats.ctimeMs].map((ms) => Math.floor(ms / 1000));
    return { dev, ino, nlink, uid, gid, size, blocks, blksize, atime, mtime, ctime, mode, type: typeOf(stats) };
  }

  permits(path: string, access: "read" | "write" | "execute"): boolean {
    try {
      this.at(path, true, (location) => fs.accessSync(location, ACCESS_BITS[access]));
      return true;
    } catch {
      return false;
    }
  }

  list(directory: string): string[] {
    return this.at(directory, true, (location) => fs.readdirSync(location));
  }

  readLink(path: string): string {
    return this.at(path, false, (location) => fs.readlinkSync(location));
  }

  makeDirectory(path: string): void {
    this.at(path, true, (location) => fs.mkdirSync(location, { recursive: true }));
  }

  remove(path: string, recursive: boolean): void {
    this.at(path, false, (location) => {
      if (!fs.lstatSync(location).isDirectory()) fs.unlinkSync(location);
      else if (recursive) fs.rmSync(location, { recursive });
      else fs.rmdirSync(location);
    });
  }

  rename(from: string, to: string): void {
    this.at(from, false, (source) => this.at(to, false, (target) => fs.renameSync(source, target)));
  }

  /** A folder is never merged into another, where it could be written through a link. */
  copy(from: string, to: string): void {
    this.at(from, false, (source) =>
      this.at(to, true, (target) => {
        if (fs.lstatSync(source).isDirectory() && fs.existsSync(target))
          throw new HostError("EEXIST", "file already exists");
        fs.cpSync(source, target, { recursive: true, verbatimSymlinks: true });
      }),
    );
  }

  private at<T>(path: string, followsLink: boolean, call: (location: string) => T): T {
    if (path === "") throw new HostError("ENOENT", "no such file or directory");
    return system(() => call(this.guard(isAbsolute(path) ? path : this.directory + sep + path, followsLink)));
  }
}
