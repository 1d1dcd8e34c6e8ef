import type { RunSettings } from "../run/request.js";
import type { Inputs } from "./inputs.js";
import { type Job, JOB_VERSION } from "./job.js";
import { BUILD } from "../run/version.js";

export interface Parameter {
  /** Its column in the tables. */
  readonly name: string;
  readonly values: readonly string[];
  /** The class default that it overrides. Without this, it is the script's next argument. */
  readonly target?: { readonly className: string; readonly variable: string };
}

/** All that decides a sweep's results. */
export interface Plan {
  readonly inputs: Inputs;
  readonly parameters: readonly Parameter[];
  /** These follow the swept arguments. */
  readonly fixedArgs: readonly string[];
  readonly firstSeed: number;
  readonly seedCount: number;
  readonly settings: RunSettings & { readonly timeoutSeconds: number };
}

export function runCount({ parameters, seedCount }: Pick<Plan, "parameters" | "seedCount">): number {
  return parameters.reduce((count, { values }) => count * values.length, seedCount);
}

/** Runs count from 0. The seed changes fastest, and the first parameter slowest. */
export function pointOf(plan: Plan, run: number): { values: string[]; seed: number } {
  let stride = runCount(plan);
  const values = plan.parameters.map(({ values: all }) => all[Math.floor(run / (stride /= all.length)) % all.length]);
  return { values, seed: plan.firstSeed + (run % plan.seedCount) };
}

export function jobOf(plan: Plan, run: number): Job {
  const { values, seed } = pointOf(plan, run);
  const args = [...values.filter((_, index) => !plan.parameters[index].target), ...plan.fixedArgs];
  const classDefaults = plan.parameters.flatMap(({ target }, index) =>
    target ? { ...target, value: values[index] } : [],
  );
  return {
    version: JOB_VERSION,
    fluidnsVersion: BUILD,
    inputs: plan.inputs,
    args,
    settings: { ...plan.settings, seed, classDefaults },
  };
}
