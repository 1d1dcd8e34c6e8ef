import { resolve } from "node:path";
import type { Host, Stream } from "../tcl/host.js";
import { unlessFailing } from "../tcl/io/failures.js";
import { confinedTo } from "./confinement.js";
import { NodeFileSystem } from "./file-system.js";
import { loadModule } from "./late-modules.js";
import { NodePrograms } from "./programs.js";
import { sleep, standardStreams } from "./streams.js";
import { system } from "./system-errors.js";

export { standardStreams };

/** What is left out is the process's own. */
export interface NodeHostOptions {
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly stdin?: Stream;
  readonly stdout?: Stream;
  readonly stderr?: Stream;
  /** Called often. It throws to stop the run. */
  readonly poll?: () => void;
  /** A program that the script waits for is killed once this time has passed, and `poll` is called. */
  readonly timeLeftMs?: () => number;
  /** With this, the script can run no programs, and reaches only files below this folder. */
  readonly safeRoot?: string;
}

export function createNodeHost(options: NodeHostOptions = {}): Host {
  const { env = process.env, poll = () => {}, timeLeftMs, safeRoot } = options;
  const cwd = resolve(options.cwd ?? ".");
  const root = safeRoot === undefined ? undefined : resolve(cwd, safeRoot);
  const files = new NodeFileSystem(
    cwd,
    root ?? env.TMPDIR ?? "/tmp",
    poll,
    root === undefined ? undefined : confinedTo(root),
  );
  const standard = standardStreams(poll);
  return {
    stdin: options.stdin ?? standard.stdin,
    stdout: options.stdout ?? standard.stdout,
    stderr: options.stderr ?? standard.stderr,
    env,
    files,
    programs: safeRoot === undefined ? new NodePrograms(() => files.cwd(), { poll, timeLeftMs }) : undefined,
    processId: process.pid,
    identity() {
      const os = loadModule("node:os");
      const user = unlessFailing(() => system(() => os.userInfo().username)) ?? "";
      return { hostName: os.hostname(), os: os.type(), osVersion: os.release(), machine: os.machine(), user };
    },
    wallClockMs: () => performance.timeOrigin + performance.now(),
    sleep: (ms) => sleep(ms, poll),
    poll,
  };
}
