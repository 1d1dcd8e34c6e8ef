import type { ErrorModel } from "../../network/error-model.js";
import type { PacketObserver } from "../../network/packet-events.js";
import { addLink, type Link, linkBetween } from "../../network/topology.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { formatG } from "../../tcl/values/float-text.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext, Output } from "../context.js";
import { readLeniently } from "../leniency.js";
import { checkRoom, MAX_LINKS } from "../limits.js";
import { nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";

import { bandwidth, bool, inert, live, real, realValue, time } from "../tables/variables.js";
import { onlyWord } from "../tables/arguments.js";
import { APPEARANCE_METHODS, colourOf, type Drawn, setAttribute } from "../tracing/appearance.js";
import type { TraceFormat } from "../tracing/trace-files.js";
import { LinkQueue } from "./link-queue.js";
import { type NodeObject, nodeOf } from "./node.js";
import { carryPacketsOnly } from "./packets-only.js";

/** Two connectors, the wire and a TTL checker. */
const HIDDEN_OBJECTS = 4;
const WIRE_PLACE = 3;
const HIDDEN_TRACE_OBJECTS = 4;

/** One direction of a link. */
export class LinkObject extends NsObject implements Drawn {
  readonly link: Link;
  attributes: Record<string, string> | undefined = undefined;
  /** Where its packets are traced. Lines about its failures go there too. */
  nsTrace: Output | undefined = undefined;
  namTrace: Output | undefined = undefined;
  private errorBehindTrace: ErrorModel | undefined = undefined;
  private wireObject: Wire | undefined = undefined;

  constructor(
    birth: Birth,
    readonly from: NodeObject,
    readonly to: NodeObject,
    bitsPerSecond: number,
    delaySeconds: number,
    readonly queue: LinkQueue,
  ) {
    super(birth);
    const { network, links, objects } = this.context;
    checkRoom(network.links.length, MAX_LINKS, "links");
    checkWire(bitsPerSecond, delaySeconds);
    this.link = addLink(
      network,
      from.node,
      to.node,
      bitsPerSecond,
      delaySeconds,
      queue.open(bitsPerSecond, delaySeconds),
    );
    links[this.link.id] = this;
    queue.link = this;
    if (objects.defaultsOf("DelayLink").flag("avoidReordering_")) this.link.keepsOrder = true;
    if (queue.needsPackets) carryPacketsOnly(this);
    objects.skipHandles(HIDDEN_OBJECTS + Number(this.context.isMulticast));
    this.edited();
  }

  /** ns-2's DelayLink. */
  get wire(): Wire {
    return (this.wireObject ??= new Wire(this.context.objects.birth("DelayLink", this.serial + WIRE_PLACE), this));
  }

  /** The other direction, if there is one. */
  get reverse(): LinkObject | undefined {
    return findLink(this.to, this.from);
  }

  /** Tells the engine that `link` was edited. */
  edited(): void {
    if (this.context.isRunning) this.context.engine.links.settingsChanged(this.link);
  }

  setWire(bitsPerSecond: number, delaySeconds: number): void {
    checkWire(bitsPerSecond, delaySeconds);
    this.link.bitsPerSecond = bitsPerSecond;
    this.link.delaySeconds = delaySeconds;
    this.queue.linkChanged();
    this.edited();
  }

  trace(format: TraceFormat, output: Output): void {
    const { objects, traces } = this.context;
    const sharesTraceObjects = format === "nam" && (this.nsTrace ?? this.namTrace) !== undefined;
    objects.skipHandles((sharesTraceObjects ? 0 : HIDDEN_TRACE_OBJECTS) + Number(this.queue.className === "Queue/RED"));
    if (format === "nam" && this.namTrace) {
      // A link has one nam file: the new one takes over.
      const old = traces.writerFor("nam", this.namTrace);
      this.link.observers = this.link.observers.filter((observer) => observer !== old);
    }
    if (!sharesTraceObjects) {
      // As in ns-2, a new trace goes ahead of the link's other parts, and takes the queue's drops back.
      const { queue, delayer } = this.link;
      if (queue.dropTarget) queue.dropTarget = undefined;
      if (delayer) delayer.precedesTraces = false;
      this.errorBehindTrace = this.link.errorsBeforeQueue[0];
    }
    this[format === "ns" ? "nsTrace" : "namTrace"] = output;
    this.addTraceObserver(traces.writerFor(format, output));
    // Only the objects behind this field can call the script back.
    if (objects.defaultsOf("Trace").flag("callback_")) objects.getVariable(this, "enqT_");
  }

  /** The observer takes the place of the latest trace. */
  addTraceObserver(observer: PacketObserver): void {
    if (this.errorBehindTrace) (this.link.errorBehindTrace ??= new Map()).set(observer, this.errorBehindTrace);
    this.context.traces.observe(this.link, observer);
  }

  namPrefix(when: string): string {
    return `l -t ${when} -s ${this.from.id} -d ${this.to.id}`;
  }

  /** Its line in nam's header. */
  namLine(): string {
    const wire = `-r ${formatG(this.link.bitsPerSecond, 17)} -D ${formatG(this.link.delaySeconds, 17)}`;
    const orientation = this.attributes?.ORIENTATION;
    return `${this.namPrefix("*")} -S UP ${wire} -c ${colourOf(this)}${orientation ? ` -o ${orientation}` : ""}`;
  }
}

function checkWire(bitsPerSecond: number, delaySeconds: number): void {
  if (!(bitsPerSecond >= 0 && bitsPerSecond < Infinity)) {
    throw new TclError(`a link's bandwidth must be finite and not negative, but is ${bitsPerSecond} bit/s`);
  }
  if (!(delaySeconds >= 0 && delaySeconds < Infinity)) {
    throw new TclError(`a link's delay must be finite and not negative, but is ${delaySeconds} s`);
  }
}

class Wire extends NsObject {
  constructor(
    birth: Birth,
    readonly owner: LinkObject,
  ) {
    super(birth);
  }
}

/** The bandwidth and delay in `node1 node2 bandwidth delay`. */
export function wireOf(context: NsContext, args: Value[]): [bitsPerSecond: number, delaySeconds: number] {
  return [
    readLeniently(context, "bandwidth", args[2], "the bandwidth"),
    readLeniently(context, "time", args[3], "the delay"),
  ];
}

export function findLink(from: NodeObject, to: NodeObject): LinkObject | undefined {
  const link = linkBetween(from.node, to.node);
  return link && from.context.links[link.id];
}

/** The link between two nodes that a script names. It must exist. */
export function linkOf(context: NsContext, fromHandle: Value, toHandle: Value): LinkObject {
  const from = nodeOf(context, fromHandle);
  const to = nodeOf(context, toHandle);
  const link = findLink(from, to);
  if (!link) throw new TclError(`there is no link from node ${from.id} to node ${to.id}`);
  return link;
}

/** The links in use, in the order of ns-2's table of them: a link that replaces another takes its place. */
export function currentLinks(context: NsContext): LinkObject[] {
  const byEnds = new Map<string, LinkObject>();
  for (const link of context.links) if (link) byEnds.set(endsOf(link), link);
  return [...byEnds.values()];
}

/** Its key in ns-2's table of links. */
export function endsOf(link: LinkObject): string {
  return `${link.from.id}:${link.to.id}`;
}

/** The order of the calls of `orient`, which nam's header keeps. */
export class Orientations {
  /** `linkCount` is how many links there were at the call. */
  readonly calls: { link: LinkObject; linkCount: number }[] = [];
}

function setCost({ link }: LinkObject, cost: number): void {
  if (cost < 0) throw new TclError(`a link's cost must not be negative, but is ${cost}`);
  link.cost = cost;
}

function traceInto(format: TraceFormat, usage: string): (link: LinkObject, args: Value[]) => void {
  return (link, args) => {
    checkArgs(args, 2, 3, usage);
    link.trace(toText(args[2] ?? "") === "nam" ? "nam" : format, link.context.script.output(args[1]));
  };
}

export const LINK_CLASSES = [
  nsClass<LinkObject>({
    name: "Link",
    classFields: { nl_: (context) => context.network.links.length },
    variables: { cost_: live<LinkObject>(real(), (link) => link.link.cost, setCost) },
    fields: {
      id_: (link) => link.link.id,
      fromNode_: (link) => link.from,
      toNode_: (link) => link.to,
      queue_: (link) => link.queue,
      link_: (link) => link.wire,
    },
    methods: {
      ...APPEARANCE_METHODS,
      id: (link) => link.link.id,
      src: (link) => link.from,
      dst: (link) => link.to,
      queue: (link) => link.queue,
      link: (link) => link.wire,
      "up?": (link) => (link.link.isUp ? "up" : "down"),
      "cost?": (link) => link.link.cost,
      cost(link, args) {
        link.setVariable("cost_", onlyWord(args, "cost cost"));
        return args[0];
      },
      color(link, args) {
        const colour = onlyWord(args, "color color");
        const { traces, isRunning } = link.context;
        const change = `-S COLOR -c ${colour} -o ${colourOf(link)}`;
        if (isRunning) traces.nam?.writeLine(`${link.namPrefix(traces.nowText)} ${change}`);
        setAttribute(link, "COLOR", colour);
      },
      orient(link, args) {
        setAttribute(link, "ORIENTATION", onlyWord(args, "orient direction"));
        link.context.part(Orientations).calls.push({ link, linkCount: link.context.network.links.length });
      },
      queuePos: (link, args) => setAttribute(link, "QUEUE_POS", onlyWord(args, "queuePos position")),
    },
  }),
  nsClass<LinkObject>({
    name: "SimpleLink",
    superclass: "Link",
    create(birth, args) {
      checkArgs(args, 5, 5, "new SimpleLink node1 node2 bandwidth delay queue");
      const { context } = birth;
      const queue = context.expect(args[4], LinkQueue, "a queue");
      return new LinkObject(birth, nodeOf(context, args[0]), nodeOf(context, args[1]), ...wireOf(context, args), queue);
    },
    methods: {
      bw: (link) => realValue(link.link.bitsPerSecond),
      delay: (link) => realValue(link.link.delaySeconds),
      qsize: (link) => link.context.objects.getVariable(link.queue, "limit_"),
      trace: traceInto("ns", "trace ns file ?format?"),
      "nam-trace": traceInto("nam", "nam-trace ns file"),
    },
  }),
  nsClass<Wire>({
    name: "DelayLink",
    variables: {
      bandwidth_: live<Wire>(
        bandwidth("1.5Mb"),
        ({ owner }) => owner.link.bitsPerSecond,
        ({ owner }, value) => owner.setWire(value, owner.link.delaySeconds),
      ),
      delay_: live<Wire>(
        time("100ms"),
        ({ owner }) => owner.link.delaySeconds,
        ({ owner }, value) => owner.setWire(owner.link.bitsPerSecond, value),
      ),
      avoidReordering_: live<Wire>(
        bool(false),
        ({ owner }) => Number(owner.link.keepsOrder ?? false),
        ({ owner }, value) => (owner.link.keepsOrder = value !== 0),
      ),
      debug_: inert(bool(false)),
    },
  }),
];
