import {
  type CongestionControl,
  type CongestionState,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
  unmarkedAcks,
} from "./congestion-control.js";

const FIRST_LOSS_RATIO = 0.1;
const LEAST_LOSS_RATIO = 1e-9;
const LEAST_CUT_SHARE = 0.01;
const WARM_UP_CYCLES = 16;
const CYCLES = 89;
/** A cycle is followed round by round, or in about this many steps if it is longer. */
const STEPS_PER_CYCLE = 40;
/** Steps of this length round a circle spread more evenly than random ones. */
const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;
/** Curves are worked out for round trips this factor apart. */
const LOG_ROUND_TRIP_SPACING = Math.log(1.25);
const CURVES_PER_MIN_ROUND_TRIP = 1024;

interface Point {
  readonly logWindow: number;
  readonly logGrowth: number;
  readonly cutShare: number;
}

interface Curve {
  readonly minRoundTripSeconds: number;
  readonly roundTripSeconds: number;
  /** By rising window. They are added as larger windows are asked for. */
  readonly points: Point[];
  nextLossRatio: number;
}

/** The steady growth and the cut that give a pool the mean window that one flow of a law has under Poisson losses. */
export class LossCycles {
  private readonly curves = new Map<number, Curve>();

  constructor(
    private readonly createControl: () => CongestionControl,
    private readonly acksPerPacket: number,
  ) {}

  coefficientsAt({ windowPackets, roundTripSeconds, minRoundTripSeconds }: Readonly<PoolView>): PoolCoefficients {
    const shortest = Math.round(Math.log(minRoundTripSeconds) / LOG_ROUND_TRIP_SPACING);
    const position = Math.log(roundTripSeconds) / LOG_ROUND_TRIP_SPACING;
    const below = Math.floor(position);
    const logWindow = Math.log(windowPackets);
    const low = this.pointAt(this.curveFor(shortest, below), logWindow);
    const high = this.pointAt(this.curveFor(shortest, below + 1), logWindow);
    const { logGrowth, cutShare } = between(low, high, position - below);
    return sawtooth(Math.exp(logGrowth), cutShare);
  }

  private curveFor(shortest: number, present: number): Curve {
    const key = shortest * CURVES_PER_MIN_ROUND_TRIP + present;
    let curve = this.curves.get(key);
    if (!curve) {
      const minRoundTripSeconds = Math.exp(Math.min(shortest, present) * LOG_ROUND_TRIP_SPACING);
      const roundTripSeconds = Math.exp(present * LOG_ROUND_TRIP_SPACING);
      curve = { minRoundTripSeconds, roundTripSeconds, points: [], nextLossRatio: FIRST_LOSS_RATIO };
      this.curves.set(key, curve);
    }
    return curve;
  }

  private pointAt(curve: Curve, logWindow: number): Point {
    const { points } = curve;
    for (; !(points.length > 0 && points[points.length - 1].logWindow >= logWindow); curve.nextLossRatio /= 2) {
      if (curve.nextLossRatio < LEAST_LOSS_RATIO) return points[points.length - 1];
      const point = this.follow(curve);
      if (point.logWindow > (points.at(-1)?.logWindow ?? -Infinity)) points.push(point);
    }
    let above = 0;
    while (points[above].logWindow < logWindow) above++;
    if (above === 0) return points[0];
    const [low, high] = [points[above - 1], points[above]];
    return between(low, high, (logWindow - low.logWindow) / (high.logWindow - low.logWindow));
  }

  private follow({ minRoundTripSeconds, roundTripSeconds, points, nextLossRatio }: Curve): Point {
    const control = this.createControl();
    const state: CongestionState = {
      cwndPackets: Math.exp(points.at(-1)?.logWindow ?? 1),
      ssthreshPackets: 2,
      nowSeconds: 0,
      smoothedRoundTripSeconds: minRoundTripSeconds,
      highestAck: 0,
      nextSequence: 0,
    };
    let [sentPackets, rounds, hitWindows, keptWindows] = [0, 0, 0, 0];
    for (let cycle = -WARM_UP_CYCLES; cycle < CYCLES; cycle++) {
      if (cycle === 0) sentPackets = rounds = hitWindows = keptWindows = 0;
      // The queue builds up while the flow warms up.
      const queuedShare = Math.min(1, 1 + cycle / WARM_UP_CYCLES);
      state.smoothedRoundTripSeconds = minRoundTripSeconds + queuedShare * (roundTripSeconds - minRoundTripSeconds);
      const cyclePackets = -Math.log(((cycle + WARM_UP_CYCLES + 0.5) * GOLDEN_STEP) % 1) / nextLossRatio;
      for (let left = cyclePackets; left > 0;) {
        const before = state.cwndPackets;
        const stepPackets = control.onRoundTrip ? before : Math.max(before, cyclePackets / STEPS_PER_CYCLE);
        const packets = Math.min(left, stepPackets);
        this.acknowledge(control, state, packets);
        rounds += (2 * packets) / (before + state.cwndPackets);
        left -= packets;
      }
      sentPackets += cyclePackets;
      hitWindows += state.cwndPackets;
      keptWindows += state.cwndPackets = state.ssthreshPackets = control.onLoss(state, false);
    }
    const meanPackets = sentPackets / rounds;
    const cutShare = Math.max(LEAST_CUT_SHARE, 1 - keptWindows / hitWindows);
    const hitPackets = meanPackets * (1 + sawtooth(0, cutShare).relativeVariance);
    return {
      logWindow: Math.log(meanPackets),
      logGrowth: Math.log((CYCLES / rounds) * hitPackets * cutShare),
      cutShare,
    };
  }

  private acknowledge(control: CongestionControl, state: CongestionState, packets: number): void {
    state.nowSeconds += (packets / state.cwndPackets) * state.smoothedRoundTripSeconds;
    state.highestAck += packets;
    state.nextSequence = state.highestAck + state.cwndPackets / 2;
    control.onRoundTrip?.(state, state.smoothedRoundTripSeconds);
    control.onAcks(state, unmarkedAcks(packets * this.acksPerPacket, packets));
  }
}

function between(low: Point, high: Point, share: number): Point {
  return {
    logWindow: low.logWindow + share * (high.logWindow - low.logWindow),
    logGrowth: low.logGrowth + share * (high.logGrowth - low.logGrowth),
    cutShare: low.cutShare + share * (high.cutShare - low.cutShare),
  };
}
