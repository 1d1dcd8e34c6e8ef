// The mean field of many TCP flows. It grew from the window equation of Misra, Gong and Towsley (2000).
import type { TcpSettings } from "../../network/agents.js";
import type { WindowView } from "../tcp/index.js";
import {
  acksPerPacketOf,
  type Activity,
  type ClassLaw,
  type Connection,
  type PathView,
  type Recovery,
  recoveryOf,
  windowCapOf,
} from "./class-law.js";
import { FIT } from "./fit.js";
import { type Sawtooth, sawtoothOf } from "./sawtooth.js";

// A flow is either in congestion avoidance or stalled: waiting for a timeout, or in the slow start that follows.
// Each number is a sum over the flows of one kind, divided by the number of all flows.
const WINDOWS = 0;
const STALLED = 1;
const THRESHOLDS = 2;

const FEWEST = 1e-6;

export class MeanFieldLaw implements ClassLaw {
  private readonly settings: TcpSettings;
  private readonly sawtooth: Sawtooth;
  private readonly recovery: Recovery;
  private readonly capPackets: number;
  private readonly delaysAcks: boolean;
  private readonly view: WindowView = {
    windowPackets: 1.5,
    roundTripSeconds: 0.1,
    minRoundTripSeconds: 0.1,
    maxRoundTripSeconds: 0.1,
    secondsSinceCut: 0,
    peakWindowPackets: 0,
  };

  constructor(connection: Connection) {
    this.settings = connection.sender;
    this.sawtooth = sawtoothOf(connection.sender);
    this.recovery = recoveryOf(connection);
    this.capPackets = windowCapOf(connection.sender);
    this.delaysAcks = acksPerPacketOf(connection) === 0.5;
  }

  admit(state: Float64Array, at: number, share: number, windowPackets: number): void {
    for (let i = at; i <= at + THRESHOLDS; i++) state[i] *= 1 - share;
    state[at + WINDOWS] += share * Math.min(windowPackets, this.capPackets);
  }

  windowPackets(state: Float64Array, at: number): number {
    return Math.max(1, state[at + WINDOWS] + state[at + STALLED]);
  }

  derive(state: Float64Array, rates: Float64Array, at: number, path: PathView, activity: Activity): void {
    const { view, sawtooth, recovery, capPackets } = this;
    const roundTrip = path.roundTripSeconds;
    const stalled = state[at + STALLED];
    const sending = Math.max(FEWEST, 1 - stalled);
    const window = Math.max(1, state[at + WINDOWS] / sending);
    view.windowPackets = window;
    view.roundTripSeconds = view.maxRoundTripSeconds = roundTrip;
    view.minRoundTripSeconds = path.minRoundTripSeconds;
    sawtooth.observe(view);

    // The share of flows below the window limit. Near it that is four times the mean shortfall.
    const shortfall = (FIT.capShape * (capPackets - window)) / window;
    const free = shortfall > 0 ? shortfall / Math.sqrt(1 + shortfall * shortfall) : shortfall;
    const spread = free > 0 ? free : 0;
    const inFlight = window - 0.5 * spread * Math.min(1, window - 1);

    // Losses within about a round trip of each other are one event.
    const ackBlackout = path.ackLossRatio * path.ackLossRatio * path.ackLossRatio;
    const lossRatio = Math.min(1, path.earlyRatio * (1 - path.markShare) + path.overflowRatio + ackBlackout);
    const clump = 1 + (FIT.clump * inFlight) / (inFlight + FIT.clumpWindow);
    const hitsPerRound = inFlight * (path.earlyRatio + path.overflowRatio / clump + ackBlackout);
    const eventsPerRound = hitsPerRound / (1 + FIT.deadRounds * hitsPerRound);
    const lossesPerEvent = eventsPerRound > 0 ? (inFlight * lossRatio) / eventsPerRound : 0;
    const lossShare = Math.min(1, lossesPerEvent);
    const extraLosses = lossesPerEvent - lossShare;

    // Large windows are hit more often, by the ratio of the mean square to the squared mean.
    const relativeVariance = (spread * sawtooth.cutShare) / (4 - 2 * sawtooth.cutShare);
    const hitWindow = window * (1 + relativeVariance) * FIT.cutScale;
    let keptShare = 1 - sawtooth.cutShare;
    if (recovery === "reno") keptShare *= 1 - (sawtooth.cutShare * extraLosses) / (1 + extraLosses);
    const keptWindow = Math.max(1, keptShare * hitWindow);

    const smallness = FIT.smallWindow / hitWindow;
    const tooFewAcks = smallness * smallness * smallness * smallness;
    const manyLosses =
      extraLosses * (recovery === "reno" ? FIT.renoMulti : recovery === "newreno" ? FIT.newrenoMulti : 0);
    const timeoutShare =
      recovery === "timeout"
        ? 1
        : 1 - Math.max(0, 1 - FIT.resendLoss * lossRatio) / ((1 + tooFewAcks) * (1 + manyLosses));
    const eventsPerSecond = (sending * eventsPerRound) / roundTrip;
    const timeoutsPerSecond = eventsPerSecond * lossShare * timeoutShare;
    const stallsPerSecond = recovery === "tahoe" ? eventsPerSecond * lossShare : timeoutsPerSecond;

    const threshold = stalled > FEWEST ? Math.max(1, state[at + THRESHOLDS] / stalled) : keptWindow;
    const slowStartRounds = FIT.slowStart * Math.log2(Math.max(2, threshold)) * (this.delaysAcks ? 1.7 : 1);
    const timeoutSeconds = Math.max(this.settings.minRtoSeconds, FIT.rtoRounds * roundTrip);
    const backoff = 1 / Math.max(0.05, 1 - FIT.backoff * lossRatio);
    const idleSeconds = timeoutSeconds * backoff * (recovery === "tahoe" ? timeoutShare : 1);
    const leavingShare = 1 / (idleSeconds + slowStartRounds * roundTrip);
    const resumedPerSecond = leavingShare * stalled;

    const pausedShare = eventsPerRound * (lossShare * FIT.pauseRounds + (1 - lossShare) * FIT.ecnPause);
    const ackShare = (this.delaysAcks ? FIT.delackGrowth : 1) * (1 - path.ackLossRatio) * (inFlight / window);
    const growth = sawtooth.growthPackets > 0 ? sawtooth.growthPackets * free * ackShare : sawtooth.growthPackets;
    const windowsRate =
      (sending * growth) / ((1 + pausedShare) * roundTrip) -
      eventsPerSecond * (hitWindow - keptWindow) -
      stallsPerSecond * keptWindow +
      leavingShare * state[at + THRESHOLDS];
    rates[at + WINDOWS] = windowsRate;
    rates[at + STALLED] = stallsPerSecond - resumedPerSecond;
    rates[at + THRESHOLDS] = stallsPerSecond * keptWindow - leavingShare * state[at + THRESHOLDS];

    // A change of the window is sent, or held back, on top of what the ACKs release (Jacobsson et al., 2008).
    const clocked = (sending * inFlight) / roundTrip + resumedPerSecond * threshold;
    activity.packetsPerSecond = Math.max(0, clocked + windowsRate);
    activity.cutsPerSecond = eventsPerSecond;
    activity.timeoutsPerSecond = timeoutsPerSecond;
    activity.duplicatesPerSecond = Math.min(
      0.25 * activity.packetsPerSecond * (1 - lossRatio),
      FIT.duplicates * stallsPerSecond * extraLosses * (recovery === "sack" ? 0.3 : 1),
    );
    activity.windowVariance = sending * relativeVariance * window * window;
  }
}
