import { FlowClass, type FlowAccount, Membership, type RouteGroup, Totals } from "../classes/flow-class.js";
import type { RoutePair } from "../classes/route-pair.js";
import { SENT, THROUGH, WAITED } from "../kernel/layout.js";
import type { Solution } from "../kernel/solution.js";

const DRAINED_PACKETS = 1e-3;

/** What a class's data has done. */
interface Passing {
  sent: number;
  dropped: number;
  through: number;
  received: number;
  waitedSeconds: number;
}

/** Flows that send at rates of their own. What the class loses and delivers is theirs by what they have under way. */
export class OpenLoopClass extends FlowClass {
  readonly isSingle = false;
  members: OpenLoopMember[] = [];
  /** The start of the step, and how things stood then. */
  sinceSeconds = NaN;
  private start: Passing = { sent: -0, dropped: -0, through: -0, received: -0, waitedSeconds: -0 };
  private queuedPackets = -0;
  private onWirePackets = -0;
  private readonly shares: Passing = { ...this.start };
  private sharesSeconds = NaN;
  private sharesVersion = -1;

  constructor(solution: Solution, founder: RoutePair, nowSeconds: number) {
    super(solution, founder);
    this.throughTrack = solution.addTrack();
    this.sinceSeconds = nowSeconds;
  }

  /**
   * Of each packet that has been in the queues during the step, the shares that have been dropped and let through,
   * and its wait. Of each that has been on the wires, the share that has been received.
   */
  sharesAt(seconds: number): Readonly<Passing> {
    const { shares, start, solution } = this;
    if (seconds === this.sharesSeconds && solution.version === this.sharesVersion) return shares;
    [this.sharesSeconds, this.sharesVersion] = [seconds, solution.version];
    const now = this.passingAt(seconds);
    const queued = Math.max(
      Number.MIN_VALUE,
      this.queuedPackets + this.packetsPerSecond * (seconds - this.sinceSeconds),
    );
    const shareOf = (packets: number, all: number): number => Math.max(0, Math.min(1, packets / all || 0));
    shares.dropped = shareOf(now.dropped - start.dropped, queued);
    shares.through = Math.min(1 - shares.dropped, shareOf(now.through - start.through, queued));
    shares.received = shareOf(now.received - start.received, this.onWirePackets + shares.through * queued);
    shares.waitedSeconds = queued > DRAINED_PACKETS ? (now.waitedSeconds - start.waitedSeconds) / queued : 0;
    return shares;
  }

  /** Hands out what the step has done. */
  endStep(nowSeconds: number): void {
    const shares = this.sharesAt(nowSeconds);
    this.queuedPackets = this.onWirePackets = 0;
    for (const member of this.members) {
      member.endStep(shares, nowSeconds - this.sinceSeconds);
      this.queuedPackets += member.queuedPackets;
      this.onWirePackets += member.onWirePackets;
    }
    this.start = this.passingAt(nowSeconds);
    this.sinceSeconds = nowSeconds;
    this.sharesSeconds = NaN;
  }

  private passingAt(seconds: number): Passing {
    const { solution } = this;
    return {
      sent: solution.classSum(SENT, this, seconds),
      dropped: this.droppedPackets(seconds),
      through: solution.classSum(THROUGH, this, seconds),
      received: solution.throughAt(this, seconds - this.oneWaySeconds),
      waitedSeconds: solution.classSum(WAITED, this, seconds),
    };
  }
}

export class OpenLoopMember extends Membership {
  packetsPerSecond = -0;
  // As at the start of the step.
  queuedPackets = -0;
  onWirePackets = -0;
  private readonly totals = new Totals();

  constructor(
    account: FlowAccount,
    group: RouteGroup,
    readonly flowClass: OpenLoopClass,
  ) {
    super(account, group);
    flowClass.members.push(this);
  }

  sentAt(seconds: number): number {
    return this.totals.sent + this.packetsPerSecond * (seconds - this.flowClass.sinceSeconds);
  }

  lostAt(seconds: number): number {
    const queued = this.queuedPackets + this.sentAt(seconds) - this.totals.sent;
    return this.totals.lost + queued * this.flowClass.sharesAt(seconds).dropped;
  }

  addTo(totals: Totals, seconds: number, isAtSink: boolean): void {
    const shares = this.flowClass.sharesAt(seconds);
    const sent = this.sentAt(seconds);
    const queued = this.queuedPackets + sent - this.totals.sent;
    const arrived = (this.onWirePackets + queued * shares.through) * (isAtSink ? shares.received : 1);
    totals.sent += sent;
    totals.lost += this.lostAt(seconds);
    totals.received += this.totals.received + arrived;
    totals.delaySeconds +=
      this.totals.delaySeconds + queued * shares.waitedSeconds + arrived * this.group.oneWaySeconds;
  }

  endStep(shares: Readonly<Passing>, seconds: number): void {
    const { totals } = this;
    const queued = this.queuedPackets + this.packetsPerSecond * seconds;
    const onWire = this.onWirePackets + queued * shares.through;
    totals.sent += this.packetsPerSecond * seconds;
    totals.lost += queued * shares.dropped;
    totals.received += onWire * shares.received;
    totals.delaySeconds += queued * shares.waitedSeconds + onWire * shares.received * this.group.oneWaySeconds;
    this.queuedPackets = queued * (1 - shares.dropped - shares.through);
    this.onWirePackets = onWire * (1 - shares.received);
  }

  protected throughBetween(fromSeconds: number, toSeconds: number): number {
    return this.onWirePackets * Math.min(1, (toSeconds - fromSeconds) / this.flowClass.oneWaySeconds || 0);
  }

  override close(nowSeconds: number): void {
    super.close(nowSeconds);
    this.packetsPerSecond = 0;
  }

  hasDrained(): boolean {
    return this.queuedPackets + this.onWirePackets < DRAINED_PACKETS;
  }

  override dissolve(nowSeconds: number): void {
    super.dissolve(nowSeconds);
    this.flowClass.members = this.flowClass.members.filter((other) => other !== this);
  }
}
