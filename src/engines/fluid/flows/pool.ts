import { addToMix } from "../../../models/pool/clumping.js";
import type { PoolLaw } from "../../../models/tcp/congestion-control.js";
import { FlowClass, type FlowAccount, Membership, type RouteGroup, type Totals } from "../classes/flow-class.js";
import type { RoutePair } from "../classes/route-pair.js";
import { CUTS, DUPLICATES, ECN_RESPONSES, SENT, THROUGH, TIMEOUTS, WAITED } from "../kernel/layout.js";
import type { WindowPart } from "../kernel/parts.js";
import type { Solution } from "../kernel/solution.js";

/** The running sums of a pool's mean flow at one time. Flows that join together share one record. */
export interface PoolSums {
  readonly seconds: number;
  readonly sent: number;
  readonly through: number;
  readonly waitedSeconds: number;
  readonly duplicates: number;
  readonly cuts: number;
  readonly timeouts: number;
  readonly ecnResponses: number;
}

/** Flows that follow one window in the equations: many under a mean field, or one that no loss is near. */
export class Pool extends FlowClass {
  readonly isSingle: boolean;
  override readonly window: WindowPart;
  private sums: PoolSums | undefined = undefined;
  private sumsVersion = -1;

  constructor(
    solution: Solution,
    founder: RoutePair,
    law: PoolLaw | undefined,
    readonly openedSeconds: number,
  ) {
    super(solution, founder);
    const { roundTripSeconds } = founder;
    this.isSingle = law === undefined;
    this.throughTrack = solution.addTrack();
    this.window = {
      flows: 0,
      sentOffset: -0,
      roundTripSeconds,
      minRoundTripSeconds: roundTripSeconds,
      presentRoundTripSeconds: roundTripSeconds,
      mix: { flows: 0, rounds: -0, squares: -0 },
      law,
      coefficients: { growthPackets: -0, lossCutShare: -0, markCutShare: -0, relativeVariance: -0 },
      firstState: [0, 0, 0, 0],
      signalTracks: [solution.addTrack(), solution.addTrack()],
    };
  }

  /** What one flow sends, as at the end of the last step. */
  get flowPacketsPerSecond(): number {
    return this.row < 0
      ? this.windowAt(NaN) / this.window.roundTripSeconds
      : this.solution.layout.pools.packetsPerSecond[this.row];
  }

  stateAt(seconds: number): number[] {
    const { solution, row, window } = this;
    return window.firstState.map((first, column) =>
      row < 0 ? first : solution.value(solution.layout.windows, column, row, seconds),
    );
  }

  windowAt(seconds: number): number {
    const [first, second] = this.stateAt(seconds);
    return this.solution.poolEquations.windowPackets(first, second, this.window.presentRoundTripSeconds);
  }

  /** A new pool whose flows come from this one remembers its losses. */
  inherit(origin: Pool): void {
    const { history } = this.solution.integrator;
    this.window.signalTracks.forEach((track, index) => history.copyPast(track, origin.window.signalTracks[index]));
  }

  /** Takes in a flow, at the end of the last step. */
  admit(state: readonly number[], pair: RoutePair, minRoundTripSeconds: number, nowSeconds: number): void {
    const { window, solution, row } = this;
    this.count(1, pair, nowSeconds);
    window.firstState = this.stateAt(nowSeconds).map((mean, column) => mean + (state[column] - mean) / window.flows);
    if (row >= 0)
      window.firstState.forEach(
        (value, column) => (solution.integrator.state[solution.layout.windows.at(column, row)] = value),
      );
    window.minRoundTripSeconds += (minRoundTripSeconds - window.minRoundTripSeconds) / window.flows;
  }

  count(change: 1 | -1, { roundTripSeconds }: Pick<RoutePair, "roundTripSeconds">, nowSeconds: number): void {
    const { window } = this;
    window.flows += change;
    window.sentOffset -= change * this.sumsAt(nowSeconds).sent;
    addToMix(window.mix, change, roundTripSeconds);
    if (window.flows > 0) window.roundTripSeconds = window.flows / window.mix.rounds;
    else window.mix.rounds = window.mix.squares = 0;
  }

