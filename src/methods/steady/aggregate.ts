import { acksPerPacketOf, isEquationBased, type TcpEnds, windowCapOf } from "../../models/tcp/ends.js";
import { type MeanFlow, PathView } from "../mean-flow.js";
import type { SteadyFlows } from "../../network/steady-state.js";
import type { RouteShare } from "../../network/topology.js";
import type { SteadyDemand } from "./demands.js";
import { type Ground, Leg } from "./leg.js";

/** By the square-root law, a window W goes with a loss ratio of this over W². */
const LOSS_TIMES_WINDOW_SQUARED = 1.5;
const SHORTEST_ROUND_TRIP_SECONDS = 1e-9;

/** Fixed-rate flows that are alike. */
export class Aggregate {
  protected readonly data: Leg[];
  protected packetsPerSecond = NaN;
  protected duplicateShare = -0;

  constructor(
    protected readonly demand: SteadyDemand,
    private readonly ground: Ground,
  ) {
    this.data = this.legsOf(demand.dataShares, demand.packetBytes, demand.tcp?.sender.usesEcn ?? false);
    this.packetsPerSecond = demand.packetsPerSecond;
  }

  /**
   * Puts its traffic on the FIFOs as they are now. Its law's answer may be for a path that is `staleness` off, and it
   * holds back as if `caution` were added to its loss ratio.
   */
  load(_staleness: number, _caution: number): void {
    for (const leg of this.data) {
      leg.survey();
      leg.load(this.packetsPerSecond * this.demand.count, 0, 0);
    }
  }

  result(): SteadyFlows {
    const { from, to, flowId, count, tcp, packetBytes } = this.demand;
    let [passing, delaySum] = [0, 0];
    for (const { traffic, passingShare, delaySeconds } of this.data) {
      passing += traffic.share * passingShare;
      delaySum += traffic.share * passingShare * delaySeconds;
    }
    const sentBitsPerSecond = 8 * packetBytes * this.packetsPerSecond;
    return {
      from,
      to,
      flowId,
      type: tcp ? "tcp" : "udp",
      count,
      sentBitsPerSecond,
      goodputBitsPerSecond: sentBitsPerSecond * Math.max(0, passing - this.duplicateShare),
      lossRatio: Math.max(0, 1 - passing),
      delaySeconds: passing > 0 ? delaySum / passing : null,
    };
  }

  protected legsOf(shares: readonly RouteShare[], packetBytes: number, isEcnCapable: boolean): Leg[] {
    const { flowId } = this.demand;
    return shares.map(({ route, share }) => new Leg(route, { flowId, packetBytes, isEcnCapable, share }, this.ground));
  }
}

/** TCP flows that are alike, at their law's equilibrium for the path. */
export class TcpAggregate extends Aggregate {
  private readonly acks: Leg[];
  private readonly acksPerPacket: number;
  private readonly resends: boolean;
  /** Below about this loss ratio, the window limit matters more than losses. */
  private readonly lossFloor: number;
  private readonly path = new PathView();
  /** The law's last answer, and what it was asked. Until it is asked, the square-root law stands in. */
  private readonly anchor = {
    windowPackets: Math.sqrt(2),
    packetsPerRound: Math.sqrt(2),
    roundTripSeconds: NaN,
    hitRatio: LOSS_TIMES_WINDOW_SQUARED / 2,
  };

  constructor(
    demand: SteadyDemand,
    ground: Ground,
    connection: TcpEnds,
    private readonly mean: MeanFlow,
  ) {
    super(demand, ground);
    this.acks = this.legsOf(demand.ackShares, connection.sink?.ackBytes ?? 0, false);
    this.acksPerPacket = acksPerPacketOf(connection);
    this.resends = !isEquationBased(connection.sender);
    this.lossFloor = LOSS_TIMES_WINDOW_SQUARED / Math.min(1e6, windowCapOf(connection.sender)) ** 2;
    this.survey();
    for (const leg of this.data) leg.joinMixes(demand.count, this.path.minRoundTripSeconds);
  }

