// The mean field of many TCP flows. It grew from the window equation of Misra, Gong and Towsley (2000).
import {
  acksPerPacketOf,
  type Activity,
  type ClassLaw,
  type Connection,
  eventsPerRoundOf,
  lossRatioOf,
  type PathView,
  type Recovery,
  recoveryOf,
  relativeVarianceOf,
  windowCapOf,
} from "./class-law.js";
import { type Sawtooth, sawtoothOf } from "./sawtooth.js";

// A flow is either in congestion avoidance or stalled: waiting for a timeout, or in the slow start that follows.
// Each number is a sum over the flows of one kind, divided by the number of all flows.
const WINDOWS = 0;
const STALLED = 1;
const THRESHOLDS = 2;
/** The loss ratio of the last few timeouts, which has set the back-off. */
const LASTING_LOSS = 3;

const FEWEST = 1e-6;

/** What sets one way of recovery apart. These and the constants below are fitted to ns-2; see docs/many-flows.md. */
interface RecoveryTraits {
  /** The round trips of growth that a loss event costs. */
  readonly pauseRounds: number;
  /** The odds of a timeout for each further loss in a window. */
  readonly timeoutOdds: number;
  /** The share of the kept window that further losses take. */
  readonly secondCutShare: number;
  /** Packets sent again needlessly after a stall, for each further loss. */
  readonly duplicates: number;
  /** Every loss leads to slow start. */
  readonly restarts: boolean;
}

const TRAITS: Record<Recovery, RecoveryTraits> = {
  tahoe: { pauseRounds: 0, timeoutOdds: 0, secondCutShare: 0, duplicates: 0.85, restarts: true },
  reno: { pauseRounds: 1.5, timeoutOdds: 2.8, secondCutShare: 0.25, duplicates: 2, restarts: false },
  newreno: { pauseRounds: 1.7, timeoutOdds: 0.45, secondCutShare: 0, duplicates: 2, restarts: false },
  sack: { pauseRounds: 2.8, timeoutOdds: 0, secondCutShare: 0, duplicates: 0.65, restarts: false },
  linux: { pauseRounds: 0, timeoutOdds: 0, secondCutShare: 0, duplicates: 0.65, restarts: false },
  timeout: { pauseRounds: 0, timeoutOdds: 1e12, secondCutShare: 0, duplicates: 0.85, restarts: true },
};
const MARK_PAUSE_ROUNDS = 1.65;
/** Lost from a window that restarts from a whole threshold, or is cut for a mark. */
const ROUNDED_OFF_PACKETS = 0.6;
const DELAYED_ACK_CUT_PACKETS = 0.35;
const RESTART_ROUNDS = 0.75;
/** At this window a loss is as likely to end in a timeout as not. */
const SMALL_WINDOW_PACKETS = 3.1;
/** The odds grow by up to this share as the round trip nears the timeout, which then fires during recovery. */
const TIGHT_TIMER_ODDS = 0.4;
const TIGHT_TIMER_DUPLICATES = 0.18;
const TIMEOUT_ROUND_TRIPS = 1.2;
/** Back-off doubles the mean timeout at this loss ratio, and grows with its sixth power. */
const BACKOFF_LOSS_RATIO = 0.2;
const BACKOFF_MEMORY_TIMEOUTS = 4;
/** A packet sent by the timer follows no departure, so it finds a buffer full this much more often than most. */
const UNCLOCKED_OVERFLOW_SHARE = 0.25;
const MOST_BACKOFF = 64;
/** Near the window limit, the share of flows below it is this many times the mean window's shortfall. */
const SHORTFALL_TO_SHARE = 3.1;
/** Slow start multiplies the window by 1.5 a round trip, not by 2, when ACKs are delayed. */
const DELAYED_SLOW_START = 1 / Math.log2(1.5);

function setStalled(state: Float64Array, at: number, share: number, window: number, threshold: number): void {
  state[at + WINDOWS] = (1 - share) * window;
  state[at + STALLED] = share;
  state[at + THRESHOLDS] = share * threshold;
}

function timerLossOf(path: PathView, lossRatio: number): number {
  return lossRatio + UNCLOCKED_OVERFLOW_SHARE * path.overflowRatio;
}

export class MeanFieldLaw implements ClassLaw {
  private readonly sawtooth: Sawtooth;
  private readonly traits: RecoveryTraits;
  private readonly capPackets: number;
  private readonly minTimeoutSeconds: number;
  private readonly delaysAcks: boolean;
  /** A law that grows with each ACK grows half as fast if they are delayed. */
  private readonly growthPerAck: number;

  constructor(connection: Connection) {
    const { sender } = connection;
    this.sawtooth = sawtoothOf(sender);
    this.traits = TRAITS[recoveryOf(connection)];
    this.capPackets = windowCapOf(sender);
    this.minTimeoutSeconds = sender.minRtoSeconds;
    this.delaysAcks = acksPerPacketOf(connection) === 0.5;
    this.growthPerAck = this.delaysAcks && sender.congestionControl !== "cubic" ? 0.5 : 1;
  }

  admit(state: Float64Array, at: number, share: number, windowPackets: number): void {
    for (let i = at; i <= at + THRESHOLDS; i++) state[i] *= 1 - share;
    if (share === 1) state[at + LASTING_LOSS] = 0;
    state[at + WINDOWS] += share * Math.min(windowPackets, this.capPackets);
  }

  windowPackets(state: Float64Array, at: number): number {
    return Math.max(1, state[at + WINDOWS] + state[at + STALLED]);
  }

