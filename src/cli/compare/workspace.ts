import { type ChildProcess, spawn } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { EXIT_CODES, reasonOf, UserError } from "../../run/errors.js";
import { pathWithoutViewers, temporaryFolder } from "../../run/scratch.js";
import { timeoutMessage } from "../../run/supervisor.js";

// The script's folder may be a whole home folder, so only the nearest files are copied.
const MOST_ENTRIES = 2000;
const MOST_BYTES = 200e6;
const KEPT_ERROR_CHARACTERS = 20_000;

export interface ProcessEnd {
  readonly exitCode: number;
  readonly stderr: string;
  readonly wallSeconds: number;
}

/** Scratch copies of a script's folder, and the programs that run in them. All is gone when the process ends. */
export class Workspace {
  readonly root = temporaryFolder("compare");
  private readonly env = { ...process.env, PATH: pathWithoutViewers(this.root) };
  /** Where the programs run. */
  readonly folder = join(this.root, "run");
  private running: ChildProcess | undefined;

  constructor(
    private readonly sourceFolder: string | undefined,
    private readonly script: { readonly name: string; readonly bytes: Uint8Array },
    private readonly timeoutSeconds: number | undefined,
  ) {
    process.prependListener("exit", () => this.running?.kill("SIGKILL"));
    for (const signal of ["SIGINT", "SIGTERM"] as const)
      process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }

  /** Runs a program in a fresh copy. `onTrace` gets what it writes to descriptor 3. */
  run(name: string, [program, ...args]: readonly string[], onTrace?: (text: string) => void): Promise<ProcessEnd> {
    this.refresh();
    const startSeconds = process.uptime();
    const child = spawn(program, args, {
      cwd: this.folder,
      env: this.env,
      stdio: ["ignore", "ignore", "pipe", onTrace ? "pipe" : "ignore"],
    });
    this.running = child;
    let stderr = "";
    child.stderr
      ?.setEncoding("utf8")
      .on("data", (text: string) => (stderr = (stderr + text).slice(-KEPT_ERROR_CHARACTERS)));
    if (onTrace) (child.stdio[3] as Readable).setEncoding("latin1").on("data", onTrace);
    return new Promise((resolve, reject) => {
      const { timeoutSeconds } = this;
      const giveUp = (): void =>
        reject(new UserError(`${name} ${timeoutMessage(timeoutSeconds ?? 0)}`, EXIT_CODES.timeout));
      const timer = timeoutSeconds === undefined ? undefined : setTimeout(giveUp, 1000 * timeoutSeconds);
      child.on("error", (error) => reject(new UserError(`cannot run ${name}: ${reasonOf(error)}`)));
      child.on("close", (code, signal) => {
        clearTimeout(timer);
        resolve({
          exitCode: code ?? 128 + constants.signals[signal ?? "SIGKILL"],
          stderr,
          wallSeconds: process.uptime() - startSeconds,
        });
      });
    });
  }

  private refresh(): void {
    rmSync(this.folder, { recursive: true, force: true });
    mkdirSync(this.folder);
    if (this.sourceFolder !== undefined) copyNearest(this.sourceFolder, this.folder);
    rmSync(join(this.folder, this.script.name), { force: true });
    writeFileSync(join(this.folder, this.script.name), this.script.bytes);
  }
}

/** Breadth first. Links are followed, so nothing in the copy leads back to the originals. */
function copyNearest(from: string, to: string): void {
  const paths = [""];
  let bytesLeft = MOST_BYTES;
  for (let next = 0; next < Math.min(paths.length, MOST_ENTRIES); next++) {
    const path = paths[next];
    try {
      const status = statSync(join(from, path));
      if (status.isDirectory()) {
        mkdirSync(join(to, path), { recursive: true });
        for (const name of readdirSync(join(from, path))) {
          if (!/^(\.|node_modules$|fluidns-compare-)/.test(name)) paths.push(join(path, name));
        }
      } else if (status.isFile() && status.size <= bytesLeft / 4) {
        bytesLeft -= status.size;
        copyFileSync(join(from, path), join(to, path));
      }
    } catch {
      // The script could not have read this either; if it tries, it says so.
    }
  }
}
