import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { nodesOf } from "../routing/words.js";
import { nsClass } from "../tables/ns-class.js";
import { readReal } from "../tables/units.js";
import { bandwidth, bool, inert, int, realValue, time } from "../tables/variables.js";
import { LAN_OPTIONS, LanObject, type LanOption, type LanOptions } from "./lan-object.js";

type GivenOptions = Partial<Record<LanOption, string>>;

function createLanObject(context: NsContext, members: Value, given: GivenOptions): LanObject {
  const nodes = nodesOf(context, members);
  const entries = LAN_OPTIONS.map((name) => [
    name,
    given[name] || toText(context.objects.classVariable("LanNode", `${name}_`) ?? ""),
  ]);
  const lan = new LanObject(context.objects.birth("LanNode"), Object.fromEntries(entries) as LanOptions);
  lan.addMembers(nodes);
  return lan;
}

/** Options come as `-name value`. As in ns-2, other words are ignored, and so are options that it does not know. */
function newLan(context: NsContext, args: Value[]): LanObject {
  checkArgs(args, 3, Infinity, "newLan nodes bandwidth delay ?-option value ...?");
  const [bw, delay, ...rest] = args.slice(1).map(toText);
  const given: GivenOptions = { bw, delay };
  for (let at = 0; at < rest.length; at += 2) {
    const name = LAN_OPTIONS.find((option) => rest[at] === `-${option}`);
    if (name) given[name] = rest[at + 1];
  }
  if (given.macType === undefined && rest.some((word) => /^mac\//i.test(word))) {
    context.warn(
      "as in ns-2, newLan ignores a MAC that is named without -macType, and each station sends at 2Mb with no contention; make-lan honours it",
    );
  }
  return createLanObject(context, args[0], given);
}

function makeLan(context: NsContext, args: Value[]): LanObject {
  const isTraced = toText(args[0] ?? "") === "-trace";
  const words = isTraced ? args.slice(2) : args;
  checkArgs(words, 3, Infinity, "make-lan ?-trace on? nodes bandwidth delay ?ll queue mac channel phy limit?");
  const [bw, delay, llType, ifqType, named, chanType, phyType, ifqLen] = words.slice(1).map(toText);
  const isOldName = named === "Mac/Csma/Cd";
  if (isOldName) {
    const output = context.script.output("stdout");
    output.writeLine("Warning: Mac/Csma/Cd is out of date");
    output.writeLine("Warning: Please use Mac/802_3 to replace Mac/Csma/Cd");
  }
  const macType = isOldName ? "Mac/802_3" : named || "Mac";
  const mactrace = String(isTraced && ["on", "true"].includes(toText(args[1])));
  return createLanObject(context, words[0], {
    bw,
    delay,
    llType,
    ifqType,
    macType,
    chanType,
    phyType,
    ifqLen,
    mactrace,
  });
}

export const LAN_CLASSES = [
  nsClass({
    name: "LL",
    variables: {
      bandwidth_: inert(bandwidth(0)),
      delay_: inert(time("25us")),
      mindelay_: inert(time("50us")),
      macDA_: inert(int(0)),
    },
  }),
  nsClass({ name: "Mac", variables: { bandwidth_: bandwidth("2Mb"), delay_: time("0us"), abstract_: bool(false) } }),
  nsClass({ name: "Mac/802_3", superclass: "Mac", variables: { trace_: inert(bool(false)) } }),
  nsClass({ name: "Channel", variables: { delay_: time("4us") } }),
  nsClass({ name: "Phy" }),
  nsClass({ name: "Phy/WiredPhy", superclass: "Phy", variables: { bandwidth_: inert(bandwidth("10e6")) } }),
  nsClass({ name: "LanRouter" }),
  nsClass<LanObject>({
    name: "LanNode",
    superclass: "Node",
    defaults: {
      llType_: "LL",
      ifqType_: "Queue/DropTail",
      ifqLen_: "",
      macType_: "Mac",
      chanType_: "Channel",
      phyType_: "Phy/WiredPhy",
      mactrace_: false,
      address_: "",
    },
    methods: {
      "cost?": (lan) => realValue(lan.cost),
      cost(lan, args) {
        checkArgs(args, 1, 1, "cost cost");
        const cost = readReal(args[0]);
        if (cost < 0) throw new TclError(`a LAN's cost must not be negative, but is ${cost}`);
        lan.cost = cost;
      },
      addNode(lan, args) {
        checkArgs(args, 3, 3, "addNode nodes bandwidth delay");
        lan.addMembers(nodesOf(lan.context, args[0]));
      },
    },
  }),
  nsClass({
    name: "Simulator",
    methods: {
      newLan: ({ context }, args) => newLan(context, args),
      "make-lan": ({ context }, args) => makeLan(context, args),
    },
  }),
];
