import { Activity, CLASS_STATE_COUNT, type ClassLaw, type PathView } from "./class-law.js";

const LARGEST_WINDOW_PACKETS = 1e7;
const BISECTIONS = 48;

/** A class at rest on a path that does not change. */
export interface Equilibrium {
  readonly state: Float64Array;
  readonly activity: Activity;
}

/** Finds where a law's state stands still, by bisection on the window. Without losses that is the window limit. */
export function equilibriumOf(law: ClassLaw, path: PathView): Equilibrium {
  const state = new Float64Array(CLASS_STATE_COUNT);
  const rates = new Float64Array(CLASS_STATE_COUNT);
  const activity = new Activity();
  let [low, high] = [1, LARGEST_WINDOW_PACKETS];
  for (let round = 0; round < BISECTIONS; round++) {
    const window = Math.sqrt(low * high);
    law.admit(state, 0, 1, window, path.roundTripSeconds);
    law.balance?.(state, 0, path);
    law.derive(state, rates, 0, path, activity);
    if (rates[0] > 0) low = window;
    else high = window;
  }
  return { state, activity };
}
