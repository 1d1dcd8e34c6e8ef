import { resendsLosses, type TcpEnds, windowCapOf } from "../../../models/tcp/ends.js";
import { Timer } from "../../../network/clock.js";
import type { Link } from "../../../network/topology.js";
import type { RoutePair } from "../classes/route-pair.js";
import { offeredPackets } from "../flow.js";
import type { Station } from "../kernel/parts.js";
import { type FlowProgress, type FluidFlow, initialProgress, SYN_INDEX } from "../method.js";
import { type FluidParts, FollowedFlow } from "./followed-flow.js";
import { sendSyn } from "./handshake.js";
import { Pool, PoolMember } from "./pool.js";
import type { Pooling } from "./pooling.js";
import { SingleFlow } from "./single-flow.js";
import { SmoothGrowth } from "./smooth-growth.js";
import { TrainClass, TrainMember } from "./trains.js";

/** A single flow does without trains after this many round trips with no loss, if it has this many windows to send. */
const CALM_ROUNDS = 16;
const SMOOTH_WINDOWS = 8;
/** A lost packet is remembered for this many round trips and packets, in which its tracer or a later one passes. */
const [REMEMBERED_ROUNDS, REMEMBERED_PACKETS] = [4, 16];
const RISING = ["resentPackets", "highestSentPackets", "deliveredPackets", "ackedPackets"] as const;

/** A packet that has been lost, by how many its flow had sent before it. */
interface LostPacket {
  readonly index: number;
  readonly station: Station;
  readonly seconds: number;
}

/**
 * A TCP flow at its present level. It starts single, in trains. With endless data in a crowd it joins a pool; alone
 * and far from any loss it grows smoothly. It changes level through one record, `base`.
 */
export class TcpFlow extends FollowedFlow {
  /** Kept while it grows smoothly, but not in a pool. */
  single: SingleFlow | undefined = undefined;
  smooth: SmoothGrowth | undefined = undefined;
  /** When it leaves trains. */
  leaveSeconds = Infinity;
  /** As at its last change of level. */
  private base: Readonly<FlowProgress>;
  /** Sent again although they had arrived, up to then. */
  private needlessPackets: number;
  private synSeconds = Infinity;
  private synsSent: number;
  private connectedSeconds: number;
  private lostPackets: LostPacket[] | undefined = undefined;
  private doneTimer: Timer | undefined = undefined;
  private awaitedSeconds = NaN;
  private endlessSinceSeconds = NaN;
  private countedPair: RoutePair | undefined = undefined;
  private wantedWindow: readonly [number, number] | undefined = undefined;

  constructor(
    flow: FluidFlow,
    start: Readonly<FlowProgress>,
    parts: FluidParts,
    private readonly pooling: Pooling<FollowedFlow>,
  ) {
    super(flow, start, parts);
    const { nowSeconds } = parts.context.clock;
    this.base = start;
    this.needlessPackets = start.sentPackets - start.lostPackets - start.highestSentPackets;
    this.synsSent = start.synsSent;
    this.connectedSeconds = start.isConnected || !this.ends.sender.sendsSyn ? nowSeconds : Infinity;
    this.beginTrains(nowSeconds);
    if (this.connectedSeconds === Infinity) this.connect(this.single as SingleFlow, nowSeconds);
  }

  get isPooled(): boolean {
    return this.open instanceof PoolMember && !this.smooth;
  }

  /** The trains that it is sending now. */
  get inTrains(): SingleFlow | undefined {
    return this.smooth || this.isReleased ? undefined : this.single;
  }

  /** It will send no trains. */
  get awaitsPool(): boolean {
    return this.pooling.skipsSlowStarts && this.countedPair?.isBroken === false;
  }

  /** Nothing happens before this. */
  get dueSeconds(): number {
    if (this.leaveSeconds < Infinity) return this.leaveSeconds;
    return this.connectedSeconds === Infinity ? this.synSeconds : (this.single as SingleFlow).dueSeconds;
  }

  get roundTripSeconds(): number {
    return this.open instanceof PoolMember
      ? this.open.pool.window.presentRoundTripSeconds
      : (this.single?.roundTripSeconds ?? this.pair.roundTripSeconds);
  }

  private get ends(): TcpEnds {
    return this.pair.kind.ends as TcpEnds;
  }

