import { acksPerPacketOf } from "../../../models/tcp/ends.js";
import { type LinkCounters, zeroLinkCounters } from "../../../network/link-control.js";
import type { Link, Route } from "../../../network/topology.js";
import { ByLink } from "../by-id.js";
import type { TrafficKind } from "../kernel/parts.js";
import type { Solution } from "../kernel/solution.js";
import type { FluidFlow } from "../method.js";
import { type FlowClass, type Membership, RouteGroup } from "./flow-class.js";
import { addCounters, addGroup, addStation } from "./link-counters.js";
import type { Links } from "./links.js";
import { RoutePair } from "./route-pair.js";

/** Round trips this close are one class. The looser bound applies once there are `FINE_CLASSES` with one key. */
const SAME_ROUND_TRIP_SHARE = 0.005;
const NEAR_ROUND_TRIP_SHARE = 0.05;
const FINE_CLASSES = 6;
/** Groups without members stay, for the next flow, until they are this many and this share of all. */
const KEPT_GROUPS = 8;
const KEPT_GROUP_SHARE = 0.25;
const DRAINED_PACKETS = 1e-3;
const PASSING_NAMES = ["arrivedPackets", "arrivedBytes", "departedPackets", "departedBytes"] as const;
const NEVER_NEGATIVE_NAMES = ["waitingPackets", "waitingBytes", "droppedPackets", "droppedBytes"] as const;
const NONE: readonly never[] = [];

function appendTo<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

function removeFrom<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const rest = (lists.get(key) ?? NONE).filter((other) => other !== value);
  if (rest.length > 0) lists.set(key, rest);
  else lists.delete(key);
}

/** Those of the classes whose delays are near enough to a pair's. */
export function nearEnough<Class extends FlowClass>(classes: readonly Class[], pair: RoutePair): Class[] {
  const bound = classes.length < FINE_CLASSES ? SAME_ROUND_TRIP_SHARE : NEAR_ROUND_TRIP_SHARE;
  const distance = ({ roundTripSeconds }: Class): number => Math.abs(roundTripSeconds / pair.roundTripSeconds - 1);
  const least = Math.min(bound, ...classes.map(distance));
  return classes.filter((other) => distance(other) <= Math.min(bound, least + SAME_ROUND_TRIP_SHARE));
}

/** Sorts flows into route pairs, and those into classes. */
export class Catalogue<Flow> {
  readonly classes = new Set<FlowClass>();
  readonly pairs = new Map<RoutePair<Flow>, RouteGroup[]>();
  /** A class has come, gone or changed its stations since the equations were last laid out. */
  isChanged = false;
  /** The same for the numbers of flows in classes. */
  isCrowdChanged = false;
  private readonly kinds = new Map<unknown, TrafficKind[]>();
  private kindCount = 0;
  private readonly pairsByRoute = new Map<Route, RoutePair<Flow>[]>();
  private readonly pairsByLink = new ByLink<Set<RoutePair<Flow>> | undefined>(undefined);
  private readonly classesByKey = new Map<string, FlowClass[]>();
  private draining: Membership[] = [];
  private readonly emptyGroups = new Set<RouteGroup>();

  constructor(
    private readonly solution: Solution,
    private readonly links: Links,
    private readonly onNewPair: (pair: RoutePair<Flow>) => void,
  ) {}

  pairsOn(link: Link): Iterable<RoutePair<Flow>> {
    return this.pairsByLink.of(link) ?? NONE;
  }

  pairOf(flow: FluidFlow): RoutePair<Flow> {
    const kind = this.kindOf(flow);
    const { dataRoute, ackRoute } = flow;
    for (const pair of this.pairsByRoute.get(dataRoute) ?? NONE) {
      if (pair.kind === kind && pair.ackRoute === ackRoute && (pair.flowId === -1 || pair.flowId === flow.flowId))
        return pair;
    }
    const links = [...dataRoute.links, ...(ackRoute?.links ?? NONE)];
    const isSorted = links.some((link) => this.links.lawOf(link).scheduler !== undefined);
    const pair = new RoutePair<Flow>(kind, dataRoute, ackRoute, isSorted ? flow.flowId : -1);
    pair.survey(this.links);
    this.pairs.set(pair, []);
    appendTo(this.pairsByRoute, dataRoute, pair);
    for (const link of links) this.pairsByLink.set(link, (this.pairsByLink.of(link) ?? new Set()).add(pair));
    this.onNewPair(pair);
    return pair;
  }

