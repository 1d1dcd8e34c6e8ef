import { type Station, type Traffic, type TrafficKind, Visit, type WindowPart } from "../kernel/parts.js";
import type { Solution } from "../kernel/solution.js";
import type { RoutePair } from "./route-pair.js";

/** Packets of data, whole or not. */
export class Totals {
  sent = -0;
  lost = -0;
  received = -0;
  /** The one-way delays of those received, added up. */
  delaySeconds = -0;

  set(from: Readonly<Totals>): this {
    this.sent = from.sent;
    this.lost = from.lost;
    this.received = from.received;
    this.delaySeconds = from.delaySeconds;
    return this;
  }
}

/** Flows of one kind that meet the same stations, and are followed in the same way. */
export abstract class FlowClass implements Traffic {
  row = -1;
  readonly kind: TrafficKind;
  visits: readonly Visit[] = [];
  dataStations: readonly Station[] = [];
  readonly groups = new Set<RouteGroup>();
  /** Its founder's, with empty queues. */
  readonly oneWaySeconds: number;
  readonly roundTripSeconds: number;
  /** Under which it takes in more flows; undefined once it does not. */
  key: string | undefined = undefined;
  packetsPerSecond = -0;
  steadyFlows = 0;
  throughTrack = -1;
  readonly window: WindowPart | undefined = undefined;
  abstract readonly isSingle: boolean;
  private readonly sendTime = { leftSeconds: NaN, version: -1, sentSeconds: NaN };

  constructor(
    protected readonly solution: Solution,
    founder: RoutePair,
  ) {
    this.kind = founder.kind;
    this.oneWaySeconds = founder.oneWaySeconds;
    this.roundTripSeconds = founder.roundTripSeconds;
    this.follow(founder);
  }

  /** Takes on the pair's stations, keeping its visits to those that it has. */
  follow({ dataStations, ackStations }: RoutePair): void {
    const known = new Set(this.visits);
    const visitTo = (station: Station, isData: boolean): Visit => {
      const visit = [...known].find((old) => old.station === station && old.isData === isData);
      if (visit) known.delete(visit);
      if (isData && this.kind.usesEcn && station.markTrack < 0) station.markTrack = this.solution.addTrack();
      return visit ?? new Visit(this, station, isData);
    };
    this.dataStations = dataStations;
    this.visits = [
      ...dataStations.map((station) => visitTo(station, true)),
      ...ackStations.map((station) => visitTo(station, false)),
    ];
  }

  /** What its data has lost, at the stations that pass the test. */
  droppedPackets(seconds: number, counts: (visit: Visit) => boolean = ({ isData }) => isData): number {
    let packets = 0;
    for (const visit of this.visits) if (counts(visit)) packets += this.solution.droppedPackets(visit, seconds);
    return packets;
  }

  /** When the data that has passed so many stations at this time was sent. */
  enterSeconds(stationCount: number, leftSeconds: number): number {
    let seconds = leftSeconds;
    for (let at = stationCount - 1; at >= 0; at--) seconds = this.solution.enterSeconds(this.dataStations[at], seconds);
    return seconds;
  }

  /** When the data that leaves its last station at this time was sent. */
  sendSecondsOf(leftSeconds: number): number {
    const { solution, sendTime } = this;
    if (sendTime.leftSeconds !== leftSeconds || sendTime.version !== solution.version) {
      sendTime.leftSeconds = leftSeconds;
      sendTime.version = solution.version;
      sendTime.sentSeconds = this.enterSeconds(this.dataStations.length, leftSeconds);
    }
    return sendTime.sentSeconds;
  }
}

/** The flows of a class that also take the same links. The links before and after its stations count from them. */
export class RouteGroup {
  readonly members = new Set<Membership>();
  /** Of the members that have gone. */
  readonly past = new Totals();
  /** Its routes no longer meet its class's stations, or take as long as they did. */
  isStale = false;
  /** The members that are still sending. */
  openCount = 0;
  readonly oneWaySeconds: number;

  constructor(
    readonly pair: RoutePair,
    readonly flowClass: FlowClass,
  ) {
    this.oneWaySeconds = pair.oneWaySeconds;
  }
}

/** The sum of a flow's memberships. */
export class FlowAccount {
  /** Of those that have ended, and all that they sent has arrived. */
  readonly past = new Totals();
  memberships: readonly Membership[] = [];

  read(totals: Totals, seconds: number): Totals {
    totals.set(this.past);
    for (const membership of this.memberships) membership.read(totals, seconds, true);
    return totals;
  }

  sentAt(seconds: number): number {
    let sent = this.past.sent;
    for (const membership of this.memberships) sent += membership.sentAt(seconds);
    return sent;
  }
}

/** One flow's time in one class. */
export abstract class Membership {
  isOpen = true;
  /** What a failed link has lost of its fluid that was on the wires, and what had arrived by then. */
  private takenBack: { packets: number; received: number } | undefined = undefined;

  constructor(
    readonly account: FlowAccount,
    readonly group: RouteGroup,
  ) {
    account.memberships = [...account.memberships, this];
    group.members.add(this);
    group.openCount++;
  }

  /** Adds its totals. Unless `isAtSink`, packets count as received once they have left the last station. */
  read(totals: Totals, seconds: number, isAtSink: boolean): void {
    const before = totals.received;
    this.addTo(totals, seconds, isAtSink);
    if (!this.takenBack) return;
    const packets = Math.min(this.takenBack.packets, Math.max(0, totals.received - before - this.takenBack.received));
    totals.received -= packets;
    totals.lost += packets;
  }

  /** Loses what it has sent between two times, and the equations have let through. Returns how much that is. */
  takeBack(fromSeconds: number, toSeconds: number, nowSeconds: number): number {
    const totals = new Totals();
    this.addTo(totals, nowSeconds, true);
    const packets = this.throughBetween(fromSeconds, toSeconds, nowSeconds);
    const earlier = this.takenBack?.packets ?? 0;
    this.takenBack = { packets: earlier + packets, received: totals.received - earlier };
    return packets;
  }

  protected abstract addTo(totals: Totals, seconds: number, isAtSink: boolean): void;
  protected abstract throughBetween(fromSeconds: number, toSeconds: number, nowSeconds: number): number;
  abstract sentAt(seconds: number): number;
  abstract lostAt(seconds: number): number;
  /** Once it is closed: whether all that it sent has arrived or been lost. */
  abstract hasDrained(nowSeconds: number): boolean;

  /** It sends nothing more. */
  close(_nowSeconds: number): void {
    this.isOpen = false;
    this.group.openCount--;
  }

  /** Leaves its totals to its flow and its group. */
  dissolve(nowSeconds: number): void {
    const { account, group } = this;
    for (const { past } of [account, group]) this.read(past, nowSeconds, true);
    account.memberships = account.memberships.filter((other) => other !== this);
    group.members.delete(this);
  }
}