  nextEventSeconds(): number {
    const isWaiting = this.leaveSeconds < Infinity || this.connectedSeconds === Infinity;
    return isWaiting ? this.dueSeconds : (this.single as SingleFlow).nextEventSeconds();
  }

  demandChanged(nowSeconds: number): void {
    const single = this.inTrains;
    this.leaveSeconds = Infinity;
    if (!single) return;
    single.wakeSeconds = Math.max(
      Math.min(single.wakeSeconds, nowSeconds),
      Math.min(this.connectedSeconds, Number.MAX_VALUE),
    );
    single.doneSeconds = Infinity;
  }

  setWindow(cwndPackets: number, ssthreshPackets: number): void {
    const single = this.inTrains;
    if (single) Object.assign(single.sender, { cwndPackets: Math.max(1, cwndPackets), ssthreshPackets });
    else this.wantedWindow = [cwndPackets, ssthreshPackets];
  }

  review(nowSeconds: number): void {
    const { kind } = this.pair;
    const hasMoved = this.followRoutes() || this.open?.group.isStale === true;
    const isEndless = this.flow.demand.packets === Infinity && !this.isReleased;
    if (this.countedPair !== (isEndless ? this.pair : undefined)) {
      if (this.countedPair) this.pooling.count(this.countedPair, -1);
      else this.endlessSinceSeconds = nowSeconds;
      this.countedPair = isEndless ? this.pair : undefined;
      if (isEndless) this.pooling.count(this.pair, 1);
    }
    const member = this.open;
    const isSameKind = kind === this.pair.kind;
    if (this.isPooled && isEndless && isSameKind && !this.wantedWindow && this.pooling.wants(this.pair, true)) {
      if (hasMoved) this.joinPool(nowSeconds, (member as PoolMember).pool);
    } else if (member instanceof PoolMember || !isSameKind || this.isReleased) {
      this.settle(nowSeconds, true);
      if (!isSameKind) this.single = undefined;
      if (!this.isReleased) this.beginTrains(nowSeconds);
    } else {
      if (hasMoved) this.leaveRoute(nowSeconds);
      (this.single as SingleFlow).pair = this.pair;
      this.single?.followLinks(nowSeconds);
      this.awaitDone(nowSeconds);
    }
    if (this.wantedWindow) this.setWindow(...this.wantedWindow);
    this.wantedWindow = undefined;
  }

  /** For a flow in trains: plays all that happens before this time. */
  playUntil(endSeconds: number, nowSeconds: number): void {
    const single = this.single as SingleFlow;
    if (this.synSeconds < endSeconds) this.connect(single, this.synSeconds);
    if (this.connectedSeconds >= endSeconds) return;
    const isEndless = this.flow.demand.packets === Infinity;
    if (isEndless && this.pooling.isPooledAtOnce(this.pair) && !this.pair.isBroken) return this.joinPool(nowSeconds);
    if (this.leaveSeconds === Infinity && this.awaitsPool) this.skipSlowStart(single);
    if (this.leaveSeconds === Infinity && single.playUntil(endSeconds, nowSeconds) && this.nextLevel(nowSeconds)) {
      this.leaveSeconds = single.pauseSeconds;
    }
    if (this.leaveSeconds < (nowSeconds + endSeconds) / 2) {
      const level = this.nextLevel(nowSeconds);
      this.leaveSeconds = Infinity;
      if (level === "pool") return this.joinPool(nowSeconds);
      if (level === "smooth") return this.growSmoothly(nowSeconds);
    }
    this.awaitDone(nowSeconds);
  }

  /** Gives the equations its trains' packets up to the end of the slice. */
  sendTrains(endSeconds: number, nowSeconds: number): void {
    const { trains, firstUngiven } = this.single as SingleFlow;
    for (let index = firstUngiven; index < trains.length && trains[index].startSeconds < endSeconds; index++) {
      const train = trains[index];
      if (!train.member) ((this.open ?? this.joinTrainClass()) as TrainMember).add(train);
      train.member?.flowClass.give(
        train,
        Math.max(0, train.sentAt(endSeconds) - train.givenPackets),
        endSeconds - nowSeconds,
      );
    }
  }

  /** For a flow that grows smoothly. */
  needsTrainsBy(seconds: number): boolean {
    const unsentPackets = offeredPackets(this.flow.demand, seconds) - this.base.highestSentPackets;
    return (this.smooth as SmoothGrowth).mustEndBy(seconds, unsentPackets, this.parts.losses);
  }

