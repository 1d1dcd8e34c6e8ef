import { addStation, createLan, type Lan, type LanSettings } from "../../network/lan.js";
import { TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { type NsContext, unsupported } from "../context.js";
import { readLeniently } from "../leniency.js";
import { RouteTables } from "../routing/route-tables.js";
import type { Birth } from "../tables/ns-object.js";
import { LinkQueue } from "../topology/link-queue.js";
import { NodeObject } from "../topology/node.js";

/** What a script says of a LAN, by ns-2's names for the options. */
export type LanOptions = Readonly<Record<LanOption, string>>;
export type LanOption = (typeof LAN_OPTIONS)[number];
export const LAN_OPTIONS = [
  "bw",
  "delay",
  "llType",
  "ifqType",
  "macType",
  "chanType",
  "phyType",
  "ifqLen",
  "mactrace",
  "address",
] as const;

/** The channel and the address table; ns-2's router has the handle that a node gives its classifier. */
const HIDDEN_OBJECTS = 1;
const HIDDEN_STATION_OBJECTS = 9;
const HIDDEN_TRACE_OBJECTS = 5;

function checkPart(given: string, supported: readonly string[], part: string): void {
  if (!supported.includes(given)) throw unsupported(`the ${part} ${given} on a LAN`, given);
}

function settingsOf(context: NsContext, options: LanOptions): LanSettings {
  const { objects } = context;
  checkPart(options.llType, ["LL"], "link layer");
  checkPart(options.macType, ["Mac", "Mac/802_3"], "MAC");
  checkPart(options.chanType, ["Channel"], "channel");
  checkPart(options.phyType, ["Phy/WiredPhy"], "physical layer");
  const mac = objects.defaultsOf("Mac");
  const isPlain = options.macType === "Mac";
  const settings: LanSettings = {
    access: isPlain ? "plain" : "csma-cd",
    bitsPerSecond: isPlain
      ? mac.number("bandwidth_")
      : readLeniently(context, "bandwidth", options.bw, "the bandwidth"),
    linkLayerSeconds: readLeniently(context, "time", options.delay, "the delay"),
    propagationSeconds: objects.defaultsOf("Channel").number("delay_"),
    macSeconds: mac.number("delay_"),
    tracesBystanders: !mac.flag("abstract_"),
    tracesCollisions: options.mactrace === "true",
  };
  const delays = [settings.linkLayerSeconds, settings.propagationSeconds, settings.macSeconds];
  if (!(settings.bitsPerSecond > 0 && settings.bitsPerSecond < Infinity)) {
    throw new TclError(`a LAN's bandwidth must be finite and above 0, but is ${settings.bitsPerSecond} bit/s`);
  }
  if (!delays.every((seconds) => seconds >= 0 && seconds < Infinity)) {
    throw new TclError("a LAN's delays must be finite and not negative");
  }
  return settings;
}

/** ns-2's LanNode. */
export class LanObject extends NodeObject {
  readonly lan: Lan;
  private crossingCost = 1;

  constructor(
    birth: Birth,
    private readonly options: LanOptions,
  ) {
    const settings = settingsOf(birth.context, options);
    super(birth, options.address);
    const { network, objects } = this.context;
    this.context.part(RouteTables);
    objects.skipHandles(HIDDEN_OBJECTS);
    this.lan = createLan(network, this.node, settings);
  }

  override get isLan(): boolean {
    return true;
  }

  get cost(): number {
    return this.crossingCost;
  }

  set cost(cost: number) {
    this.crossingCost = cost;
    for (const { uplink, downlink } of this.lan.stations) uplink.cost = downlink.cost = cost / 2;
  }

  override namLines(): string[] {
    const members = this.lan.stations.map(
      ({ uplink }, index) => `L -t * -s ${this.id} -d ${uplink.from.id} -o ${index % 2 === 0 ? "up" : "down"}`,
    );
    return [`X -t * -n ${this.id} -r ${this.options.bw} -D ${this.options.delay} -o left`, ...members];
  }

  addMembers(members: readonly NodeObject[]): void {
    const { network, objects, traces } = this.context;
    for (const member of members) {
      const queue = this.createQueue(this.options.ifqType);
      const { uplink, downlink } = addStation(
        network,
        this.lan,
        member.node,
        queue.open(this.lan.bitsPerSecond, this.lan.linkLayerSeconds),
      );
      this.context.beforeStart.push(() => queue.prepare());
      objects.skipHandles(HIDDEN_STATION_OBJECTS + (traces.all || traces.namAll ? HIDDEN_TRACE_OBJECTS : 0));
      traces.traceNewLink(uplink);
      traces.traceNewLink(downlink);
    }
    // Nothing is logged on the medium, but fluid has tracers only if a link of its route is watched.
    if (this.lan.medium) traces.traceNewLink(this.lan.medium);
    this.cost = this.crossingCost;
  }

  private createQueue(className: Value): LinkQueue {
    const queue = this.context.objects.make(toText(className));
    if (!(queue instanceof LinkQueue)) throw new TclError(`${toText(className)} is not a class of queue`);
    if (this.options.ifqLen !== "") queue.setVariable("limit_", this.options.ifqLen);
    return queue;
  }
}