  override load(staleness: number, caution: number): void {
    const { path, anchor, demand } = this;
    const queueCount = Math.max(1, this.survey());
    const { roundTripSeconds } = path;
    const lossRatio = path.earlyRatio * (1 - path.markShare) + path.overflowRatio;
    const hitRatio = path.earlyRatio + path.overflowRatio + path.ackLossRatio ** 3 + this.lossFloor + caution;
    const drift = Math.abs(hitRatio / anchor.hitRatio - 1) + Math.abs(roundTripSeconds / anchor.roundTripSeconds - 1);
    if (caution === 0 && !(drift <= staleness)) this.consultLaw(hitRatio);

    const allowed = (anchor.packetsPerRound * Math.sqrt(anchor.hitRatio / hitRatio)) / roundTripSeconds;
    const needed = demand.packetsPerSecond / (this.resends ? Math.max(0, 1 - lossRatio - this.duplicateShare) : 1);
    // With no answer at all, a sender backs off until it sends next to nothing.
    this.packetsPerSecond = lossRatio < 1 && path.ackLossRatio < 1 ? Math.min(allowed, needed) : 0;
    const packetsPerSecond = this.packetsPerSecond * demand.count;
    // Every queue on the path acts on the flow at once, so each must count on no more than its part.
    const waitResponse = queueCount / roundTripSeconds;
    for (const leg of this.data) leg.load(packetsPerSecond, waitResponse, queueCount / (2 * hitRatio));
    for (const leg of this.acks) leg.load(packetsPerSecond * (1 - lossRatio) * this.acksPerPacket, waitResponse, 0);
  }

  /** Fills `path`, and returns the number of queues that the data meets. */
  private survey(): number {
    const { path } = this;
    let marked = 0;
    let queueCount = 0;
    path.roundTripSeconds = path.minRoundTripSeconds = SHORTEST_ROUND_TRIP_SECONDS;
    path.earlyRatio = path.overflowRatio = 0;
    path.ackLossRatio = 1;
    for (const leg of this.data) {
      this.addDelays(leg);
      path.overflowRatio += leg.traffic.share * leg.overflowRatio;
      path.earlyRatio += leg.traffic.share * Math.max(0, 1 - leg.passingShare - leg.overflowRatio + leg.markRatio);
      marked += leg.traffic.share * leg.markRatio;
      queueCount += leg.traffic.share * leg.queueCount;
    }
    for (const leg of this.acks) {
      this.addDelays(leg);
      path.ackLossRatio -= leg.traffic.share * leg.passingShare;
    }
    path.markShare = marked > 0 ? Math.min(1, marked / path.earlyRatio) : 0;
    return queueCount;
  }

  private addDelays(leg: Leg): void {
    leg.survey();
    this.path.roundTripSeconds += leg.traffic.share * leg.delaySeconds;
    this.path.minRoundTripSeconds += leg.traffic.share * leg.wireSeconds;
  }

  private consultLaw(hitRatio: number): void {
    const { anchor, path } = this;
    path.clumping = 0;
    for (const leg of this.data) path.clumping += leg.traffic.share * leg.clumping(path.minRoundTripSeconds);
    const expected = anchor.windowPackets * Math.sqrt(anchor.hitRatio / hitRatio);
    anchor.windowPackets = this.mean.settle(path, expected);
    const [[packetsPerSecond], [duplicatesPerSecond]] = [
      this.mean.columns.packetsPerSecond,
      this.mean.columns.duplicatesPerSecond,
    ];
    anchor.packetsPerRound = packetsPerSecond * path.roundTripSeconds;
    anchor.roundTripSeconds = path.roundTripSeconds;
    anchor.hitRatio = hitRatio;
    this.duplicateShare = packetsPerSecond > 0 ? duplicatesPerSecond / packetsPerSecond : 0;
  }
}