  /** Whether it has lost this packet at the link, or an earlier one that has not been asked about. */
  takeLoss(link: Link, index: number, isError: boolean): boolean {
    const lost = this.lostPackets ?? [];
    const at = lost.findIndex(
      ({ station, index: own }) =>
        own <= index &&
        station.link === link &&
        !station.queue === isError &&
        (own === SYN_INDEX) === (index === SYN_INDEX),
    );
    return at >= 0 && lost.splice(at, 1).length > 0;
  }

  override report(progress: FlowProgress, nowSeconds: number): void {
    super.report(progress, nowSeconds);
    const { base, single, open } = this;
    progress.timeouts = base.timeouts + (single?.sender.timeouts ?? 0);
    progress.windowCuts = base.windowCuts + (single?.sender.windowCuts ?? 0);
    progress.ecnResponses = base.ecnResponses + (single?.sender.ecnResponses ?? 0);
    if (open instanceof PoolMember) this.reportPooled(progress, open, nowSeconds);
    else {
      const member = this.memberships.findLast((other) => other instanceof TrainMember);
      const { dataStations, oneWaySeconds } = this.pair;
      const sentSeconds =
        member?.sendSecondsOf(nowSeconds, true) ??
        dataStations.reduceRight(
          (left, station) => this.parts.solution.enterSeconds(station, left),
          nowSeconds - oneWaySeconds,
        );
      single?.report(progress, nowSeconds, sentSeconds);
    }
    if (!resendsLosses(this.ends.sender)) {
      progress.highestSentPackets = progress.sentPackets;
      progress.deliveredPackets = progress.receivedPackets;
    }
    // Where it has changed level, whole packets have taken over from fractions.
    const isDone = nowSeconds >= (this.inTrains?.doneSeconds ?? Infinity) && resendsLosses(this.ends.sender);
    if (isDone)
      progress.receivedPackets = Math.max(progress.receivedPackets, progress.sentPackets - progress.lostPackets);
    else progress.deliveredPackets = Math.min(progress.deliveredPackets, progress.receivedPackets);
    progress.ackedPackets = Math.min(progress.ackedPackets, progress.deliveredPackets);
    progress.resentPackets = progress.sentPackets - Math.max(progress.highestSentPackets, base.highestSentPackets);
    for (const name of RISING) progress[name] = Math.max(progress[name], base[name]);
    progress.synsSent = this.synsSent;
    progress.isConnected = nowSeconds >= this.connectedSeconds;
    if (!progress.isConnected) progress.cwndPackets = base.cwndPackets;
  }

  private reportPooled(progress: FlowProgress, member: PoolMember, nowSeconds: number): void {
    const { pool, joined } = member;
    const sums = member.sumsAt(nowSeconds);
    const needlessPackets = this.needlessPackets + sums.duplicates - joined.duplicates;
    const returning =
      member.receivedAt(nowSeconds) - member.receivedAt(nowSeconds, pool.roundTripSeconds - pool.oneWaySeconds);
    progress.highestSentPackets = progress.sentPackets - progress.lostPackets - needlessPackets;
    progress.deliveredPackets = progress.receivedPackets - needlessPackets;
    progress.ackedPackets = progress.deliveredPackets - returning;
    progress.timeouts += sums.timeouts - joined.timeouts;
    progress.windowCuts += sums.cuts - joined.cuts;
    progress.ecnResponses += sums.ecnResponses - joined.ecnResponses;
    progress.cwndPackets = this.smooth?.cwndAt(nowSeconds) ?? pool.windowAt(nowSeconds);
    progress.roundTripSeconds = pool.window.presentRoundTripSeconds;
    // A sawtooth's mean is one and a half times its foot.
    const hasSwung = !this.smooth && progress.windowCuts >= 1;
    progress.ssthreshPackets = hasSwung
      ? Math.max(2, Math.floor(progress.cwndPackets / 1.5))
      : this.base.ssthreshPackets;
  }

  /** What has arrived stays so, although the new route may be longer. */
  private leaveRoute(nowSeconds: number): void {
    const progress = initialProgress(0);
    this.report(progress, nowSeconds);
    this.base = { ...this.base, deliveredPackets: progress.deliveredPackets };
    this.leave(nowSeconds);
  }

