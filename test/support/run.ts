import { type CapturedOutcome, runCaptured } from "../../src/run/captured-run.js";
import type { RunSettings } from "../../src/run/request.js";
import { type Finished, finished, type Script, type ScriptOptions, stageScript } from "./scratch.js";

export type Run = Finished & CapturedOutcome;

/** Spread into the options to make every flow real packets. */
export const ALL_PACKETS: RunSettings = { engine: { packets: { kind: "all" } } };

/** Spread into the options to leave the choice to fluidns, as no flag does. */
export const NO_FLAG: RunSettings = { engine: { packets: undefined } };

/** Runs a script in this process, in a scratch folder, as fluid unless the options say otherwise. A failure is in the result. */
export function tryScript(script: Script, { files, env, ...settings }: ScriptOptions & RunSettings = {}): Run {
  const { folder, path } = stageScript(script, files);
  const request = {
    timeoutSeconds: 280,
    ...settings,
    engine: { packets: { kind: "none" }, ...settings.engine },
    script: { path },
  } as const;
  const outcome = runCaptured(request, { cwd: folder, env: { ...process.env, ...env } });
  return { ...outcome, ...finished(folder, outcome.exitCode, outcome.stdout, outcome.stderr) };
}

/** Like `tryScript`, but throws the script's error. */
export function runScript(script: Script, options: ScriptOptions & RunSettings = {}): Run {
  const run = tryScript(script, options);
  if (run.error !== undefined) throw new Error(run.stderr);
  return run;
}
