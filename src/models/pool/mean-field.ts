// The mean field of many TCP flows. It grew from the window equation of Misra, Gong and Towsley (2000).
import { createCongestionControl } from "../tcp/controls.js";
import { acksPerPacketOf, isEquationBased, type Recovery, recoveryOf, windowCapOf } from "../tcp/ends.js";
import type { PoolColumns, PoolEquations } from "./pool-equations.js";

// A flow is either in congestion avoidance or stalled: waiting for a timeout, or in the slow start that follows.
// Each number is a sum over the flows of one kind, divided by the number of all flows.
export const WINDOWS = 0;
export const STALLED = 1;
export const THRESHOLDS = 2;
/** The loss ratio of the last few timeouts, which has set the back-off. */
export const LASTING_LOSS = 3;

const FEWEST = 1e-6;

/** What sets one way of recovery apart. These and the constants below are fitted to ns-2; see docs/fluid.md. */
interface RecoveryTraits {
  /** The round trips of growth that a loss event costs. */
  readonly pauseRounds: number;
  /** The odds of a timeout for each further loss in a window. */
  readonly timeoutOdds: number;
  /** The share of the kept window that further losses take. */
  readonly secondCutShare: number;
  /** Packets sent again needlessly after a stall, for each further loss. */
  readonly needlessResends: number;
  /** 1 if every loss leads to slow start. */
  readonly restarts: number;
}

