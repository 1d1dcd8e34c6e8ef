import type { PoolCoefficients } from "../tcp/congestion-control.js";
import type { TcpEnds } from "../tcp/ends.js";

/** A pool keeps this many numbers, whatever its number of flows. */
export const POOL_STATE_COUNT = 4;

const COLUMN_NAMES = [
  // What the flows meet. The ratios are those of the packets sent a round trip ago.
  "roundTripSeconds",
  /** Dropped or marked one at a time: by RED, or by errors. */
  "earlyRatio",
  /** The part of `earlyRatio` that was marked. */
  "markShare",
  /** Found a buffer full. Such losses come in clumps. */
  "overflowRatio",
  /** How much those clumps fall on this pool: see `clumpingIn`. */
  "clumping",
  "ackLossRatio",
  /** What one flow sent a round trip ago, and lost of it. Only the published models look at these. */
  "earlierPerSecond",
  "lostPerSecond",
  // Their congestion control's `PoolCoefficients`.
  "growthPackets",
  "lossCutShare",
  "markCutShare",
  "relativeVariance",
  // Their settings and way of recovery.
  "capPackets",
  "minTimeoutSeconds",
  "delaysAcks",
  "isAckClocked",
  "restarts",
  /** 0 if marks are counted, as DCTCP's are: their echoes do not stop its growth. */
  "pausesAtMarks",
  "pauseRounds",
  "timeoutOdds",
  "secondCutShare",
  "needlessResends",
  // What the mean flow does.
  "packetsPerSecond",
  /** The part of that which is the window's change. */
  "rampPerSecond",
  /** Sent again although they had arrived. */
  "duplicatesPerSecond",
  "cutsPerSecond",
  "timeoutsPerSecond",
  /** How far one flow's packets in flight stray from the mean, as a variance. */
  "windowVariance",
] as const;

/** One row for each pool. */
export type PoolColumns = Readonly<Record<(typeof COLUMN_NAMES)[number], Float64Array>>;

export function createPoolColumns(rows: number): PoolColumns {
  return createColumns(COLUMN_NAMES, rows);
}

export function setCoefficients(pools: PoolColumns, row: number, coefficients: Readonly<PoolCoefficients>): void {
  pools.growthPackets[row] = coefficients.growthPackets;
  pools.lossCutShare[row] = coefficients.lossCutShare;
  pools.markCutShare[row] = coefficients.markCutShare;
  pools.relativeVariance[row] = coefficients.relativeVariance;
}

export function createColumns<Name extends string>(names: readonly Name[], rows: number): Record<Name, Float64Array> {
  return Object.fromEntries(names.map((name) => [name, new Float64Array(rows)])) as Record<Name, Float64Array>;
}

/** The mean behaviour of many TCP flows with endless data, alike in settings and path. */
export interface PoolEquations {
  /** They listen to the rates of ACKs and losses, and not to ratios. */
  readonly hearsRates: boolean;
  /** Fills a row's settings. */
  describe(pools: PoolColumns, row: number, ends: TcpEnds): void;
  /** The state of flows that are all in congestion avoidance with this window. */
  stateOf(windowPackets: number, roundTripSeconds: number): number[];
  /** The mean congestion window, from the first two numbers of the state. */
  windowPackets(first: number, second: number, roundTripSeconds: number): number;
  /** Number k of row i of the state is at `at + k * count + i`. */
  derive(pools: PoolColumns, count: number, state: Float64Array, slope: Float64Array, at: number): void;
}
