import { acksPerPacketOf, isEquationBased } from "../../../models/many/class-law.js";
import type { ClassLaw, Connection } from "../../../models/many/index.js";
import { RoundSender } from "../../../models/many/round-sender.js";
import type { RandomStream } from "../../../network/random-stream.js";
import type { Route } from "../../../network/topology.js";
import type { FluidFlow } from "../carrier.js";
import { Bundle, type Course } from "./bundle.js";
import { FlowClass, type GatePath, type Traffic } from "./flow-class.js";
import type { Gates, Hop } from "./gates.js";
import type { Solution } from "./solution.js";

/** Round trips this close are one class. The looser bound applies once a family has `FINE_CLASSES`. */
const SAME_ROUND_TRIP_SHARE = 0.005;
const NEAR_ROUND_TRIP_SHARE = 0.05;
const FINE_CLASSES = 6;
const TURNOVER_GROWTH = 1.1;

function appendTo<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

function distanceOf(flowClass: FlowClass, bundle: Bundle): number {
  if (!flowClass.traffic.law) return 0;
  return Math.abs(flowClass.roundTripSeconds / bundle.roundTripSeconds - 1);
}

/** The class of a family that is near enough to a bundle's round trip. */
function nearestOf(family: readonly FlowClass[], bundle: Bundle, isFine: boolean): FlowClass | undefined {
  let nearest: FlowClass | undefined;
  let bound = isFine ? SAME_ROUND_TRIP_SHARE : NEAR_ROUND_TRIP_SHARE;
  for (const flowClass of family) {
    const distance = distanceOf(flowClass, bundle);
    if (distance > bound) continue;
    nearest = flowClass;
    bound = distance;
  }
  return nearest;
}

/** Sorts flows into bundles and bundles into classes. A family is the classes that differ only in round trip. */
export class Catalogue {
  readonly classes: FlowClass[] = [];
  readonly bundles: Bundle[] = [];
  /** Set when a class is added, or its gates or flows change. */
  isChanged = false;
  private readonly traffics = new Map<unknown, Traffic[]>();
  private trafficCount = 0;
  private turnover = 0;
  private nextTurnover = 0;
  private readonly bundlesByRoute = new Map<Route, Bundle[]>();
  private readonly families = new Map<string, FlowClass[]>();
  private readonly staleClasses = new Set<FlowClass>();

  constructor(
    private readonly solution: Solution,
    private readonly gates: Gates,
    private readonly lawOf: (connection: Connection) => ClassLaw,
    private readonly random: RandomStream,
  ) {}

  /** The oldest bundle on the flow's course. */
  bundleOf(flow: FluidFlow): Bundle {
    const traffic = this.trafficOf(flow);
    const { dataRoute, ackRoute } = flow;
    for (const bundle of this.bundlesByRoute.get(dataRoute) ?? []) {
      const { course } = bundle;
      if (course.traffic !== traffic || course.ackRoute !== ackRoute) continue;
      if (course.flowId === -1 || course.flowId === flow.flowId) return bundle;
    }
    const dataHops = dataRoute.links.map((link) => this.gates.hopOf(link));
    const ackHops = ackRoute?.links.map((link) => this.gates.hopOf(link)) ?? [];
    const sorts = (hop: Hop): boolean => this.gates.lawOf(hop.link).scheduler !== undefined;
    const flowId = dataHops.some(sorts) || ackHops.some(sorts) ? flow.flowId : -1;
    const bundle = this.addBundle({ traffic, dataRoute, ackRoute, dataHops, ackHops, flowId }, 0);
    appendTo(this.bundlesByRoute, dataRoute, bundle);
    return bundle;
  }

  /** A flow has come or gone. That counts as a change only once enough have. */
  noteFlow(): void {
    if (++this.turnover < this.nextTurnover) return;
    this.nextTurnover = Math.min(TURNOVER_GROWTH * this.turnover, this.turnover + this.classes.length);
    this.isChanged = true;
  }

  cohortAfter(bundle: Bundle): Bundle {
    return (bundle.nextCohort ??= this.addBundle(bundle.course, bundle.cohort + 1));
  }

  /** The link's gates or timing have changed. */
  reconsider(hop: Hop): void {
    for (const bundle of hop.bundles) this.staleClasses.add(bundle.flowClass);
  }

  /** Splits the classes whose bundles no longer look alike. Each part goes on from the same state and past. */
  regroup(): void {
    for (const flowClass of this.staleClasses) this.split(flowClass);
    this.staleClasses.clear();
  }