  private awaitDone(nowSeconds: number): void {
    const { context } = this.parts;
    const { doneSeconds } = this.single as SingleFlow;
    if (doneSeconds === Infinity || doneSeconds === this.awaitedSeconds) return;
    this.awaitedSeconds = doneSeconds;
    this.doneTimer ??= new Timer(() => this.isReleased || context.finished(this.flow));
    context.clock.scheduleAt(this.doneTimer, Math.max(nowSeconds, doneSeconds));
  }

  private connect(single: SingleFlow, sentSeconds: number): void {
    const { roundTripSeconds, lostAt } = sendSyn(this.pair, sentSeconds, this.parts);
    if (lostAt) this.noteLoss(SYN_INDEX, lostAt, sentSeconds);
    this.synsSent++;
    this.synSeconds = lostAt ? sentSeconds + single.sender.timer.timeoutSeconds : Infinity;
    this.connectedSeconds = single.wakeSeconds = sentSeconds + roundTripSeconds;
    single.minRoundTripSeconds = roundTripSeconds + this.pair.roundTripSeconds - this.pair.handshakeSeconds;
    single.sender.connect(roundTripSeconds);
  }

  /** It takes the window that slow start would reach, after the rounds that slow start would lose. */
  private skipSlowStart(single: SingleFlow): void {
    const { sender, roundTripSeconds } = single;
    const limitPackets = Math.min(sender.ssthreshPackets, windowCapOf(this.ends.sender));
    const windowPackets = Math.min(limitPackets, this.pooling.fairWindowPackets(this.pair));
    const lostRounds = Math.max(0, Math.log2(windowPackets / sender.cwndPackets) - 1);
    sender.cwndPackets = Math.max(sender.cwndPackets, windowPackets);
    this.leaveSeconds = Math.max(this.connectedSeconds, single.pauseSeconds) + lostRounds * roundTripSeconds;
  }

  private nextLevel(nowSeconds: number): "pool" | "smooth" | undefined {
    const single = this.single as SingleFlow;
    const { sender } = single;
    const windowPackets = Math.min(sender.cwndPackets, windowCapOf(this.ends.sender));
    const isAvoiding = sender.cwndPackets >= Math.min(sender.ssthreshPackets, windowCapOf(this.ends.sender));
    const isSteady = sender.isInOrder && isAvoiding;
    if (!isSteady && !this.awaitsPool && !(this.pooling.isNetworkCrowded && sender.windowCuts > 0)) return undefined;
    const unsentPackets = offeredPackets(this.flow.demand, nowSeconds) - sender.sentPackets;
    if (unsentPackets === Infinity && this.pooling.wants(this.pair, false)) return "pool";
    if (!isSteady) return undefined;
    const isCalm =
      nowSeconds - single.calmSinceSeconds > CALM_ROUNDS * single.roundTripSeconds && !single.hasLossesUnderWay;
    const isPlain =
      !sender.control.pacingPacketsPerSecond && !this.pair.isBroken && !this.parts.solution.poolEquations.hearsRates;
    const waitsForAckTimer = windowPackets < 2 && (this.ends.sink?.ackDelaySeconds ?? 0) > 0;
    return isCalm && isPlain && !waitsForAckTimer && unsentPackets > SMOOTH_WINDOWS * windowPackets
      ? "smooth"
      : undefined;
  }

  /** Ends its time at its present level, and notes in `base` where it stands. */
  private settle(nowSeconds: number, staysSingle: boolean): void {
    const { single, open, parts } = this;
    this.smooth?.update(nowSeconds, true);
    const distinctPackets = open instanceof PoolMember ? undefined : single?.halt(nowSeconds, staysSingle);
    const base = initialProgress(0);
    this.report(base, nowSeconds);
    if (open instanceof PoolMember) this.needlessPackets += open.sumsAt(nowSeconds).duplicates - open.joined.duplicates;
    else if (distinctPackets !== undefined)
      this.needlessPackets = base.sentPackets - base.lostPackets - distinctPackets;
    if (single) {
      base.cwndPackets = single.sender.cwndPackets;
      single.sender.timeouts = single.sender.windowCuts = single.sender.ecnResponses = 0;
    }
    this.base = base;
    this.smooth = undefined;
    this.leaveSeconds = Infinity;
    this.leave(nowSeconds);
    if (!(open instanceof PoolMember)) return;
    parts.catalogue.isCrowdChanged = true;
    if (open.pool.window.flows === 0) parts.catalogue.closeClass(open.pool);
  }

