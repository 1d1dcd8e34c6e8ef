import type { History } from "./history.js";

export const solverMethods = ["dopri5", "rk4", "odex"] as const;

export interface SolverSettings {
  readonly method: (typeof solverMethods)[number];
  /** The relative error allowed in one step of an adaptive method. */
  readonly tolerance: number;
  /** The step of `rk4`. */
  readonly stepSeconds: number;
}

/** Writes every component's time derivative into `slope`. Both arrays may be longer than the system. */
export type Derivative = (time: number, state: Float64Array, slope: Float64Array) => void;

/** A system of delay differential equations. */
export interface DelaySystem {
  /** Like {@link Derivative}, reading delayed terms from `history`. Trial steps call it too: it must change nothing. */
  derivative(time: number, state: Float64Array, slope: Float64Array, history: History): void;
  /** Names a component for an error message, such as "the queue from node 0 to node 1". */
  describe?(component: number): string;
}

export interface SolverStatistics {
  steps: number;
  rejected: number;
  evaluations: number;
}

/** No step, however short, gives a finite result within the tolerance. */
export class SolverError extends Error {
  constructor(time: number, culprit: string) {
    super(`the solver cannot pass t = ${time} s: ${culprit} is not finite or changes too fast`);
    this.name = "SolverError";
  }
}