  balance(state: Float64Array, rates: Float64Array, at: number, path: PathView, activity: Activity): void {
    // The stalled flows' two equations are linear, so two evaluations give their coefficients.
    const window = state[at + WINDOWS];
    state[at + LASTING_LOSS] = timerLossOf(path, lossRatioOf(path));
    this.derive(state, rates, at, path, activity);
    const stalling = rates[at + STALLED];
    if (!(stalling > 0)) return;
    const threshold = rates[at + THRESHOLDS] / stalling;
    setStalled(state, at, 0.5, window, threshold);
    this.derive(state, rates, at, path, activity);
    setStalled(state, at, stalling / (2 * (stalling - rates[at + STALLED])), window, threshold);
  }

  derive(state: Float64Array, rates: Float64Array, at: number, path: PathView, activity: Activity): void {
    const { sawtooth, traits } = this;
    const perRound = 1 / path.roundTripSeconds;
    const stalled = state[at + STALLED];
    const sending = Math.max(FEWEST, 1 - stalled);
    const window = Math.min(2 * this.capPackets, Math.max(1, state[at + WINDOWS] / sending));
    sawtooth.view.windowPackets = window;
    sawtooth.observe(path);
    const { cutShare, growthPackets } = sawtooth;

    const shortfall = (SHORTFALL_TO_SHARE * (this.capPackets - window)) / window;
    const belowCap = shortfall / Math.sqrt(1 + shortfall * shortfall);
    const swinging = belowCap > 0 && sawtooth.swings ? belowCap : 0;
    // Only whole packets are sent.
    const inFlight = window - 0.5 * swinging * Math.min(1, window - 1);

    const lossRatio = lossRatioOf(path);
    const events = eventsPerRoundOf(path, inFlight);
    const lossesPerEvent = events > 0 ? (inFlight * lossRatio) / events : 0;
    const lossShare = Math.min(1, lossesPerEvent);
    const furtherLosses = lossesPerEvent - lossShare;

    // Large windows are hit more often, by the ratio of the mean square to the squared mean.
    const relativeVariance = swinging * relativeVarianceOf(cutShare);
    const hitWindow = window * (1 + relativeVariance);
    const keptShare = (1 - cutShare) * (1 - (traits.secondCutShare * furtherLosses) / (1 + furtherLosses));
    const roundedOff =
      ROUNDED_OFF_PACKETS * (traits.restarts ? 1 : 1 - lossShare) + (this.delaysAcks ? DELAYED_ACK_CUT_PACKETS : 0);
    const keptWindow = Math.max(1, keptShare * hitWindow - roundedOff);

    const timeoutRounds = Math.max(this.minTimeoutSeconds * perRound, TIMEOUT_ROUND_TRIPS);
    const tightness = 1 / (timeoutRounds * timeoutRounds);
    const smallness = SMALL_WINDOW_PACKETS / hitWindow;
    const smallOdds = smallness * smallness * smallness * (1 + TIGHT_TIMER_ODDS * tightness);
    const timeoutShare = 1 - (1 - lossRatio) / ((1 + smallOdds) * (1 + traits.timeoutOdds * (furtherLosses + FEWEST)));
    const eventsPerSecond = sending * events * perRound;
    const stallsPerSecond = eventsPerSecond * lossShare * (traits.restarts ? 1 : timeoutShare);

    const threshold = stalled > FEWEST ? Math.max(1, state[at + THRESHOLDS] / stalled) : keptWindow;
    const slowStartRounds = Math.log2(Math.max(2, threshold)) + (traits.restarts ? RESTART_ROUNDS : 0);
    const lastingLoss = state[at + LASTING_LOSS];
    const severity = (lastingLoss * lastingLoss) / (BACKOFF_LOSS_RATIO * BACKOFF_LOSS_RATIO);
    const backoff = Math.min(MOST_BACKOFF, 1 + severity * severity * severity);
    const idleRounds = timeoutRounds * backoff * (traits.restarts ? timeoutShare : 1);
    const resuming = perRound / (idleRounds + slowStartRounds * (this.delaysAcks ? DELAYED_SLOW_START : 1));

    const pausedShare = events * (lossShare * traits.pauseRounds + (1 - lossShare) * MARK_PAUSE_ROUNDS);
    const acked = (this.growthPerAck * (1 - path.ackLossRatio) * inFlight) / window;
    const growth = growthPackets > 0 ? growthPackets * belowCap * acked : growthPackets * Math.min(1, window - 1);
    const returning = resuming * state[at + THRESHOLDS];
    const windowsRate =
      (sending * growth * perRound) / (1 + pausedShare) -
      eventsPerSecond * (hitWindow - keptWindow) -
      stallsPerSecond * keptWindow +
      returning;
    rates[at + WINDOWS] = windowsRate;
    rates[at + LASTING_LOSS] =
      ((timerLossOf(path, lossRatio) - lastingLoss) * perRound) / (BACKOFF_MEMORY_TIMEOUTS * timeoutRounds);
    rates[at + STALLED] = stallsPerSecond - resuming * stalled;
    rates[at + THRESHOLDS] = stallsPerSecond * keptWindow - returning;

    // A change of the window is sent, or held back, on top of what the ACKs release.
    const packetsPerSecond = Math.max(0, sending * inFlight * perRound + returning + windowsRate);
    const needless = traits.duplicates * (furtherLosses + TIGHT_TIMER_DUPLICATES * tightness * timeoutShare);
    activity.packetsPerSecond = packetsPerSecond;
    activity.cutsPerSecond = eventsPerSecond;
    activity.timeoutsPerSecond = eventsPerSecond * lossShare * timeoutShare;
    activity.duplicatesPerSecond = Math.min(0.1 * packetsPerSecond * (1 - lossRatio), stallsPerSecond * needless);
    activity.windowVariance = sending * relativeVariance * window * window;
  }
}