  private split(original: FlowClass): void {
    const family = this.families.get(original.familyKey) as FlowClass[];
    family.splice(family.indexOf(original), 1);
    if (family.length === 0) this.families.delete(original.familyKey);
    const { bundles } = original;
    const parts = new Map<string, FlowClass[]>();
    original.bundles = [];
    original.pooledFlows = 0;
    let longerSeconds = 0;
    for (const bundle of bundles) {
      const { oneWaySeconds, roundTripSeconds } = bundle;
      bundle.measure();
      longerSeconds = Math.max(
        longerSeconds,
        bundle.oneWaySeconds - oneWaySeconds,
        bundle.roundTripSeconds - roundTripSeconds,
      );
    }
    if (longerSeconds > 0) original.keepArrivals(longerSeconds, this.solution.integrator.time);
    for (const bundle of bundles) {
      const path = this.pathOf(bundle.course);
      const key = familyKeyOf(bundle, path);
      let part = nearestOf(parts.get(key) ?? [], bundle, false);
      if (!part) {
        part = parts.size === 0 ? original : this.addClass(original.traffic, path, original);
        part.path = path;
        this.file(part, key, bundle);
        appendTo(parts, key, part);
      }
      bundle.flowClass = part;
      part.bundles.push(bundle);
      part.pooledFlows += bundle.pooledFlows;
    }
    this.isChanged = true;
  }

  private addBundle(course: Course, cohort: number): Bundle {
    const bundle = new Bundle(course, cohort);
    const path = this.pathOf(course);
    const key = familyKeyOf(bundle, path);
    const family = this.families.get(key) ?? [];
    let flowClass = nearestOf(family, bundle, family.length < FINE_CLASSES);
    if (!flowClass) this.file((flowClass = this.addClass(course.traffic, path)), key, bundle);
    bundle.flowClass = flowClass;
    flowClass.bundles.push(bundle);
    this.bundles.push(bundle);
    for (const hop of course.dataHops) hop.bundles.push(bundle);
    for (const hop of course.ackHops) if (hop.bundles.at(-1) !== bundle) hop.bundles.push(bundle);
    this.isChanged = true;
    return bundle;
  }

  private addClass(traffic: Traffic, path: GatePath, original?: FlowClass): FlowClass {
    const flowClass = new FlowClass(this.solution, traffic, path, original);
    this.classes.push(flowClass);
    return flowClass;
  }

  private file(flowClass: FlowClass, key: string, founder: Bundle): void {
    flowClass.familyKey = key;
    flowClass.roundTripSeconds = founder.roundTripSeconds;
    appendTo(this.families, key, flowClass);
  }

  private pathOf({ traffic, dataRoute, dataHops, ackRoute, ackHops, flowId }: Course): GatePath {
    const rows: number[] = [];
    this.gates.listAlong(dataRoute, dataHops, flowId, traffic.packetBytes, rows);
    const dataGates = rows.length;
    if (ackRoute) this.gates.listAlong(ackRoute, ackHops, flowId, traffic.ackBytes, rows);
    else if (traffic.law) rows.push(this.gates.lossRow(1, 0));
    return { rows, dataGates };
  }

  private trafficOf({ tcp, packetBytes }: FluidFlow): Traffic {
    const key = tcp?.sender ?? packetBytes;
    const isSame = (known: Traffic): boolean =>
      known.packetBytes === packetBytes && known.connection?.sink === tcp?.sink;
    let traffic = this.traffics.get(key)?.find(isSame);
    if (traffic) return traffic;
    traffic = {
      id: this.trafficCount++,
      packetBytes,
      ackBytes: tcp?.sink?.ackBytes ?? 0,
      acksPerPacket: tcp ? acksPerPacketOf(tcp) : 0,
      usesEcn: tcp?.sender.usesEcn ?? false,
      resends: tcp !== undefined && !isEquationBased(tcp.sender) && tcp.sender.protocol !== "dccp-tcplike",
      connection: tcp,
      law: tcp && this.lawOf(tcp),
      sender: tcp && new RoundSender(tcp, this.random),
    };
    appendTo(this.traffics, key, traffic);
    return traffic;
  }
}

function familyKeyOf({ course, cohort }: Bundle, { rows, dataGates }: GatePath): string {
  return `${course.traffic.id} ${cohort} ${dataGates} ${rows.join(" ")}`;
}