  /** The classes that take in flows like the pair's, at this level. */
  classesLike<Class extends FlowClass>(pair: RoutePair<Flow>, level: string): readonly Class[] {
    return (this.classesByKey.get(`${level}:${pair.key}`) ?? NONE) as Class[];
  }

  /** With a level, other flows can find it there. */
  addClass<Class extends FlowClass>(flowClass: Class, founder: RoutePair<Flow>, level?: string): Class {
    this.classes.add(flowClass);
    if (level !== undefined) this.file(flowClass, `${level}:${founder.key}`);
    this.isChanged = true;
    return flowClass;
  }

  /** Takes no more flows into a class. */
  closeClass(flowClass: FlowClass): void {
    if (flowClass.key !== undefined) removeFrom(this.classesByKey, flowClass.key, flowClass);
    flowClass.key = undefined;
  }

  groupOf(pair: RoutePair<Flow>, flowClass: FlowClass): RouteGroup {
    const groups = this.pairs.get(pair) as RouteGroup[];
    let group = groups.find((known) => known.flowClass === flowClass && !known.isStale);
    if (group) this.emptyGroups.delete(group);
    else {
      groups.push((group = new RouteGroup(pair, flowClass)));
      flowClass.groups.add(group);
    }
    return group;
  }

  close(membership: Membership, nowSeconds: number): void {
    membership.close(nowSeconds);
    this.draining.push(membership);
  }

  /** Takes in new queues or edits on these links. Returns the pairs whose flows must look for another class. */
  resurvey(links: Iterable<Link>, nowSeconds: number): RoutePair<Flow>[] {
    const changed = new Set<RoutePair<Flow>>();
    const retimed = new Set<RoutePair<Flow>>();
    for (const pair of new Set([...links].flatMap((link) => [...this.pairsOn(link)]))) {
      const { key, roundTripSeconds } = pair;
      pair.survey(this.links);
      if (pair.roundTripSeconds !== roundTripSeconds) retimed.add(pair);
      if (pair.key !== key || retimed.has(pair)) changed.add(pair);
    }
    const groups = [...changed].flatMap((pair) => this.pairs.get(pair) ?? []).filter(({ isStale }) => !isStale);
    const extended = new Set<FlowClass>();
    for (const flowClass of new Set(groups.map((group) => group.flowClass))) {
      const [{ pair }] = flowClass.groups;
      const isWhole = [...flowClass.groups].every((group) => !group.isStale && group.pair.key === pair.key);
      const keepsStations = flowClass.visits.every(({ station, isData }) =>
        (isData ? pair.dataStations : pair.ackStations).includes(station),
      );
      if (!isWhole || !keepsStations) continue;
      this.extend(flowClass, pair, nowSeconds);
      extended.add(flowClass);
    }
    for (const group of groups)
      group.isStale = !extended.has(group.flowClass) || retimed.has(group.pair as RoutePair<Flow>);
    return [...new Set(groups.flatMap(({ isStale, pair }) => (isStale ? [pair as RoutePair<Flow>] : [])))];
  }

  /** Totals of data and ACKs on a link. */
  countersOf(link: Link, seconds: number, neverFalls = true): LinkCounters {
    const fluidLink = this.links.find(link);
    if (!fluidLink) return zeroLinkCounters();
    if (fluidLink.whileDown) return fluidLink.whileDown;
    const counters = { ...fluidLink.past };
    const counted = new Set<FlowClass>();
    for (const pair of this.pairsOn(link)) {
      for (const group of this.pairs.get(pair) as RouteGroup[]) {
        addGroup(counters, this.solution, group, link, seconds, !counted.has(group.flowClass));
        counted.add(group.flowClass);
      }
    }
    for (const station of fluidLink.stations) addStation(counters, this.solution, station, seconds);
    // A step may overshoot an empty queue by its tolerance.
    counters.departedPackets += Math.min(0, counters.waitingPackets);
    counters.departedBytes += Math.min(0, counters.waitingBytes);
    for (const name of NEVER_NEGATIVE_NAMES) counters[name] = Math.max(0, counters[name]);
    const { least } = fluidLink;
    if (least && neverFalls) for (const name of PASSING_NAMES) counters[name] = Math.max(counters[name], least[name]);
    return counters;
  }

