import { rootNear } from "../root-near.js";
import { Activity, CLASS_STATE_COUNT, type ClassLaw, type PathView } from "./class-law.js";

const LARGEST_LOG_WINDOW = Math.log(1e7);
const FIRST_LOG_WIDTH = 0.05;
const LOG_TOLERANCE = 1e-4;

/** A class at rest on a path that does not change. */
interface Equilibrium {
  readonly windowPackets: number;
  readonly activity: Activity;
}

/** Finds where a law's state stands still, searching from a guess at the window. Without losses that is the window limit. */
export function equilibriumOf(law: ClassLaw, path: PathView, guessPackets = 10): Equilibrium {
  const state = new Float64Array(CLASS_STATE_COUNT);
  const rates = new Float64Array(CLASS_STATE_COUNT);
  const activity = new Activity();
  const growth = (logWindow: number): number => {
    law.admit(state, 0, 1, Math.exp(logWindow), path.roundTripSeconds);
    law.balance?.(state, rates, 0, path, activity);
    law.derive(state, rates, 0, path, activity);
    // Far from the root the rate is vast, which would stall the search.
    return Math.asinh(rates[0] * path.roundTripSeconds);
  };
  const guess = Math.max(0, Math.min(LARGEST_LOG_WINDOW, Math.log(guessPackets)));
  const search = { guess, width: FIRST_LOG_WIDTH, lowest: 0, highest: LARGEST_LOG_WINDOW, tolerance: LOG_TOLERANCE };
  return { windowPackets: Math.exp(rootNear(growth, search)), activity };
}