  sentAt(seconds: number): number {
    return this.solution.classSum(SENT, this, seconds);
  }

  throughAt(seconds: number): number {
    return this.solution.throughAt(this, seconds);
  }

  sumsAt(seconds: number): PoolSums {
    const { solution, row } = this;
    if (this.sums?.seconds === seconds && this.sumsVersion === solution.version) return this.sums;
    const { windowSums } = solution.layout;
    this.sumsVersion = solution.version;
    return (this.sums = {
      seconds,
      sent: solution.classSum(SENT, this, seconds),
      through: solution.classSum(THROUGH, this, seconds),
      waitedSeconds: solution.classSum(WAITED, this, seconds),
      duplicates: solution.value(windowSums, DUPLICATES, row, seconds),
      cuts: solution.value(windowSums, CUTS, row, seconds),
      timeouts: solution.value(windowSums, TIMEOUTS, row, seconds),
      ecnResponses: solution.value(windowSums, ECN_RESPONSES, row, seconds),
    });
  }

  /** What the mean flow had got through `earlierSeconds` before it sent what leaves the last station at this time. */
  throughLeftBy(leftSeconds: number, earlierSeconds: number): number {
    return this.throughAt(this.sendSecondsOf(leftSeconds) - earlierSeconds);
  }
}

export class PoolMember extends Membership {
  readonly joined: PoolSums;
  private left: PoolSums | undefined = undefined;
  /** What it was counted into the pool with. */
  private readonly roundTripSeconds: number;

  constructor(
    account: FlowAccount,
    group: RouteGroup,
    readonly pool: Pool,
    nowSeconds: number,
  ) {
    super(account, group);
    this.joined = pool.sumsAt(nowSeconds);
    this.roundTripSeconds = group.pair.roundTripSeconds;
  }

  sumsAt(seconds: number): PoolSums {
    return this.left ?? this.pool.sumsAt(seconds);
  }

  sentAt(seconds: number): number {
    return (this.left?.sent ?? this.pool.sentAt(seconds)) - this.joined.sent;
  }

  lostAt(seconds: number): number {
    return this.sentAt(seconds) - (this.left?.through ?? this.pool.throughAt(seconds)) + this.joined.through;
  }

  /** What has reached the sink by this time; with `earlierSeconds`, by about that much earlier. */
  receivedAt(seconds: number, earlierSeconds = 0): number {
    return this.within(this.pool.throughLeftBy(seconds - this.pool.oneWaySeconds, earlierSeconds), seconds);
  }

  addTo(totals: Totals, seconds: number, isAtSink: boolean): void {
    const { joined } = this;
    const sums = this.sumsAt(seconds);
    const [sent, through] = [sums.sent - joined.sent, sums.through - joined.through];
    const received = isAtSink ? this.receivedAt(seconds) : this.within(this.pool.throughLeftBy(seconds, 0), seconds);
    totals.sent += sent;
    totals.lost += sent - through;
    totals.received += received;
    if (received > 0)
      totals.delaySeconds +=
        received * (this.group.oneWaySeconds + (sums.waitedSeconds - joined.waitedSeconds) / through);
  }

  protected throughBetween(fromSeconds: number, toSeconds: number, nowSeconds: number): number {
    return (
      this.within(this.pool.throughAt(toSeconds), nowSeconds) -
      this.within(this.pool.throughAt(fromSeconds), nowSeconds)
    );
  }

  override close(nowSeconds: number): void {
    super.close(nowSeconds);
    this.left = this.pool.sumsAt(nowSeconds);
    this.pool.count(-1, { roundTripSeconds: this.roundTripSeconds }, nowSeconds);
  }

  hasDrained(nowSeconds: number): boolean {
    return this.pool.sendSecondsOf(nowSeconds - this.pool.oneWaySeconds) >= (this.left as PoolSums).seconds;
  }

  private within(through: number, seconds: number): number {
    return Math.max(0, Math.min(through, this.sumsAt(seconds).through) - this.joined.through);
  }
}
