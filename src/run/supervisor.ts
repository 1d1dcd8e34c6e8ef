import { runInNewContext } from "node:vm";
import { loadModule } from "../host/late-modules.js";
import { codeOf } from "../host/system-errors.js";
import { EXIT_CODES, StopSignal } from "./errors.js";

export interface Progress {
  readonly simulatedSeconds: number;
  /** When the run is expected to end: its last scheduled event. Undefined before `$ns run`. */
  readonly endSeconds: number | undefined;
  readonly wallSeconds: number;
}

/** How the owner of a run follows and stops it while it holds the thread. */
export interface Supervision {
  /** Called about ten times a second. */
  readonly onProgress?: (progress: Progress) => void;
  /** Asked as often. True ends the run as `interrupted`. */
  readonly isInterrupted?: () => boolean;
}

const CHECK_INTERVAL_SECONDS = 0.1;
/** V8 gives up somewhat short of its limit, and a script can allocate much between two checks. */
const USABLE_HEAP_SHARE = 0.75;
/** The limit includes this room for new objects, which lasting ones cannot use. */
const YOUNG_HEAP_BYTES = 48 * 2 ** 20;
/** Smaller runs are spared loading the module that knows the limit. */
const FIRST_HEAP_CHECK_BYTES = 120e6;
/** How long after the time limit a run that has not polled is cut off. */
const GRACE_MILLISECONDS = 500;

export function timeoutMessage(timeoutSeconds: number): string {
  return `stopped at the time limit of ${timeoutSeconds} s`;
}

/** The interpreter and the engines call `poll` often; it throws to end a run that must not go on. */
export class Supervisor {
  position: () => Omit<Progress, "wallSeconds"> = () => ({ simulatedSeconds: 0, endSeconds: undefined });
  /** True if the run was stopped at an arbitrary point, so that its buffers cannot be trusted. */
  wasCutOff = false;
  // Unlike `performance.now`, this loads no module.
  private readonly startSeconds = process.uptime();
  private nextCheckSeconds = CHECK_INTERVAL_SECONDS;

  constructor(
    private readonly supervision: Supervision,
    private readonly timeoutSeconds = Infinity,
  ) {}

  readonly poll = (): void => {
    const wallSeconds = process.uptime() - this.startSeconds;
    if (wallSeconds >= this.timeoutSeconds) throw this.timeoutSignal();
    if (wallSeconds < this.nextCheckSeconds) return;
    this.nextCheckSeconds = wallSeconds + CHECK_INTERVAL_SECONDS;
    this.supervision.onProgress?.({ ...this.position(), wallSeconds });
    if (this.supervision.isInterrupted?.()) throw new StopSignal("interrupted", EXIT_CODES.interrupted, "interrupted");
    if (process.memoryUsage.rss() >= FIRST_HEAP_CHECK_BYTES) checkHeap();
  };

  readonly timeLeftMs = (): number => 1000 * (this.startSeconds + this.timeoutSeconds - process.uptime());

  /** Holds `work` to the time limit even where it cannot poll, as inside one regular expression. */
  guard(work: () => void): void {
    const timeout = Math.ceil(Math.max(0, this.timeLeftMs())) + GRACE_MILLISECONDS;
    if (timeout >= 2 ** 31) return work();
    try {
      runInNewContext("work()", { work }, { timeout, displayErrors: false });
    } catch (error) {
      this.wasCutOff = codeOf(error) === "ERR_SCRIPT_EXECUTION_TIMEOUT";
      throw this.wasCutOff ? this.timeoutSignal() : error;
    }
  }

  private timeoutSignal(): StopSignal {
    return new StopSignal("timeout", EXIT_CODES.timeout, timeoutMessage(this.timeoutSeconds));
  }
}

function checkHeap(): void {
  const heap = loadModule("node:v8").getHeapStatistics();
  const limitBytes = heap.heap_size_limit - YOUNG_HEAP_BYTES;
  if (heap.used_heap_size < USABLE_HEAP_SHARE * limitBytes) return;
  const megabytes = Math.round(limitBytes / 2 ** 20);
  const advice = `NODE_OPTIONS=--max-old-space-size=${2 * megabytes} allows more`;
  throw new StopSignal("error", EXIT_CODES.failure, `out of memory: Node allows ${megabytes} MB; ${advice}`);
}
