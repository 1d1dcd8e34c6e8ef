import { History } from "./history.js";
import { OdexStepper } from "./odex-stepper.js";
import { quarticLength, quarticValue, setConstant } from "./quartic.js";
import { RungeKuttaStepper } from "./runge-kutta.js";
import { AdaptiveStepControl, FixedStepControl, type StepControl } from "./step-control.js";
import {
  type DelaySystem,
  type Derivative,
  SolverError,
  type SolverSettings,
  type SolverStatistics,
} from "./system.js";
import { classicalRungeKutta, dormandPrince } from "./tableaus.js";
import { type Stepper, Workspace } from "./workspace.js";

const mostPasses = 5;
/** Reported for a step whose passes do not settle; the step control answers it by halving. */
const unsettledError = 32;
/** A step is stretched by up to this factor to reach the caller's limit, rather than leave a sliver. */
const stretch = 1.01;
/** The last step's bend is trusted for this many of its lengths. */
const bendReach = 10;

/**
 * Solves a system of delay equations, one accepted step at a time. The caller runs it ahead of its own clock, reads
 * anywhere in the last step, and cuts that step back when something changes within it.
 */
export class Integrator {
  readonly history: History;
  readonly statistics: SolverStatistics = { steps: 0, rejected: 0, evaluations: 0 };
  /** The end of the last step: the time of `state`. */
  time: number;
  stepStartTime: number;
  /** How far back delayed terms may look. Older steps are dropped. */
  longestDelaySeconds = Infinity;
  longestStepSeconds = 1e6;
  /** A step this short is taken whatever its error, if it is finite. That gets past equations that switch. */
  shortestStepSeconds = 0;

  private readonly work = new Workspace();
  private readonly stepper: Stepper;
  /** It always gives a result, which odex does not. */
  private readonly rungeKutta: Stepper;
  private readonly control: StepControl;
  /** The length for which the last step's quartics were fitted, whether or not it was cut back. */
  private fittedSeconds = 1;
  private slopeIsStale = true;

  constructor(
    private readonly system: DelaySystem,
    private readonly settings: SolverSettings,
    startTime = 0,
  ) {
    this.time = this.stepStartTime = startTime;
    this.history = new History(startTime);
    const derivative: Derivative = (time, state, slope) => this.evaluate(time, state, slope);
    const isFixed = settings.method === "rk4";
    this.control = isFixed ? new FixedStepControl(settings.stepSeconds) : new AdaptiveStepControl();
    this.rungeKutta = new RungeKuttaStepper(isFixed ? classicalRungeKutta : dormandPrince, this.work, derivative);
    this.stepper = settings.method === "odex" ? new OdexStepper(this.work, derivative) : this.rungeKutta;
  }

  get size(): number {
    return this.work.size;
  }

  /** The values at `time`. Edit them after {@link truncate}. {@link rearrange} may replace the array. */
  get state(): Float64Array {
    return this.work.state;
  }

  /** The derivative at `time`, as of the last step or {@link refreshSlope}. */
  get slope(): Float64Array {
    return this.work.slope;
  }

  /** The length that error control would try next. */
  get plannedStepSeconds(): number {
    return this.control.stepSeconds;
  }

  /**
   * Lays the components out anew at `time`. Each takes the value of the one that `sources` names, or 0 for -1, and is
   * out of error control until told otherwise. The derivative reads only the first `feedingCount`; the rest are its
   * running sums, for which stages need not be formed.
   */
  rearrange(sources: Int32Array, feedingCount: number): void {
    const { work } = this;
    const old = work.state.slice(0, work.size);
    work.resize(sources.length);
    work.feedingCount = feedingCount;
    for (let i = 0; i < sources.length; i++) work.state[i] = sources[i] < 0 ? 0 : old[sources[i]];
    work.absoluteTolerance.fill(Infinity);
    work.relativeTolerance.fill(0);
    this.stepStartTime = this.time;
    this.slopeIsStale = true;
  }

  /** A step may be wrong by `absoluteTolerance`, plus `relativeWeight` times `tolerance` of the magnitude. */
  setTolerance(component: number, absoluteTolerance: number, relativeWeight = 1): void {
    this.work.absoluteTolerance[component] = absoluteTolerance;
    this.work.relativeTolerance[component] = relativeWeight * this.settings.tolerance;
  }

  toleranceOf(component: number): number {
    return this.work.absoluteTolerance[component];
  }