const TRAITS: Record<Recovery, RecoveryTraits> = {
  tahoe: { pauseRounds: 0, timeoutOdds: 0, secondCutShare: 0, needlessResends: 0.85, restarts: 1 },
  reno: { pauseRounds: 1.5, timeoutOdds: 2.8, secondCutShare: 0.25, needlessResends: 2, restarts: 0 },
  newreno: { pauseRounds: 1.7, timeoutOdds: 0.45, secondCutShare: 0, needlessResends: 2, restarts: 0 },
  sack: { pauseRounds: 2.8, timeoutOdds: 0, secondCutShare: 0, needlessResends: 0.65, restarts: 0 },
  linux: { pauseRounds: 0, timeoutOdds: 0, secondCutShare: 0, needlessResends: 0.65, restarts: 0 },
  timeout: { pauseRounds: 0, timeoutOdds: 1e12, secondCutShare: 0, needlessResends: 0.85, restarts: 1 },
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
/** After a loss event, a flow ignores further losses and marks for this many round trips' worth of packets. */
const DEAF_ROUNDS = 0.75;
/** The further packets in a clump, for a large window; half as many at `HALF_CLUMP_WINDOW_PACKETS`. */
const CLUMP_PACKETS = 0.92;
const HALF_CLUMP_WINDOW_PACKETS = 2;

/** How many packets a flow loses together at a full buffer. */
export function clumpOf(clumping: number, windowPackets: number): number {
  return 1 + (CLUMP_PACKETS * clumping * windowPackets) / (windowPackets + HALF_CLUMP_WINDOW_PACKETS);
}

/** docs/fluid.md gives these equations one by one. */
function derive(pools: PoolColumns, count: number, state: Float64Array, slope: Float64Array, first: number): void {
  for (let row = 0; row < count; row++) {
    const at = first + row;
    const perRound = 1 / pools.roundTripSeconds[row];
    const capPackets = pools.capPackets[row];
    const isAckClocked = pools.isAckClocked[row];
    const restarts = pools.restarts[row];
    const delaysAcks = pools.delaysAcks[row];
    const stalled = state[at + STALLED * count];
    const thresholds = state[at + THRESHOLDS * count];
    const sending = Math.max(FEWEST, 1 - stalled);
    const window = Math.min(2 * capPackets, Math.max(1, state[at + WINDOWS * count] / sending));

    const shortfall = (SHORTFALL_TO_SHARE * (capPackets - window)) / window;
    const belowCap = shortfall / Math.sqrt(1 + shortfall * shortfall);
    const swinging = belowCap > 0 && pools.relativeVariance[row] > 0 ? belowCap : 0;
    // Only whole packets are sent.
    const inFlight = window - 0.5 * isAckClocked * swinging * Math.min(1, window - 1);

    // ACKs are cumulative, so only losing several in a row is like losing a packet.
    const ackLossRatio = pools.ackLossRatio[row];
    const blackoutRatio = ackLossRatio * ackLossRatio * ackLossRatio;
    const earlyRatio = pools.earlyRatio[row];
    const overflowRatio = pools.overflowRatio[row];
    const lossRatio = Math.min(1, earlyRatio * (1 - pools.markShare[row]) + overflowRatio + blackoutRatio);
    const hits = inFlight * (earlyRatio + blackoutRatio + overflowRatio / clumpOf(pools.clumping[row], inFlight));
    const events = hits / (1 + DEAF_ROUNDS * hits);
    const lossesPerEvent = events > 0 ? (inFlight * lossRatio) / events : 0;
    const lossShare = Math.min(1, lossesPerEvent);
    const furtherLosses = lossesPerEvent - lossShare;

    // Large windows are hit more often, by the ratio of the mean square to the squared mean.
    const relativeVariance = swinging * pools.relativeVariance[row];
    const hitWindow = window * (1 + isAckClocked * relativeVariance);
    const cutShare = lossShare * pools.lossCutShare[row] + (1 - lossShare) * pools.markCutShare[row];
    const keptShare = (1 - cutShare) * (1 - (pools.secondCutShare[row] * furtherLosses) / (1 + furtherLosses));
    const pausingShare = (1 - lossShare) * pools.pausesAtMarks[row];
    const roundedOff =
      ROUNDED_OFF_PACKETS * (pausingShare + lossShare * restarts) + DELAYED_ACK_CUT_PACKETS * delaysAcks;
    const keptWindow = Math.max(1, keptShare * hitWindow - isAckClocked * roundedOff);

    const timeoutRounds = Math.max(pools.minTimeoutSeconds[row] * perRound, TIMEOUT_ROUND_TRIPS);
    const tightness = 1 / (timeoutRounds * timeoutRounds);
    const smallness = SMALL_WINDOW_PACKETS / hitWindow;
    const smallOdds = smallness * smallness * smallness * (1 + TIGHT_TIMER_ODDS * tightness);
    const furtherOdds = pools.timeoutOdds[row] * (furtherLosses + FEWEST);
    const timeoutShare = isAckClocked * (1 - (1 - lossRatio) / ((1 + smallOdds) * (1 + furtherOdds)));
    const eventsPerSecond = sending * events * perRound;
    const stallsPerSecond = eventsPerSecond * lossShare * Math.max(restarts, timeoutShare);

    const threshold = stalled > FEWEST ? thresholds / stalled : keptWindow;
    const slowStartRounds = Math.log2(Math.max(2, threshold)) + restarts * RESTART_ROUNDS;
    const lastingLoss = state[at + LASTING_LOSS * count];
    const severity = (lastingLoss * lastingLoss) / (BACKOFF_LOSS_RATIO * BACKOFF_LOSS_RATIO);
    const backoff = Math.min(MOST_BACKOFF, 1 + severity * severity * severity);
    const idleRounds = timeoutRounds * backoff * (restarts > 0 ? timeoutShare : 1);
    const resuming = perRound / (idleRounds + slowStartRounds * (delaysAcks > 0 ? DELAYED_SLOW_START : 1));
    const returning = resuming * thresholds;

    const pausedShare = isAckClocked * events * (lossShare * pools.pauseRounds[row] + pausingShare * MARK_PAUSE_ROUNDS);
    const wanted = pools.growthPackets[row];
    const growth =
      wanted * (wanted > 0 ? (belowCap * (1 - ackLossRatio) * inFlight) / window : Math.min(1, window - 1));
    const windowsRate =
      (sending * growth * perRound) / (1 + pausedShare) -
      eventsPerSecond * (hitWindow - keptWindow) -
      stallsPerSecond * keptWindow +
      returning;
    const timerLoss = lossRatio + UNCLOCKED_OVERFLOW_SHARE * overflowRatio;
    slope[at + WINDOWS * count] = windowsRate;
    slope[at + STALLED * count] = stallsPerSecond - resuming * stalled;
    slope[at + THRESHOLDS * count] = stallsPerSecond * keptWindow - returning;
    slope[at + LASTING_LOSS * count] =
      ((timerLoss - lastingLoss) * perRound) / (BACKOFF_MEMORY_TIMEOUTS * timeoutRounds);

    // A change of the window is sent, or held back, on top of what the ACKs release.
    const clockedPerSecond = sending * inFlight * perRound + returning;
    const packetsPerSecond = Math.max(0, clockedPerSecond + isAckClocked * windowsRate);
    const needless = pools.needlessResends[row] * (furtherLosses + TIGHT_TIMER_DUPLICATES * tightness * timeoutShare);
    pools.packetsPerSecond[row] = packetsPerSecond;
    pools.rampPerSecond[row] = packetsPerSecond - clockedPerSecond;
    pools.cutsPerSecond[row] = eventsPerSecond;
    pools.timeoutsPerSecond[row] = eventsPerSecond * lossShare * timeoutShare;
    pools.duplicatesPerSecond[row] = Math.min(0.1 * packetsPerSecond * (1 - lossRatio), stallsPerSecond * needless);
    pools.windowVariance[row] = sending * relativeVariance * window * window;
  }
}

export const meanField: PoolEquations = {
  hearsRates: false,
  describe(pools, row, ends) {
    const isAckClocked = !isEquationBased(ends.sender);
    const traits = TRAITS[isAckClocked ? recoveryOf(ends) : "linux"];
    for (const name of Object.keys(traits) as (keyof RecoveryTraits)[]) pools[name][row] = traits[name];
    pools.isAckClocked[row] = Number(isAckClocked);
    pools.pausesAtMarks[row] = createCongestionControl(ends.sender).countsMarks ? 0 : 1;
    pools.capPackets[row] = windowCapOf(ends.sender);
    pools.minTimeoutSeconds[row] = ends.sender.minRtoSeconds;
    pools.delaysAcks[row] = Number(acksPerPacketOf(ends) === 0.5);
  },
  stateOf: (windowPackets) => [windowPackets, 0, 0, 0],
  windowPackets: (windows, stalled) => Math.max(1, windows + stalled),
  derive,
};