  private beginTrains(nowSeconds: number): void {
    const { base } = this;
    const single = (this.single ??= new SingleFlow(this.flow, this.pair, this.parts));
    const { sender } = single;
    const isNumberedAfresh = !resendsLosses(this.ends.sender);
    const distinctPackets = Math.ceil(
      base.sentPackets - (isNumberedAfresh ? 0 : base.lostPackets + this.needlessPackets) - 1e-6,
    );
    const windowPackets = Math.floor(Math.min(base.cwndPackets, windowCapOf(this.ends.sender)));
    const unackedPackets = distinctPackets - Math.floor(base.ackedPackets + 1e-6);
    single.pair = this.pair;
    sender.cwndPackets = Math.max(1, base.cwndPackets);
    sender.ssthreshPackets = base.ssthreshPackets;
    if (base.roundTripSeconds > 0) sender.timer.settleAt(base.roundTripSeconds);
    const inFlightPackets = unackedPackets > 0 ? Math.min(Math.max(1, windowPackets), distinctPackets) : 0;
    single.resume(distinctPackets, inFlightPackets, Math.ceil(base.sentPackets - 1e-3), nowSeconds);
    single.wakeSeconds = Math.max(nowSeconds, Math.min(this.connectedSeconds, Number.MAX_VALUE));
  }

  private joinTrainClass(): TrainMember {
    const { pair } = this;
    const { catalogue, solution } = this.parts;
    const flowClass =
      catalogue.classesLike<TrainClass>(pair, "trains").at(0) ??
      catalogue.addClass(new TrainClass(solution, pair), pair, "trains");
    return this.join(new TrainMember(this, catalogue.groupOf(pair, flowClass), flowClass));
  }

  noteLoss(index: number, station: Station, seconds: number): void {
    if (!station.link?.isUp) return;
    const lost = (this.lostPackets ??= []);
    const oldSeconds = seconds - REMEMBERED_ROUNDS * this.roundTripSeconds;
    while (lost.length > 0 && lost[0].seconds < oldSeconds && lost[0].index < index - REMEMBERED_PACKETS) lost.shift();
    lost.push({ index, station, seconds });
  }

  private joinPool(nowSeconds: number, origin?: Pool): void {
    const { pair, single } = this;
    const { poolEquations } = this.parts.solution;
    const minRoundTripSeconds =
      origin?.window.minRoundTripSeconds ?? Math.min(single?.minRoundTripSeconds ?? 0, single?.roundTripSeconds ?? 0);
    this.settle(nowSeconds, false);
    this.single = undefined;
    const windowPackets = Math.min(this.base.cwndPackets, windowCapOf(this.ends.sender));
    const state =
      origin?.stateAt(nowSeconds) ??
      poolEquations.stateOf(windowPackets, Math.max(this.base.roundTripSeconds, pair.roundTripSeconds));
    this.enter(
      this.pooling.poolFor(pair, windowPackets, this.endlessSinceSeconds, origin),
      state,
      minRoundTripSeconds,
      nowSeconds,
    );
  }

  private growSmoothly(nowSeconds: number): void {
    const { pair } = this;
    const { catalogue, solution } = this.parts;
    const { sender } = this.single as SingleFlow;
    this.settle(nowSeconds, true);
    const pool = catalogue.addClass(new Pool(solution, pair, undefined, nowSeconds), pair);
    const windowPackets = SmoothGrowth.flightOf(sender.cwndPackets, windowCapOf(this.ends.sender));
    this.enter(pool, solution.poolEquations.stateOf(windowPackets, 0), pair.roundTripSeconds, nowSeconds);
    this.smooth = new SmoothGrowth(pool, sender, solution, nowSeconds);
  }

  private enter(pool: Pool, state: readonly number[], minRoundTripSeconds: number, nowSeconds: number): void {
    const { catalogue } = this.parts;
    pool.admit(state, this.pair, minRoundTripSeconds, nowSeconds);
    this.join(new PoolMember(this, catalogue.groupOf(this.pair, pool), pool, nowSeconds));
    catalogue.isCrowdChanged = true;
  }
}
