import { quarticLength } from "./quartic.js";

/** The vectors of one step, with an entry per component and room to grow. */
export class Workspace {
  size = 0;
  /** The derivative reads no component from this one on. */
  feedingCount = Infinity;
  /** The component that decided the last {@link norm}. */
  worstComponent = 0;

  state: Float64Array = new Float64Array(0);
  slope: Float64Array = this.state;
  /** The slope's mean rate of change over the last step. */
  bend: Float64Array = this.state;
  absoluteTolerance: Float64Array = this.state;
  relativeTolerance: Float64Array = this.state;
  /** The last step's quartics, or a trial step's while one is being taken. */
  quartics: Float64Array = this.state;

  // What a stepper fills in.
  endState: Float64Array = this.state;
  endSlope: Float64Array = this.state;
  /** The step is the cubic through both ends' values and slopes, plus bulge * theta^2 * (1 - theta)^2. */
  bulge: Float64Array = this.state;
  /** The estimated error of `endState`; until then, scratch space. */
  error: Float64Array = this.state;

  resize(size: number): void {
    this.size = size;
    if (size <= this.state.length) return;
    const capacity = Math.max(size, Math.ceil(this.state.length * 1.5));
    const widened = (old: Float64Array, width = 1): Float64Array => {
      const vector = new Float64Array(capacity * width);
      vector.set(old);
      return vector;
    };
    this.state = widened(this.state);
    this.slope = widened(this.slope);
    this.bend = widened(this.bend);
    this.absoluteTolerance = widened(this.absoluteTolerance);
    this.relativeTolerance = widened(this.relativeTolerance);
    this.quartics = widened(this.quartics, quarticLength);
    this.endState = new Float64Array(capacity);
    this.endSlope = new Float64Array(capacity);
    this.bulge = new Float64Array(capacity);
    this.error = new Float64Array(capacity);
  }

  /**
   * The largest entry of `error`, in tolerances; NaN if the trial step is not finite. A root mean square would let one
   * link among 10,000 quiet ones be wrong by a hundred tolerances.
   */
  norm(): number {
    const { error, state, endState, absoluteTolerance, relativeTolerance, size } = this;
    let worst = 0;
    for (let i = 0; i < size; i++) {
      const magnitude = Math.max(Math.abs(state[i]), Math.abs(endState[i]));
      const ratio = Math.abs(error[i]) / (absoluteTolerance[i] + relativeTolerance[i] * magnitude + Number.MIN_VALUE);
      if (ratio <= worst && magnitude < Infinity) continue;
      this.worstComponent = i;
      if (!(ratio > worst)) return NaN;
      worst = ratio;
    }
    return worst;
  }

  fitQuartics(stepSeconds: number): void {
    const { quartics, state, slope, endState, endSlope, bulge, size } = this;
    for (let i = 0, at = 0; i < size; i++, at += quarticLength) {
      const change = endState[i] - state[i];
      const startRise = stepSeconds * slope[i];
      const endRise = stepSeconds * endSlope[i];
      quartics[at] = state[i];
      quartics[at + 1] = startRise;
      quartics[at + 2] = 3 * change - 2 * startRise - endRise + bulge[i];
      quartics[at + 3] = startRise + endRise - 2 * change - 2 * bulge[i];
      quartics[at + 4] = bulge[i];
    }
  }

  /** Makes the trial step's end the next step's start. */
  moveToEnd(stepSeconds: number): void {
    const { state, slope, bend, endState, endSlope, size } = this;
    for (let i = 0; i < size; i++) {
      bend[i] = (endSlope[i] - slope[i]) / stepSeconds;
      state[i] = endState[i];
      slope[i] = endSlope[i];
    }
  }
}

/** A method: tries one step from the workspace's `state` and `slope`, and fills in its four results. */
export interface Stepper {
  attempt(time: number, stepSeconds: number): void;
}
