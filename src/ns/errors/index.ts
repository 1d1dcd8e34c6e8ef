import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { variableOf } from "../random/variables.js";
import { wordsOf } from "../routing/words.js";
import { onlyWord } from "../tables/arguments.js";
import { nsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import { readInt, readReal } from "../tables/units.js";
import { bandwidth, bool, inert, int, real } from "../tables/variables.js";
import { type LinkObject, linkOf } from "../topology/link.js";
import { dropTargetMethod, errorModelOf, type ErrorObject } from "./error-object.js";
import {
  ListErrorObject,
  MultiStateErrorObject,
  NestedErrorObject,
  PeriodicErrorObject,
  TwoStateErrorObject,
  UniformErrorObject,
} from "./models.js";
import { SELECTIVE_ERROR_CLASSES } from "./selective.js";

const UNITS = ["pkt", "byte", "bit", "time"];

function setUnit(model: ErrorObject, unit: Value | undefined): void {
  model.unit = UNITS.find((known) => known === toText(unit ?? "")) ?? "pkt";
  model.edited();
}

function createTwoState(birth: Birth, variables: Value[], unit: Value | undefined): TwoStateErrorObject {
  const model = new TwoStateErrorObject(birth);
  if (variables.length !== 2) throw new TclError(`an ${model.className} needs the lengths of two states`);
  model.variables.push(...variables.map((handle) => variableOf(birth.context, handle)));
  setUnit(model, unit);
  return model.begin();
}

/** A two-state model whose lengths are new variables of one class, each set up by one word of a list. */
function twoStateOf(
  className: string,
  setUp: readonly string[],
  usualUnit: string,
): (birth: Birth, args: Value[]) => TwoStateErrorObject {
  return (birth, args) => {
    checkArgs(args, 1, 2, `new ${birth.className} list ?unit?`);
    const variables = wordsOf(args[0]).map((word) => {
      const variable = birth.context.objects.make(className);
      variable.call(setUp[0], ...setUp.slice(1), word);
      return variable.handle;
    });
    return createTwoState(birth, variables, args[1] ?? usualUnit);
  };
}

function createNested(birth: Birth, args: Value[]): NestedErrorObject {
  checkArgs(args, 1, 3, `new ${birth.className} list ?unit? ?rng?`);
  const model = new NestedErrorObject(birth);
  const means = wordsOf(args[0]);
  if (means.length !== 4) throw new TclError(`an ${model.className} needs the lengths of four states`);
  for (const mean of means) {
    const variable = model.context.objects.make("RandomVariable/Exponential");
    variable.setVariable("avg_", mean);
    if (toText(args[2] ?? "") !== "") variable.call("use-rng", args[2]);
    model.variables.push(variableOf(model.context, variable.handle));
  }
  setUnit(model, args[1] ?? "time");
  if (model.unit !== "time") throw new TclError(`the unit of an ${model.className} must be time`);
  return model.begin();
}

function createMultiState(birth: Birth, args: Value[]): MultiStateErrorObject {
  checkArgs(args, 7, 7, "new ErrorModel/MultiState states periods transitions unit stateType count first");
  const { context } = birth;
  const model = new MultiStateErrorObject(birth);
  const states = wordsOf(args[0]).map((handle) => errorModelOf(context, handle));
  const chances = wordsOf(args[2]).map(readReal);
  const rows = states.map((_, row) => chances.slice(row * states.length, (row + 1) * states.length));
  const holdSeconds = toText(args[4]) === "time" ? wordsOf(args[1]).map(readReal) : [];
  model.define(states, rows, errorModelOf(context, args[6]), holdSeconds);
  return model;
}

/** A file with two numbers to a line: so many packets pass, and then so many are lost. */
function readLossFile(model: ListErrorObject, path: Value): void {
  const positions: number[] = [];
  let seen = 0;
  for (const line of model.context.script.readFile(toText(path)).split("\n")) {
    const [passing = 0, lost = 0] = wordsOf(line).map(readInt);
    seen += passing;
    for (let count = 0; count < lost; count++) positions.push(seen++);
  }
  model.positions = positions;
  model.edited();
}

/** The models that links were last given. */
class Installed {
  readonly errorsBeforeQueue = new Map<LinkObject, ErrorObject>();
  readonly errorsAfterWire = new Map<LinkObject, ErrorObject>();
}

/** Installs a model, or with none tells the one installed. */
function installer(place: keyof Installed): (link: LinkObject, args: Value[]) => ErrorObject | undefined {
  return (link, args) => {
    const installed = link.context.part(Installed)[place];
    if (args.length === 0) return installed.get(link);
    const model = errorModelOf(link.context, args[0]);
    model.install(link, place);
    installed.set(link, model);
    return undefined;
  };
}

const beforeQueue = installer("errorsBeforeQueue");
const afterWire = installer("errorsAfterWire");

export const ERROR_CLASSES = [
  nsClass<ErrorObject>({
    name: "ErrorModel",
    create: (birth) => new UniformErrorObject(birth),
    variables: {
      rate_: real(0),
      enable_: int(1),
      markecn_: bool(false),
      delay_pkt_: bool(false),
      delay_: real(0),
      bandwidth_: inert(bandwidth("2Mb")),
      debug_: inert(bool(false)),
    },
    methods: {
      unit: (model, args) => (args.length === 0 ? model.unit : setUnit(model, args[0])),
      ranvar(model, args) {
        checkArgs(args, 0, 1, "ranvar ?variable?");
        if (args.length === 0) return model instanceof UniformErrorObject ? model.variable : undefined;
        if (!model.context.isHandle(args[0], "ranvar")) return undefined;
        const variable = variableOf(model.context, args[0]);
        if (model instanceof UniformErrorObject) model.variable = variable;
        return model.edited();
      },
      "drop-target": dropTargetMethod,
    },
  }),
  nsClass<ErrorObject>({
    name: "ErrorModel/Uniform",
    superclass: "ErrorModel",
    create(birth, args) {
      checkArgs(args, 1, 2, "new ErrorModel/Uniform rate ?unit?");
      const model = new UniformErrorObject(birth);
      model.settings = model.settings.with("rate_", readReal(args[0]));
      setUnit(model, args[1]);
      return model;
    },
  }),
  nsClass<PeriodicErrorObject>({
    name: "ErrorModel/Periodic",
    superclass: "ErrorModel",
    create: (birth) => new PeriodicErrorObject(birth),
    variables: {
      period_: real("1.0"),
      offset_: real("0.0"),
      burstlen_: real("0.0"),
      default_drop_: int(0),
    },
  }),
  nsClass<ListErrorObject>({
    name: "ErrorModel/List",
    superclass: "ErrorModel",
    create: (birth) => new ListErrorObject(birth),
    methods: {
      droplist(model, args) {
        const words = wordsOf(...args);
        const bad = words.find((word) => !/^\d/.test(word));
        if (bad !== undefined) throw new TclError(`expected a position to drop but got "${bad}"`, { word: bad });
        model.positions = [...new Set(words.map((word) => Number.parseInt(word, 10)))].sort((a, b) => a - b);
        model.edited();
        return model.positions.length;
      },
    },
  }),
  nsClass<ListErrorObject>({
    name: "ErrorModel/Trace",
    superclass: "ErrorModel",
    create(birth, args) {
      const model = new ListErrorObject(birth);
      if (args.length > 0) readLossFile(model, args[0]);
      return model;
    },
    methods: { open: (model, args) => readLossFile(model, args[0] ?? "") },
  }),
  nsClass<TwoStateErrorObject>({
    name: "ErrorModel/TwoState",
    superclass: "ErrorModel",
    create: (birth, args) => createTwoState(birth, args.slice(0, 2), args[2]),
    methods: {
      ranvar(model, args) {
        checkArgs(args, 2, 2, "ranvar state variable");
        model.variables[readInt(args[0]) === 0 ? 0 : 1] = variableOf(model.context, args[1]);
        model.edited();
      },
    },
  }),
  nsClass<TwoStateErrorObject>({
    name: "ErrorModel/Expo",
    superclass: "ErrorModel/TwoState",
    create: twoStateOf("RandomVariable/Exponential", ["set", "avg_"], "pkt"),
  }),
  nsClass<TwoStateErrorObject>({
    name: "ErrorModel/TwoStateMarkov",
    superclass: "ErrorModel/Expo",
    create: twoStateOf("RandomVariable/Exponential", ["set", "avg_"], "time"),
  }),
  nsClass<TwoStateErrorObject>({
    name: "ErrorModel/Empirical",
    superclass: "ErrorModel/TwoState",
    create: twoStateOf("RandomVariable/Empirical", ["loadCDF"], "pkt"),
  }),
  nsClass<MultiStateErrorObject>({ name: "ErrorModel/MultiState", superclass: "ErrorModel", create: createMultiState }),
  nsClass<NestedErrorObject>({
    name: "ErrorModel/ComplexTwoStateMarkov",
    superclass: "ErrorModel",
    create: createNested,
  }),
  ...SELECTIVE_ERROR_CLASSES,
  nsClass<LinkObject>({
    name: "Link",
    methods: {
      errormodule: beforeQueue,
      "insert-linkloss": afterWire,
      // Unlike the others, it leaves the model's drop target as it is.
      "install-error"(link, args) {
        const model = errorModelOf(link.context, onlyWord(args, "install-error model"));
        const { dropTarget } = model;
        afterWire(link, args);
        Object.assign(model, { dropTarget, needsTarget: true }).edited();
        link.context.beforeStart.push(() => {
          if (!model.dropTarget)
            link.context.warn("as in ns-2, a model put in by install-error drops nothing without a drop-target");
        });
      },
    },
  }),
  nsClass({
    name: "Simulator",
    methods: {
      lossmodel({ context }, args) {
        checkArgs(args, 3, 3, "lossmodel model from to");
        beforeQueue(linkOf(context, args[1], args[2]), args);
      },
      "detach-lossmodel"({ context }, args) {
        checkArgs(args, 3, 3, "detach-lossmodel model from to");
        errorModelOf(context, args[0]).remove(linkOf(context, args[1], args[2]));
      },
      "link-lossmodel"({ context }, args) {
        checkArgs(args, 3, 3, "link-lossmodel model from to");
        afterWire(linkOf(context, args[1], args[2]), args);
      },
    },
  }),
];
