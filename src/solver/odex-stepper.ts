import type { Derivative } from "./system.js";
import type { Stepper, Workspace } from "./workspace.js";

/** The part of the odex package that we use. It ships no declarations. */
interface OdexSolver {
  absoluteTolerance: number[];
  relativeTolerance: number[];
  initialStepSize: number;
  solve(
    derivative: (time: number, state: number[]) => Float64Array,
    startTime: number,
    state: number[],
    endTime: number,
    onStep: (count: number, from: number, to: number, state: number[]) => boolean,
  ): { y: number[]; outcome: number };
}

const converged = 0;

/** The largest value of theta^2 (1 - theta)^2 (theta - 1/2), the first term left out, over its slope at 1/2. */
const errorPerMidpointDefect = 0.143;

/**
 * Steps by the odex package's extrapolation method. That knows no delays, and its dense output costs the square of the
 * system's size. So it solves each step in two halves under its own error control, the midpoint gives our quartic, and
 * the error that we report is that quartic's.
 */
export class OdexStepper implements Stepper {
  // Required here rather than imported, so that runs by other methods never load it.
  private readonly odex = require("odex") as { Solver: new (size: number) => OdexSolver };

  constructor(
    private readonly work: Workspace,
    private readonly derivative: Derivative,
  ) {}

  attempt(time: number, stepSeconds: number): void {
    const { state, slope, endState, endSlope, bulge, error, size } = this.work;
    const middle = this.solveHalves(time, stepSeconds);
    // Either way the step is rejected; a result that is not finite names the culprit by itself.
    if (middle === undefined) return void error.fill(endState.every(Number.isFinite) ? NaN : 0);
    const middleSlope = error;
    this.derivative(time + stepSeconds / 2, middle, middleSlope);
    this.derivative(time + stepSeconds, endState, endSlope);
    for (let i = 0; i < size; i++) {
      const cubicValue = (state[i] + endState[i]) / 2 + (stepSeconds * (slope[i] - endSlope[i])) / 8;
      const cubicRise = 1.5 * (endState[i] - state[i]) - (stepSeconds * (slope[i] + endSlope[i])) / 4;
      bulge[i] = 16 * (middle[i] - cubicValue);
      error[i] = errorPerMidpointDefect * (stepSeconds * middleSlope[i] - cubicRise);
    }
  }

  /** Fills `endState` and returns the state halfway, unless half the step is more than odex can take at once. */
  private solveHalves(time: number, stepSeconds: number): Float64Array | undefined {
    const { state, endState, endSlope, absoluteTolerance, relativeTolerance, size } = this.work;
    const solver = new this.odex.Solver(size);
    // odex takes the root mean square of the errors; this keeps the largest within the tolerance.
    const tightened = (tolerance: number): number => tolerance / Math.sqrt(size) + Number.MIN_VALUE;
    solver.absoluteTolerance = Array.from(absoluteTolerance.subarray(0, size), tightened);
    solver.relativeTolerance = Array.from(relativeTolerance.subarray(0, size), tightened);
    solver.initialStepSize = 0.5;

    // odex sees the step as the interval from 0 to 1, which its lower limit on the first step cannot disturb.
    const rise = (theta: number, values: number[]): Float64Array => {
      endState.set(values);
      this.derivative(time + theta * stepSeconds, endState, endSlope);
      return endSlope.subarray(0, size).map((slope) => slope * stepSeconds);
    };
    let middle: Float64Array | undefined;
    const result = solver.solve(rise, 0, Array.from(state.subarray(0, size)), 1, (_count, _from, theta, values) => {
      if (theta === 0.5) middle = Float64Array.from(values);
      return (theta === 0 || middle !== undefined) && values.every(Number.isFinite);
    });
    endState.set(result.y);
    return result.outcome === converged ? middle : undefined;
  }
}
