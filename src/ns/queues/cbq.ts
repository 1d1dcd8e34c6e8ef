import type { CbqClass, CbqSettings } from "../../network/queue-cbq.js";
import type { FifoSettings, Queue } from "../../network/queue.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { unsupported } from "../context.js";
import { QueueMonitor } from "../monitors/queue-monitor.js";
import { type Method, nsClass } from "../tables/ns-class.js";
import { NsObject } from "../tables/ns-object.js";
import { readInt, readReal } from "../tables/units.js";
import { bool, inert, int, live, real, realValue } from "../tables/variables.js";
import type { LinkObject } from "../topology/link.js";
import { QueueObject } from "./queue.js";

const ALGORITHMS = ["ancestor-only", "top-level", "formal"] as const;
/** The most flow ids that one `bind` may name. */
const MAX_BOUND_FLOWS = 1_000_000;

class ClassObject extends NsObject {
  parent: ClassObject | undefined = undefined;
  share = 0;
  /** Undefined while it is `auto`. */
  maxIdleSeconds: number | undefined = 0;
  queue: QueueObject | undefined = undefined;
  scheduler: CbqQueue | undefined = undefined;
  monitor: QueueMonitor | undefined = undefined;

  /** Shows the monitor the packets of this class. */
  monitorWith(monitor: QueueMonitor, { link }: LinkObject): QueueMonitor {
    this.context.traces.observe(link, {
      observe: (event, timeSeconds, _from, _to, packet) => {
        const isOwn = this.scheduler?.classOfFlowId.get(packet.flowId) === this;
        if (isOwn && event !== "receive") monitor.see(event, timeSeconds, packet, false);
      },
    });
    return (this.monitor = monitor);
  }

  override settingChanged(): void {
    this.scheduler?.refresh();
  }

  /** Lets a class that has been idle send a burst of eight packets for each step of its priority. */
  automaticMaxIdleSeconds(bitsPerSecond: number, maxPacketBytes: number): number {
    const gain = this.settings.number("automaxidle_gain_");
    if (gain === 0 || this.share === 0 || bitsPerSecond === 0) return 0;
    const decay = gain ** (8 * this.settings.number("priority_"));
    return ((maxPacketBytes * 8) / bitsPerSecond) * Math.max(((1 / this.share - 1) * (1 - decay)) / decay, 1 - gain);
  }

  translate(siblings: readonly ClassObject[]): CbqClass {
    const { settings, parent } = this;
    return {
      parent: parent ? siblings.indexOf(parent) : -1,
      borrows: settings.flag("okborrow_"),
      share: this.share,
      priority: settings.number("priority_"),
      level: settings.number("level_"),
      maxIdleSeconds: this.maxIdleSeconds ?? 0,
      extraDelaySeconds: settings.number("extradelay_"),
      queue: this.queue?.translate() as FifoSettings | undefined,
    };
  }
}

class CbqQueue extends QueueObject {
  readonly classes: ClassObject[] = [];
  readonly classOfFlowId = new Map<number, ClassObject>();
  algorithm: CbqSettings["algorithm"] = "ancestor-only";
  isWeighted = false;

  override get linkClass(): string {
    return "CBQLink";
  }

  override get inner(): (QueueObject | undefined)[] {
    return this.classes.map(({ queue }) => queue);
  }

  translate(): CbqSettings {
    const { classes } = this;
    const bindings = [...this.classOfFlowId].map(([flowId, leaf]) => [flowId, classes.indexOf(leaf)] as const);
    return {
      kind: "cbq",
      isWeighted: this.isWeighted,
      algorithm: this.algorithm,
      maxPacketBytes: this.settings.number("maxpkt_"),
      classes: classes.map((member) => member.translate(classes)),
      classOfFlowId: new Map(bindings.filter(([, index]) => index >= 0)),
    };
  }

  override open(bitsPerSecond: number, delaySeconds: number): Queue {
    this.chooseAlgorithm(this.context.objects.classVariable("Queue/CBQ", "algorithm_") ?? 0);
    return super.open(bitsPerSecond, delaySeconds);
  }

  override prepare(): void {
    for (const { queue } of this.classes) {
      if (queue?.className === "Queue/RED" && !queue.wasReset) {
        this.context.warn(
          "in ns-2 a CBQ class's RED queue has its thresholds only after a reset; here it has them anyway",
        );
      }
      queue?.prepare();
    }
    super.prepare();
  }

  chooseAlgorithm(word: Value): void {
    const name = toText(word);
    const algorithm = ALGORITHMS.find((known, index) => name === known || name === String(index));
    if (algorithm === undefined) throw unsupported(`CBQ's algorithm "${name}"`, name);
    this.algorithm = algorithm;
    this.refresh();
  }
}

function classOf(object: NsObject, handle: Value): ClassObject {
  return object.context.expect(handle, ClassObject, "a CBQClass");
}

function schedulerOf(link: LinkObject): CbqQueue {
  if (link.queue instanceof CbqQueue) return link.queue;
  throw new TclError(`the link from node ${link.from.id} to node ${link.to.id} is not a CBQ link`);
}

function setShare(member: ClassObject, word: Value): void {
  const share = readReal(word);
  if (!(share >= 0 && share <= 1)) throw new TclError(`a CBQ class's allotment must be from 0 to 1, but is ${share}`);
  member.share = share;
  member.settingChanged();
}

