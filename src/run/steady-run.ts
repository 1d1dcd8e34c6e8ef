import { createEngine } from "../engines/index.js";
import { demandsOf } from "../methods/steady/demands.js";
import { solveSteadyState } from "../methods/steady/index.js";
import { Timer } from "../network/clock.js";
import type { SteadyState } from "../network/steady-state.js";
import type { RunRequest } from "./request.js";
import { type RunOutcome, runScript, type Surroundings } from "./run.js";
import type { EngineMaker } from "./simulation.js";
import { StopSignal } from "./errors.js";

export interface SteadyOutcome extends RunOutcome {
  /** Absent if the script ended or failed before the time. */
  readonly steady?: SteadyState;
  readonly solveSeconds: number;
}

/** Runs a script up to a time, with all that it does at that time, and solves for where its flows would settle. */
export function runToSteadyState(
  request: RunRequest,
  atSeconds: number,
  surroundings: Surroundings = {},
): SteadyOutcome {
  let steady: SteadyState | undefined;
  let solveSeconds = 0;
  const makeEngine: EngineMaker = (context, options, methods) => {
    const engine = createEngine(context, options, methods);
    const solve = new Timer(() => {
      const startSeconds = process.uptime();
      const { hybrid } = engine;
      const demands = hybrid && demandsOf(context.network, hybrid.agents.activeSenders(), hybrid.paths.sharesFrom);
      steady = demands && solveSteadyState(demands, options.tolerance);
      solveSeconds = process.uptime() - startSeconds;
      throw new StopSignal("until", 0, "");
    });
    return {
      ...engine,
      start() {
        engine.start();
        context.clock.scheduleInTurn(solve, atSeconds, Number.MAX_SAFE_INTEGER);
      },
    };
  };
  const engine = { ...request.engine, packets: request.engine?.packets ?? { kind: "none" } };
  return { ...runScript({ ...request, engine }, { ...surroundings, createEngine: makeEngine }), steady, solveSeconds };
}
