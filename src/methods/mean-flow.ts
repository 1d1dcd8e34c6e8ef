import { LASTING_LOSS, meanField, STALLED, THRESHOLDS, WINDOWS } from "../models/pool/mean-field.js";
import {
  createPoolColumns,
  POOL_STATE_COUNT,
  type PoolColumns,
  setCoefficients,
} from "../models/pool/pool-equations.js";
import { rootNear } from "../models/root-near.js";
import type { PoolCoefficients, PoolLaw, PoolView } from "../models/tcp/congestion-control.js";
import { poolLawOf } from "../models/tcp/controls.js";
import type { TcpEnds } from "../models/tcp/ends.js";

const LARGEST_LOG_WINDOW = Math.log(1e7);
const FIRST_LOG_WIDTH = 0.05;
const LOG_TOLERANCE = 1e-4;

/** What senders know of their path at one instant. `PoolColumns` says what the ratios are. */
export class PathView {
  roundTripSeconds = 0.1;
  /** With empty queues. */
  minRoundTripSeconds = 0.1;
  earlyRatio = -0;
  markShare = -0;
  overflowRatio = -0;
  clumping = 1;
  ackLossRatio = -0;
}

/** The fluid's mean field for one class, for the methods that step it or bring it to rest themselves. */
export class MeanFlow {
  readonly state = new Float64Array(POOL_STATE_COUNT);
  readonly slope = new Float64Array(POOL_STATE_COUNT);
  readonly columns = createPoolColumns(1);
  private readonly law: PoolLaw;
  private readonly view: PoolView = {
    windowPackets: 0.5,
    roundTripSeconds: 0.5,
    minRoundTripSeconds: 0.5,
    markRatio: 0.5,
    lossRatio: 0.5,
    grantedPackets: undefined,
  };
  private readonly coefficients: PoolCoefficients = {
    growthPackets: 0.5,
    lossCutShare: 0.5,
    markCutShare: 0.5,
    relativeVariance: 0.5,
  };

  constructor(ends: TcpEnds) {
    this.law = poolLawOf(ends.sender, ends.sink);
    meanField.describe(this.columns, 0, ends);
  }

  get windowPackets(): number {
    return meanField.windowPackets(this.state[WINDOWS], this.state[STALLED], NaN);
  }

  /** Puts all flows in congestion avoidance. */
  begin(windowPackets: number): void {
    this.state.fill(0)[WINDOWS] = windowPackets;
  }

  /** Fills `slope`, and returns what the mean flow does. */
  derive(path: PathView): PoolColumns {
    const { columns, view, coefficients, state } = this;
    view.windowPackets = Math.max(1, state[WINDOWS] / Math.max(1e-6, 1 - state[STALLED]));
    view.roundTripSeconds = columns.roundTripSeconds[0] = path.roundTripSeconds;
    view.minRoundTripSeconds = path.minRoundTripSeconds;
    view.markRatio = path.earlyRatio * path.markShare;
    view.lossRatio = path.earlyRatio - view.markRatio + path.overflowRatio;
    this.law(view, coefficients);
    setCoefficients(columns, 0, coefficients);
    columns.earlyRatio[0] = path.earlyRatio;
    columns.markShare[0] = path.markShare;
    columns.overflowRatio[0] = path.overflowRatio;
    columns.clumping[0] = path.clumping;
    columns.ackLossRatio[0] = path.ackLossRatio;
    meanField.derive(columns, 1, state, this.slope, 0);
    return columns;
  }

  /** Finds the window at which it stands still, searching from a guess. Without losses that is the window's limit. */
  settle(path: PathView, guessPackets = 10): number {
    const growth = (logWindow: number): number => {
      this.balance(path, Math.min(Math.exp(logWindow), this.columns.capPackets[0]));
      this.derive(path);
      // Far from the root the rate is vast, which would stall the search.
      return Math.asinh(this.slope[WINDOWS] * path.roundTripSeconds);
    };
    const guess = Math.max(0, Math.min(LARGEST_LOG_WINDOW, Math.log(guessPackets)));
    return Math.exp(
      rootNear(growth, {
        guess,
        width: FIRST_LOG_WIDTH,
        lowest: 0,
        highest: LARGEST_LOG_WINDOW,
        tolerance: LOG_TOLERANCE,
      }),
    );
  }

  /** Brings all but the window to rest. Those equations are linear, so two evaluations give their coefficients. */
  private balance(path: PathView, windowPackets: number): void {
    const { state, slope } = this;
    this.begin(windowPackets);
    this.derive(path);
    const [stalling, losing] = [slope[STALLED], slope[LASTING_LOSS]];
    if (!(stalling > 0)) return;
    const threshold = slope[THRESHOLDS] / stalling;
    const setStalled = (share: number): void => state.set([(1 - share) * windowPackets, share, share * threshold]);
    state[LASTING_LOSS] = 1;
    this.derive(path);
    state[LASTING_LOSS] = losing / (losing - slope[LASTING_LOSS]);
    setStalled(0.5);
    this.derive(path);
    setStalled(stalling / (2 * (stalling - slope[STALLED])));
  }
}