function setParent(member: ClassObject, word: Value): void {
  const parent = toText(word) === "none" ? undefined : classOf(member, word);
  for (let ancestor = parent; ancestor; ancestor = ancestor.parent) {
    if (ancestor === member) throw new TclError("a CBQ class cannot be its own ancestor");
  }
  member.parent = parent;
  member.settingChanged();
}

function setMaxIdle(member: ClassObject, word: Value): void {
  member.maxIdleSeconds = toText(word) === "auto" ? undefined : readReal(word);
  member.settingChanged();
}

function installQueue(member: ClassObject, word: Value): void {
  const queue = member.context.expect(word, QueueObject, "a queue");
  const { kind } = queue.translate();
  if (kind !== "drop-tail" && kind !== "red") throw unsupported(`${queue.className} inside a CBQ class`);
  member.queue = queue;
  queue.outer = member.scheduler;
  member.settingChanged();
}

/** A method that reads with no word and writes with one. */
function accessor(
  name: string,
  read: Method<ClassObject>,
  write: (member: ClassObject, word: Value) => void,
): Method<ClassObject> {
  return (member, args) => {
    checkArgs(args, 0, 1, `${name} ?value?`);
    return args.length === 0 ? read(member, args) : write(member, args[0]);
  };
}

const allot = accessor("allot", (member) => realValue(member.share), setShare);
const qdisc = accessor("qdisc", (member) => member.queue, installQueue);

export const CBQ_CLASSES = [
  nsClass({ name: "CBQLink", superclass: "SimpleLink" }),
  nsClass<CbqQueue>({
    name: "Queue/CBQ",
    superclass: "Queue",
    create: (birth) => new CbqQueue(birth),
    variables: { maxpkt_: int(1024) },
    defaults: { algorithm_: 0 },
    methods: {
      algorithm(queue, args) {
        checkArgs(args, 1, 1, "algorithm name");
        queue.chooseAlgorithm(args[0]);
      },
    },
  }),
  nsClass<CbqQueue>({
    name: "Queue/CBQ/WRR",
    superclass: "Queue/CBQ",
    create: (birth) => Object.assign(new CbqQueue(birth), { isWeighted: true }),
  }),
  nsClass<ClassObject>({
    name: "CBQClass",
    create: (birth) => new ClassObject(birth),
    variables: {
      priority_: int(0),
      level_: int(1),
      okborrow_: bool(true),
      extradelay_: real("0.0"),
      automaxidle_gain_: real(0.9375),
      maxidle_: live<ClassObject>(
        real(),
        (member) => member.maxIdleSeconds ?? 0,
        (member, _, text) => setMaxIdle(member, text),
      ),
      debug_: inert(bool(false)),
    },
    defaults: { def_qtype_: "DropTail" },
    methods: {
      setparams(member, args) {
        checkArgs(args, 7, 7, "setparams parent okborrow allot maxidle prio level xdelay");
        const [parent, borrows, share, maxIdle, priority, level, extraDelay] = args;
        setShare(member, share);
        setParent(member, parent);
        setMaxIdle(member, maxIdle);
        member.setVariable("okborrow_", borrows);
        member.setVariable("priority_", priority);
        member.setVariable("level_", level);
        member.setVariable("extradelay_", extraDelay);
        return member;
      },
      allot,
      newallot: allot,
      qdisc,
      cbq: (member) => member.scheduler,
      qmon(member) {
        const { context, monitor, scheduler } = member;
        if (monitor || !scheduler?.link) return monitor;
        if (context.isRunning) context.warn("a CBQ class's qmon counts from the first time that it is asked for");
        return member.monitorWith(context.objects.make("QueueMonitor") as QueueMonitor, scheduler.link);
      },
      "install-queue": qdisc,
      parent: accessor("parent", (member) => member.parent, setParent),
      maxidle: accessor("maxidle", (member) => realValue(member.maxIdleSeconds ?? 0), setMaxIdle),
    },
  }),
  nsClass<LinkObject>({
    name: "SimpleLink",
    methods: {
      insert(link, args) {
        checkArgs(args, 1, 2, "insert class ?monitor?");
        const scheduler = schedulerOf(link);
        const member = classOf(link, args[0]);
        if (member.scheduler) throw new TclError("this CBQ class has already been inserted in a link");
        const maxPacketBytes = scheduler.settings.number("maxpkt_");
        member.maxIdleSeconds ??= member.automaticMaxIdleSeconds(link.link.bitsPerSecond, maxPacketBytes);
        member.scheduler = scheduler;
        if (member.queue) member.queue.outer = scheduler;
        if (args.length > 1) member.monitorWith(link.context.expect(args[1], QueueMonitor, "a queue monitor"), link);
        scheduler.classes.push(member);
        scheduler.refresh();
      },
      bind(link, args) {
        checkArgs(args, 2, 3, "bind class flowId ?lastFlowId?");
        const scheduler = schedulerOf(link);
        const leaf = classOf(link, args[0]);
        const [first, last = first] = args.slice(1).map(readInt);
        if (last - first >= MAX_BOUND_FLOWS) throw new TclError(`cannot bind more than ${MAX_BOUND_FLOWS} flow ids`);
        for (let flowId = first; flowId <= last; flowId++) scheduler.classOfFlowId.set(flowId, leaf);
        scheduler.refresh();
      },
    },
  }),
];
