import type { CapturedOutcome } from "../run/captured-run.js";
import type { RunRequest } from "../run/request.js";
import type { Progress } from "../run/supervisor.js";

/** What a run's thread is started with. */
export interface ThreadData {
  readonly request: RunRequest;
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Shared memory, as a busy thread reads no messages. Not 0 means stop. */
  readonly stopFlag: Int32Array;
}

export type ThreadMessage = { readonly progress: Progress } | { readonly outcome: CapturedOutcome };
