import { SimulationError } from "../../network/errors.js";
import {
  type CentralMode,
  FIRST_GROUP_ADDRESS,
  isGroupAddress,
  type MulticastSettings,
} from "../../network/multicast.js";
import { type Link, type NetworkNode, reservePort } from "../../network/topology.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext, Output } from "../context.js";
import { nsClass } from "../tables/ns-class.js";
import { NsObject } from "../tables/ns-object.js";
import { readInt, readReal } from "../tables/units.js";
import { endpointOf } from "../topology/endpoint.js";
import { type NodeObject, nodeOf } from "../topology/node.js";
import { nodesOf } from "./words.js";

/** ns-2 sorts branches by the handles of their links' heads, as text. */
const HEAD_AFTER_LINK = 2;

/** The run's groups, as a script sees them. */
class Multicast {
  nextGroup = FIRST_GROUP_ADDRESS;
  /** Under CtrMcast, the one with the highest id is the rendezvous point. */
  candidates: readonly NodeObject[] = [];
  readonly sourceTreeGroups = new Set<number>();
  /** The trace files that were open at `mrtproto`. */
  private nsLog: Output | undefined = undefined;
  private namLog: Output | undefined = undefined;

  constructor(private readonly context: NsContext) {}

  chooseProtocol(name: string): void {
    const { network, nodes, traces } = this.context;
    if (!this.context.isMulticast)
      throw new TclError("mrtproto needs multicast to be on", { hint: "use new Simulator -multicast on" });
    if (!Object.hasOwn(PROTOCOLS, name)) {
      throw new TclError(`there is no multicast protocol "${name}"`, {
        word: name,
        known: () => Object.keys(PROTOCOLS),
      });
    }
    this.candidates = nodes.filter((node) => !node.isLan);
    const headName = (link: Link): string => String((this.context.links[link.id]?.serial ?? 0) + HEAD_AFTER_LINK);
    network.routing.order.branches = (links) => links.toSorted((a, b) => (headName(a) < headName(b) ? -1 : 1));
    this.nsLog = traces.all?.output;
    this.namLog = traces.namAll?.output;
    network.routing.multicast = PROTOCOLS[name](this.context, network.nodes.map(reservePort));
  }

  annotate(text: string): void {
    const time = this.context.traces.shortNowText;
    this.nsLog?.writeLine(`v ${time} eval {set sim_annotation {${text}}}`);
    this.namLog?.writeLine(`v -t ${time} -e sim_annotation ${time} ${text}`);
  }
}

function denseMode({ objects }: NsContext, ports: number[]): MulticastSettings {
  return {
    kind: "dense",
    ports,
    pruneSeconds: readReal(objects.classVariable("DM", "PruneTimeout") ?? 0),
    get floodsChildrenOnly(): boolean {
      return toText(objects.classVariable("DM", "CacheMissMode") ?? "") === "dvmrp";
    },
  };
}

function centralMode(context: NsContext, ports: number[]): CentralMode {
  const multicast = context.part(Multicast);
  const rendezvousPoint = (): NetworkNode => {
    if (multicast.candidates.length === 0) throw new SimulationError("no node may be the rendezvous point");
    return multicast.candidates.reduce((best, node) => (node.id > best.id ? node : best)).node;
  };
  const { sourceTreeGroups } = multicast;
  return { kind: "central", ports, rendezvousPoint, isBidirectional: false, sourceTreeGroups };
}

function sharedTree(name: "ST" | "BST"): (context: NsContext, ports: number[]) => MulticastSettings {
  return (context, ports) => {
    context.warn(`under ${name}, joining and leaving take effect at once: no graft or prune is sent`);
    const rendezvousPoint = (group: number): NetworkNode => {
      const handle = context.objects.classVariable(name, `RP_(${group})`);
      if (handle === undefined) throw new SimulationError(`${name} set RP_(${group}) has not named a rendezvous point`);
      return nodeOf(context, handle).node;
    };
    return { ...centralMode(context, ports), rendezvousPoint, isBidirectional: name === "BST" };
  };
}

const PROTOCOLS: Readonly<Record<string, (context: NsContext, ports: number[]) => MulticastSettings>> = {
  DM: denseMode,
  CtrMcast: centralMode,
  ST: sharedTree("ST"),
  BST: sharedTree("BST"),
};

function groupOf(value: Value): number {
  const group = readInt(value);
  if (isGroupAddress(group)) return group;
  throw new TclError(`${toText(value)} is not a group's address`, { hint: "get one from [Node allocaddr]" });
}

function membership(change: "join" | "leave"): (node: NodeObject, args: Value[]) => void {
  return (node, args) => {
    checkArgs(args, 2, 2, `${change}-group agent group`);
    const { context } = node;
    const { agent } = endpointOf(context, args[0]);
    const group = groupOf(args[1]);
    if (!context.network.routing.multicast) {
      return context.warn(`${change}-group has no effect before mrtproto has chosen a protocol`);
    }
    context.part(Multicast).annotate(`${context.traces.nowText} ${node.id} ${change}-group ${group}`);
    context.engine.links.routing.multicast[change](node.node, agent, group);
  };
}

export const MULTICAST_CLASSES = [
  nsClass({ name: "DM", defaults: { PruneTimeout: "0.5", CacheMissMode: "pimdm" } }),
  nsClass({ name: "ST" }),
  nsClass({ name: "BST" }),
  nsClass({
    name: "CtrMcastComp",
    methods: {
      set_c_rp({ context }, args) {
        context.part(Multicast).candidates = nodesOf(context, ...args);
      },
      get_rp({ context }, args) {
        checkArgs(args, 2, 2, "get_rp node group");
        return context.nodes[centralMode(context, []).rendezvousPoint(groupOf(args[1])).id];
      },
      "switch-treetype"({ context }, args) {
        checkArgs(args, 1, 1, "switch-treetype group");
        const multicast = context.part(Multicast);
        multicast.annotate(`${groupOf(args[0])} switch tree type`);
        multicast.sourceTreeGroups.add(groupOf(args[0]));
      },
      // Trees follow the routes by themselves, and need no bootstrap router.
      "compute-mroutes": () => {},
      set_c_bsr: () => {},
    },
  }),
  nsClass({
    name: "Simulator",
    methods: {
      multicast({ context }) {
        context.isMulticast = true;
      },
      "multicast?": ({ context }) => Number(context.isMulticast),
      mrtproto({ context }, args) {
        checkArgs(args, 1, 2, "mrtproto protocol ?nodes?");
        const name = toText(args[0]);
        context.part(Multicast).chooseProtocol(name);
        return name === "CtrMcast" ? new NsObject(context.objects.birth("CtrMcastComp")) : undefined;
      },
    },
  }),
  nsClass<NodeObject>({
    name: "Node",
    classMethods: { allocaddr: (context) => context.part(Multicast).nextGroup++ },
    methods: {
      "join-group": membership("join"),
      "leave-group": membership("leave"),
    },
  }),
];
