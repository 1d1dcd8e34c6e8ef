import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { type NsContext, unsupported } from "../context.js";
import { readExpression, readLeniently, strictBandwidth, strictTime } from "../leniency.js";
import { type Method, type NsClass, nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";
import { readInt, readReal } from "../tables/units.js";
import { realValue } from "../tables/variables.js";
import { onlyWord } from "../tables/arguments.js";
import { ScriptEvents } from "./events.js";
import { Runner } from "./run.js";
import { Simulators } from "./simulators.js";

/** After the scheduler and the null agent, ns-2 makes the objects that allot addresses. */
const HIDDEN_OBJECTS = 3;

class SimulatorObject extends NsObject {
  readonly scheduler: NsObject;
  private nullAgentObject: NsObject | undefined;

  constructor(birth: Birth) {
    super(birth);
    const { context } = this;
    const simulators = context.part(Simulators);
    if (simulators.current && context.isRunning) throw unsupported("a second simulation in one script");
    simulators.current = this;
    context.objects.skipHandles(1);
    this.scheduler = context.objects.make("Scheduler/Calendar");
    context.objects.skipHandles(1 + HIDDEN_OBJECTS);
  }

  get nullAgent(): NsObject {
    return (this.nullAgentObject ??= this.context.objects.make("Agent/Null"));
  }
}

function schedule(context: NsContext, timeSeconds: number, script: Value): number {
  return context.part(ScriptEvents).schedule(timeSeconds, script);
}

function eventTime(context: NsContext, args: Value[], usage: string): number {
  if (args.length > 2) throw new TclError(`wrong # args: should be "${usage}"`, { hint: "put the script in quotes" });
  checkArgs(args, 2, 2, usage);
  return readLeniently(context, "real", args[0], "the time");
}

/** With one word, which is what a missing space leaves, ns-2 takes `at` for `cancel`. */
function cancelByMistake(context: NsContext, word: Value): undefined {
  const id = Math.trunc(readReal(word));
  context.warn(`as in ns-2, "at" with one word schedules nothing, and cancels event ${id}: is a space missing?`);
  context.part(ScriptEvents).cancel(id);
}

/** The simulator passes these on to its scheduler. */
const SCHEDULING: Readonly<Record<string, Method<NsObject>>> = {
  at: ({ context }, args) =>
    args.length === 1
      ? cancelByMistake(context, args[0])
      : schedule(context, eventTime(context, args, "at time script"), args[1]),
  "at-now": ({ context }, args) => schedule(context, context.clock.nowSeconds, onlyWord(args, "at-now script")),
  cancel: ({ context }, args) => context.part(ScriptEvents).cancel(readInt(onlyWord(args, "cancel id"))),
  now: ({ context }) => realValue(context.clock.nowSeconds),
  run: ({ context }) => context.part(Runner).run(),
  halt: ({ context }) => context.part(Runner).halt(),
};

/** These options of `node-config` only matter to wireless and satellite nodes. */
const IDLE_NODE_OPTIONS = `llType macType ifqType ifqLen antType propType propInstance phyType channel channelType
  topoInstance wiredRouting mobileIP energyModel initialEnergy rxPower txPower idlePower sleepPower sleepTime
  transitionPower transitionTime agentTrace routerTrace macTrace phyTrace movementTrace eotTrace toraDebug downlinkBW
  IncomingErrProc OutgoingErrProc FECProc`.split(/\s+/);

/** These make it another kind of node, unless they are empty or off. */
const REFUSED_NODE_OPTIONS: Readonly<Record<string, string>> = {
  adhocRouting: "wireless simulation",
  satNodeType: "satellite simulation",
  MPLS: "MPLS",
  QS: "Quick-Start",
  PGM: "PGM multicast",
  LMS: "LMS multicast",
};

function refusingOption(option: string, feature: string): Method<NsObject> {
  return (_simulator, args) => {
    if (!/^(?:off)?$/i.test(toText(args[0] ?? ""))) throw unsupported(`${feature} (-${option})`, `-${option}`);
  };
}

function isNodeOption(name: string): boolean {
  return name === "addressType" || IDLE_NODE_OPTIONS.includes(name) || Object.hasOwn(REFUSED_NODE_OPTIONS, name);
}

const SCHEDULER_NAMES = ["Calendar", "Heap", "List", "Map", "Splay"];

export const SIMULATOR_CLASSES: readonly NsClass[] = [
  nsClass({
    name: "Scheduler",
    create: (birth) => new NsObject(birth),
    methods: { ...SCHEDULING, resume: ({ context }) => context.part(Runner).resume() },
  }),
  ...SCHEDULER_NAMES.map((name) => nsClass({ name: `Scheduler/${name}`, superclass: "Scheduler" })),
  nsClass<SimulatorObject>({
    name: "Simulator",
    create: (birth) => new SimulatorObject(birth),
    defaults: { node_factory_: "Node", McastBaseAddr_: "0x40000000" },
    classMethods: {
      instance(context) {
        const { current } = context.part(Simulators);
        if (!current) throw new TclError("Cannot find instance of simulator");
        return current;
      },
    },
    fields: {
      scheduler_: (simulator) => simulator.scheduler,
      nullAgent_: (simulator) => simulator.nullAgent,
    },
    methods: {
      ...SCHEDULING,
      run: ({ context }) => context.part(Runner).run(true),
      after({ context }, args) {
        checkArgs(args, 2, 2, "after delay script");
        return schedule(context, context.clock.nowSeconds + readExpression(context, args[0]), args[1]);
      },
      stopTime: (simulator, args) => simulator.call("set", "stopTime_", ...args),
      "log-simstart"({ context: { script } }) {
        script.output("stdout").writeLine("Starting Actual Simulation");
        return script.evaluate("set simstart [clock seconds]");
      },
      "is-started": ({ context }) => Number(context.isRunning),
      nullagent: (simulator) => simulator.nullAgent,
      "use-scheduler"({ context }, args) {
        const name = onlyWord(args, "use-scheduler type");
        if (name === "RealTime") throw unsupported("the RealTime scheduler (use --realtime)", name);
        if (!SCHEDULER_NAMES.includes(name)) {
          throw new TclError(`there is no scheduler "${name}"`, { word: name, known: () => SCHEDULER_NAMES });
        }
        if (context.part(ScriptEvents).cancelAll() > 0)
          context.warn("as in ns-2, use-scheduler forgets the events that were scheduled before it");
      },
      // Addresses and ports are always wide enough.
      "expand-address": () => undefined,
      "expand-port-field-bits": () => undefined,
      bw_parse: (_simulator, args) => strictBandwidth(onlyWord(args, "bw_parse bandwidth")),
      delay_parse: (_simulator, args) => strictTime(onlyWord(args, "delay_parse time")),
      ...Object.fromEntries(IDLE_NODE_OPTIONS.map((option) => [option, () => undefined])),
      ...Object.fromEntries(
        Object.entries(REFUSED_NODE_OPTIONS).map(([key, what]) => [key, refusingOption(key, what)]),
      ),
      addressType(simulator, args) {
        const format = onlyWord(args, "addressType type");
        if (format !== "") simulator.call("set-address-format", format);
      },
      "node-config"(simulator, args) {
        for (let at = 0; at + 1 < args.length; at += 2) {
          const option = toText(args[at]);
          const name = option.slice(1);
          if (!option.startsWith("-")) continue;
          if (isNodeOption(name) || simulator.hasScriptMethod(name)) simulator.call(name, args[at + 1]);
          else simulator.context.warn(`as in ns-2, node-config ignores the unknown option ${option}`);
        }
      },
    },
  }),
];