  /** Puts away the memberships, groups, classes and pairs that have nothing under way. */
  tidy(nowSeconds: number): void {
    this.draining = this.draining.filter((membership) => {
      if (!membership.hasDrained(nowSeconds)) return true;
      membership.dissolve(nowSeconds);
      if (membership.group.members.size === 0) this.emptyGroups.add(membership.group);
      return false;
    });
    const areMany = this.emptyGroups.size > KEPT_GROUPS + KEPT_GROUP_SHARE * this.pairs.size;
    for (const group of this.emptyGroups) {
      if (areMany || group.flowClass.key === undefined) this.removeGroup(group, nowSeconds);
    }
  }

  /** Once a pair has lost its last flow. */
  release(pair: RoutePair<Flow>): void {
    if (pair.flows.size > 0 || this.pairs.get(pair)?.length !== 0 || pair.watchedPacketsPerSecond > 0) return;
    this.pairs.delete(pair);
    removeFrom(this.pairsByRoute, pair.dataRoute, pair);
    for (const link of [...pair.dataLinks, ...pair.ackLinks]) this.pairsByLink.of(link)?.delete(pair);
  }

  private removeGroup(group: RouteGroup, nowSeconds: number): void {
    const { solution } = this;
    const { flowClass } = group;
    const isLast = flowClass.groups.size === 1;
    if (isLast && flowClass.visits.some((visit) => solution.heldPackets(visit, nowSeconds) > DRAINED_PACKETS)) return;
    if (isLast) for (const visit of flowClass.visits) solution.empty(visit, false);
    this.bank(group, nowSeconds, isLast, 1);
    const pair = group.pair as RoutePair<Flow>;
    this.pairs.set(
      pair,
      (this.pairs.get(pair) as RouteGroup[]).filter((other) => other !== group),
    );
    this.emptyGroups.delete(group);
    flowClass.groups.delete(group);
    if (!isLast) return;
    this.closeClass(flowClass);
    this.classes.delete(flowClass);
    for (const track of [flowClass.throughTrack, ...(flowClass.window?.signalTracks ?? NONE)]) {
      if (track >= 0) solution.integrator.history.dropTrack(track);
    }
    this.isChanged = true;
  }

  /** Gives a whole class its new stations. Its links then count in another way, and go on from where they stand. */
  private extend(flowClass: FlowClass, pair: RoutePair, nowSeconds: number): void {
    const bankAll = (sign: 1 | -1): void =>
      [...flowClass.groups].forEach((group, index) => this.bank(group, nowSeconds, index === 0, sign));
    bankAll(1);
    flowClass.follow(pair);
    bankAll(-1);
    const level = flowClass.key?.split(":")[0];
    this.closeClass(flowClass);
    if (level !== undefined) this.file(flowClass, `${level}:${pair.key}`);
    this.isChanged = true;
  }

  private bank(group: RouteGroup, nowSeconds: number, withClass: boolean, sign: 1 | -1): void {
    for (const link of new Set([...group.pair.dataLinks, ...group.pair.ackLinks])) {
      const counters = zeroLinkCounters();
      addGroup(counters, this.solution, group, link, nowSeconds, withClass);
      addCounters(this.links.of(link).past, counters, sign);
    }
  }

  private file(flowClass: FlowClass, key: string): void {
    flowClass.key = key;
    appendTo(this.classesByKey, key, flowClass);
  }

  private kindOf({ tcp, packetBytes }: FluidFlow): TrafficKind {
    const key = tcp?.sender ?? packetBytes;
    let kind = this.kinds
      .get(key)
      ?.find((known) => known.packetBytes === packetBytes && known.ends?.sink === tcp?.sink);
    if (kind) return kind;
    kind = {
      id: this.kindCount++,
      packetBytes,
      ackBytes: tcp?.sink?.ackBytes ?? 0,
      acksPerPacket: tcp ? acksPerPacketOf(tcp) : 0,
      usesEcn: tcp?.sender.usesEcn ?? false,
      ends: tcp && { sender: tcp.sender, sink: tcp.sink },
    };
    appendTo(this.kinds, key, kind);
    return kind;
  }
}