  /** Takes one step, which ends at `limitTime` or before. Returns the new `time`. */
  step(limitTime: number): number {
    if (!(limitTime > this.time)) return this.time;
    const { work, history, control, time } = this;
    if (work.size === 0) return this.skipTo(Math.min(limitTime, time + this.longestStepSeconds));
    history.forgetBefore(time - this.longestDelaySeconds);
    if (this.slopeIsStale) this.refreshSlope();
    for (;;) {
      const planned = Math.min(Math.max(control.stepSeconds, this.shortestStepSeconds), this.longestStepSeconds);
      const reachesLimit = time + planned * stretch >= limitTime;
      const seconds = reachesLimit ? limitTime - time : planned;
      const allowedError = planned > this.shortestStepSeconds ? 1 : Number.MAX_VALUE;
      const error = this.attempt(seconds, allowedError);
      if (error <= allowedError) {
        control.accept(seconds, error);
        work.moveToEnd(seconds);
        this.statistics.steps++;
        return this.commit(reachesLimit ? limitTime : time + seconds, seconds);
      }
      this.statistics.rejected++;
      control.reject(seconds, error);
      if (allowedError > 1) this.shortestStepSeconds = 0;
      if (control.stepSeconds < 4 * Number.EPSILON * Math.max(Math.abs(time), 1e-3)) {
        const component = work.worstComponent;
        throw new SolverError(time, this.system.describe?.(component) ?? `component ${component}`);
      }
    }
  }

  /**
   * Discards the last step after `time`, which becomes the time of `state`. Call it before any change to the state or
   * the equations, also at the step's very end: the next step then starts from a fresh slope.
   */
  truncate(time: number): void {
    if (!(time >= this.stepStartTime && time <= this.time)) {
      throw new RangeError(`t = ${time} is outside the last step, from ${this.stepStartTime} to ${this.time}`);
    }
    this.slopeIsStale = true;
    if (time === this.time) return;
    const { state, quartics, size } = this.work;
    const theta = (time - this.stepStartTime) / this.fittedSeconds;
    for (let i = 0; i < size; i++) state[i] = quarticValue(quartics, i * quarticLength, theta);
    this.time = time;
    this.history.cutAt(time);
  }

  /** Holds the state constant up to a finite `endTime`, as one step that evaluates nothing. Returns the new `time`. */
  skipTo(endTime: number): number {
    if (!(endTime > this.time)) return this.time;
    const { state, quartics, size } = this.work;
    for (let i = 0; i < size; i++) setConstant(quartics, i * quarticLength, state[i]);
    this.history.forgetBefore(this.time - this.longestDelaySeconds);
    this.history.propose(quartics, 1);
    this.slopeIsStale = true;
    return this.commit(endTime, 1);
  }

  /** Any component's value at a time within the last step. At the step's end it is `state`, edits included. */
  valueAt(component: number, time: number): number {
    if (time >= this.time) return this.work.state[component];
    return quarticValue(
      this.work.quartics,
      component * quarticLength,
      (time - this.stepStartTime) / this.fittedSeconds,
    );
  }

  private evaluate(time: number, state: Float64Array, slope: Float64Array): void {
    this.statistics.evaluations++;
    this.system.derivative(time, state, slope, this.history);
  }

  /**
   * Evaluates the derivative at `time`. A step does so by itself after {@link truncate}. If the equations have hardly
   * changed, the last step's bend still serves to guess what lies within the next.
   */
  refreshSlope(keepsBend = false): void {
    const { state, slope, bend } = this.work;
    if (!keepsBend) bend.fill(0);
    this.history.extrapolate(state, keepsBend ? slope : bend, bend);
    this.evaluate(this.time, state, slope);
    this.slopeIsStale = false;
  }

  /**
   * Tries a step and returns its error in tolerances. A step longer than a delay needs values from within itself. The
   * first pass extrapolates them, and each further pass reads them from the one before, until that changes nothing.
   */
  private attempt(seconds: number, allowedError: number): number {
    const { work, history } = this;
    if (seconds > bendReach * this.fittedSeconds) work.bend.fill(0);
    history.extrapolate(work.state, work.slope, work.bend);
    for (let pass = 1; pass <= mostPasses; pass++) {
      history.lookedAhead = false;
      (allowedError > 1 ? this.rungeKutta : this.stepper).attempt(this.time, seconds);
      const error = work.norm();
      if (!(error <= allowedError)) return error;
      work.fitQuartics(seconds);
      history.propose(work.quartics, seconds);
      if (!history.lookedAhead || this.guessError(seconds) <= allowedError) return error;
    }
    return unsettledError;
  }

  /**
   * Estimates, in tolerances, what another pass would change, for the price of one evaluation: the end slope is taken
   * again with the new guess. A guess strays at least as the square of the time, so its mean effect is a third of that
   * at the end. The next step starts from the better slope.
   */
  private guessError(seconds: number): number {
    const { endState, endSlope, error, size } = this.work;
    this.evaluate(this.time + seconds, endState, error);
    for (let i = 0; i < size; i++) {
      const slope = error[i];
      error[i] = (seconds * (slope - endSlope[i])) / 3;
      endSlope[i] = slope;
    }
    return this.work.norm();
  }

  private commit(endTime: number, fittedSeconds: number): number {
    this.history.commit(endTime);
    this.stepStartTime = this.time;
    this.fittedSeconds = fittedSeconds;
    return (this.time = endTime);
  }
}
