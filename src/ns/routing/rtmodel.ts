import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";
import { readReal } from "../tables/units.js";
import { findLink, type LinkObject, linkOf } from "../topology/link.js";
import { nodeOf } from "../topology/node.js";
import { type Elements, LinkDynamics } from "./link-dynamics.js";
import { wordsOf } from "./words.js";

const DRAW_RANGE = 2 ** 31;

/** A pattern of failures for one link, or for all links of a node. */
class FailureModel extends NsObject {
  private readonly dynamics = this.context.part(LinkDynamics);
  private readonly elements: Elements;
  private isDeleted = false;

  constructor(birth: Birth, handles: Value[]) {
    super(birth);
    const { context } = this;
    const node = nodeOf(context, handles[0]);
    const outward =
      handles.length === 2
        ? [linkOf(context, handles[0], handles[1])]
        : node.node.outgoing.flatMap((link) => findLink(node, context.nodes[link.to.id]) ?? []);
    const links = outward.flatMap((link) => (link.reverse ? [link, link.reverse] : [link]));
    this.elements = this.dynamics.enrol(links, [node, ...outward.map((link) => link.to)]);
  }

  override destroy(): void {
    this.isDeleted = true;
    this.dynamics.withdraw(this.elements);
  }

  /** As in ns-2, a model takes effect at `run`, and never if it is made later. */
  startWith(begin: () => void): void {
    if (this.context.isRunning)
      this.context.warn("as in ns-2, an rtmodel made while the simulation runs has no effect");
    else this.context.beforeStart.push(() => (this.isDeleted ? undefined : begin()));
  }

  changeAt(dueSeconds: number, isUp: boolean, flipped = (): void => {}): void {
    if (this.dynamics.schedule(dueSeconds, { elements: this.elements, isUp, flipped })) return;
    this.context.warn(`as in ns-2, a link change at time ${dueSeconds} is ignored: it is not in the future`);
  }

  /** Whether a line of a trace, split into words, is about one of its links. */
  isNamedBy([, , , from, to]: readonly string[]): boolean {
    return this.elements.links.some((link) => String(link.from.id) === from && String(link.to.id) === to);
  }
}

type Pattern = (model: FailureModel, parameters: string[]) => () => void;

const manual: Pattern = (model, [operation, time]) => {
  if (operation !== "up" && operation !== "down") {
    throw new TclError(`a link goes up or down, not "${operation}"`, { word: operation, known: () => ["up", "down"] });
  }
  return () => model.changeAt(readReal(time ?? 0), operation === "up");
};

/** Up and down in turn. The parameters are `?start? up down ?finish?`, and `-` stands for the default. */
function alternating(stretch: (context: NsContext) => number): Pattern {
  return (model, parameters) => {
    const { context, className } = model;
    const given = parameters.length === 2 ? ["-", ...parameters] : parameters;
    const [start, up, down, finish] = ["startTime_", "upInterval_", "downInterval_", "finishTime_"].map((name, at) => {
      const initial = context.objects.classVariable(className, name) ?? context.objects.classVariable("rtModel", name);
      const text = (given[at] ?? "-") === "-" ? toText(initial ?? "-") : given[at];
      return text === "-" ? Infinity : readReal(text);
    });
    const follow = (fromSeconds: number, isUp: boolean): void => {
      const dueSeconds = fromSeconds + stretch(context) * (isUp ? down : up);
      if (dueSeconds > finish && !isUp) return;
      model.changeAt(Math.min(dueSeconds, finish), isUp, () => follow(context.clock.nowSeconds, !isUp));
    };
    return () => follow(start, false);
  };
}

/** Replays the `v time link-down from to` lines of a trace. */
const replayed: Pattern = (model, [path]) => {
  const lines = model.context.script.readFile(path ?? "").split("\n");
  const events = lines.map((line) => wordsOf(line)).filter((words) => words[0] === "v" && model.isNamedBy(words));
  const isUpByTime = new Map(events.reverse().map(([, time, word]) => [readReal(time), word === "link-up"]));
  return () => {
    for (const [dueSeconds, isUp] of isUpByTime) model.changeAt(dueSeconds, isUp);
  };
};

const PATTERNS: Readonly<Record<string, Pattern>> = {
  Manual: manual,
  Deterministic: alternating(() => 1),
  Exponential: alternating((context) => -Math.log((context.routingRandom.integer() + 1) / DRAW_RANGE)),
  Trace: replayed,
};

function createModel(context: NsContext, name: string, parameters: string[], nodes: Value[]): FailureModel {
  if (!Object.hasOwn(PATTERNS, name)) {
    throw new TclError(`there is no rtmodel "${name}"`, { word: name, known: () => Object.keys(PATTERNS) });
  }
  const model = new FailureModel(context.objects.birth(`rtModel/${name}`), nodes);
  model.startWith(PATTERNS[name](model, parameters));
  return model;
}

function flipTo(isUp: boolean): (link: LinkObject) => void {
  return (link) => {
    const dynamics = link.context.part(LinkDynamics);
    if (dynamics.isDynamic(link)) dynamics.setState(link, isUp);
    else if (!isUp) link.context.warn("as in ns-2, a link that is not dynamic cannot be taken down; use rtmodel-at");
  };
}

export const RTMODEL_CLASSES = [
  nsClass({ name: "rtModel", defaults: { startTime_: "0.5", finishTime_: "-" } }),
  nsClass({ name: "rtModel/Manual", superclass: "rtModel" }),
  nsClass({ name: "rtModel/Trace", superclass: "rtModel" }),
  nsClass({
    name: "rtModel/Deterministic",
    superclass: "rtModel",
    defaults: { upInterval_: "2.0", downInterval_: "1.0" },
  }),
  nsClass({
    name: "rtModel/Exponential",
    superclass: "rtModel",
    defaults: { upInterval_: "10.0", downInterval_: "1.0" },
  }),
  nsClass({
    name: "Simulator",
    methods: {
      rtmodel({ context }, args) {
        checkArgs(args, 3, 4, "rtmodel model parameters node ?node?");
        return createModel(context, toText(args[0]), wordsOf(args[1]), args.slice(2));
      },
      "rtmodel-at"({ context }, args) {
        checkArgs(args, 3, 4, "rtmodel-at time up|down node ?node?");
        return createModel(context, "Manual", [toText(args[1]), toText(args[0])], args.slice(2));
      },
      "rtmodel-delete"({ context }, args) {
        checkArgs(args, 1, 1, "rtmodel-delete model");
        context.expect(args[0], FailureModel, "an rtmodel").destroy();
      },
    },
  }),
  nsClass<LinkObject>({
    name: "Link",
    methods: {
      up: flipTo(true),
      down: flipTo(false),
      "trace-dynamics"(link, args) {
        checkArgs(args, 2, 3, "trace-dynamics ns file ?format?");
        const format = toText(args[2] ?? "") === "nam" ? "nam" : "ns";
        link.context.part(LinkDynamics).logTo(link, format, link.context.script.output(args[1]));
      },
      dynamic(link) {
        const dynamics = link.context.part(LinkDynamics);
        if (!dynamics.isDynamic(link)) dynamics.enrol([link], []);
      },
    },
  }),
];
