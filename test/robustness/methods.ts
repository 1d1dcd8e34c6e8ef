import { type CapturedOutcome, runCaptured } from "../../src/run/captured-run.js";
import type { RunSettings } from "../../src/run/request.js";
import { runToSteadyState, type SteadyOutcome } from "../../src/run/steady-run.js";

/** Every way to advance a network, by the flags that choose it. */
export const METHODS = {
  default: { packets: { kind: "none" } },
  "--model fsim": { model: "fsim" },
  "--model mgt": { model: "mgt" },
  "--solver rk4": { solver: "rk4", stepSeconds: 0.005 },
  "--engine stepped": { engine: "stepped", stepSeconds: 0.005 },
  "--engine events": { engine: "events" },
  "--packet all": { packets: { kind: "all" } },
  "--packet 50%": { packets: { kind: "share", share: 0.5 } },
} as const satisfies Record<string, RunSettings["engine"]>;

export type Method = keyof typeof METHODS;
export const METHOD_NAMES = Object.keys(METHODS) as Method[];

/** These runs take milliseconds. A hang is told by processor time, which a busy machine does not stretch. */
const HANG_SECONDS = Number(process.env.HANG_SECONDS ?? 20);

function hangWatch() {
  const start = process.cpuUsage();
  return { isInterrupted: () => process.cpuUsage(start).user > 1e6 * HANG_SECONDS };
}

function request(text: string, method: Method) {
  return { script: { name: "a.tcl", text }, engine: METHODS[method], isQuiet: true, timeoutSeconds: 12 * HANG_SECONDS };
}

export function runWith(method: Method, text: string, record: RunSettings["record"] = "totals"): CapturedOutcome {
  return runCaptured({ ...request(text, method), record }, hangWatch());
}

export function solveAt(atSeconds: number, text: string): SteadyOutcome {
  return runToSteadyState(request(text, "default"), atSeconds, { ...hangWatch(), stdout: { write: () => {} } });
}

/** The names of the figures in plain data that are NaN, infinite or below zero. */
export function unsoundFigures(data: unknown): string[] {
  const names = new Set<string>();
  JSON.stringify(data, (name, value) => {
    if (typeof value === "number" && !(value > -1e-6 && value < Infinity)) names.add(`${name} ${value}`);
    return value;
  });
  return [...names];
}
