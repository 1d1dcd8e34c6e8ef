import { DEFAULT_ROUTE, type RoutingProtocol } from "../../network/routing.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { inHashOrder } from "../../tcl/values/hash-order.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { nsClass } from "../tables/ns-class.js";
import { readInt, readReal } from "../tables/units.js";
import { LinkObject, linkOf } from "../topology/link.js";
import type { NodeObject } from "../topology/node.js";
import { RouteTables } from "./route-tables.js";
import { nodesOf } from "./words.js";

const PROTOCOLS: Readonly<Record<string, RoutingProtocol>> = {
  Static: "static",
  Session: "session",
  DV: "distance-vector",
  LS: "link-state",
  Manual: "manual",
};

/** The class variables count as they stand at `run`. */
function readProtocolSettings(context: NsContext, name: string): void {
  const { routing } = context.network;
  const read = (owner: string, variable: string): number =>
    readReal(context.objects.classVariable(`Agent/rtProto/${owner}`, variable) ?? 0);
  routing.advertIntervalSeconds = read(name, "advertInterval");
  routing.unreachableCost = read(name, "INFINITY");
  routing.protocolPreference = read(name, "preference_");
  routing.directPreference = read("Direct", "preference_");
  routing.order.ties = (links) => inHashOrder(links, (link) => `_o${context.links[link.id]?.serial}`);
  routing.order.neighbours = (links) => inHashOrder(links, (link) => `_o${context.nodes[link.to.id].serial}`);
  if (!(routing.advertIntervalSeconds > 0)) throw new TclError(`Agent/rtProto/${name} advertInterval must be above 0`);
  for (const node of context.nodes) {
    const isMultipath = context.objects.scriptVariable(node, "multiPath_");
    if (isMultipath !== undefined && readInt(isMultipath) !== 0) routing.multipathNodes.add(node.id);
  }
}

function chooseProtocol(context: NsContext, args: Value[]): void {
  checkArgs(args, 1, Infinity, "rtproto protocol ?nodes?");
  const name = toText(args[0]);
  if (!Object.hasOwn(PROTOCOLS, name)) {
    throw new TclError(`there is no routing protocol "${name}"`, { word: name, known: () => Object.keys(PROTOCOLS) });
  }
  context.part(RouteTables);
  if (context.isRunning) return context.warn("as in ns-2, rtproto has no effect while the simulation runs");
  const { routing } = context.network;
  const wasDistributed = routing.protocol === "distance-vector" || routing.protocol === "link-state";
  if (name !== "DV" && name !== "LS") {
    if (!wasDistributed) routing.protocol = PROTOCOLS[name];
    return;
  }
  if (wasDistributed && routing.protocol !== PROTOCOLS[name]) {
    return context.warn("DV and LS cannot run together; the one named first is used");
  }
  routing.protocol = PROTOCOLS[name];
  const named = nodesOf(context, ...args.slice(1)).map(({ node }) => node);
  if (named.length > 0) routing.speakers = [...new Set([...(routing.speakers ?? []), ...named])];
  context.beforeStart.push(() => readProtocolSettings(context, name));
}

function addRoute(node: NodeObject, destination: number, link: LinkObject): void {
  const { network, engine } = node.context;
  if (link.from !== node) throw new TclError(`a route of node ${node.id} must start with one of its own links`);
  const routes = network.routing.manualRoutes.get(node.id) ?? new Map();
  network.routing.manualRoutes.set(node.id, routes.set(destination, link.link));
  engine.links.routing.recompute();
}

const protocolClass = (name: string, defaults: Record<string, number> = {}): ReturnType<typeof nsClass> =>
  nsClass({ name: `Agent/rtProto/${name}`, superclass: "Agent/rtProto", defaults });

export const PROTOCOL_CLASSES = [
  nsClass({ name: "Agent/rtProto", defaults: { preference_: 200 } }),
  protocolClass("Direct", { preference_: 100 }),
  protocolClass("DV", { preference_: 120, INFINITY: 32, UNREACHABLE: -1, advertInterval: 2 }),
  protocolClass("LS", { preference_: 120, INFINITY: 32, UNREACHABLE: -1, advertInterval: 1800 }),
  protocolClass("Static"),
  protocolClass("Session"),
  protocolClass("Manual"),
  nsClass({ name: "Simulator", methods: { rtproto: ({ context }, args) => chooseProtocol(context, args) } }),
  // A link stands in for its head, and a node for its routing module.
  nsClass<LinkObject>({ name: "Link", fields: { head_: (link) => link }, methods: { head: (link) => link } }),
  nsClass<NodeObject>({
    name: "Node",
    methods: {
      "get-module": (node) => node,
      "add-route"(node, args) {
        checkArgs(args, 2, 2, "add-route destination linkHead");
        const destination = toText(args[0]) === "default" ? DEFAULT_ROUTE : readInt(args[0]);
        addRoute(node, destination, node.context.expect(args[1], LinkObject, "the head of a link"));
      },
      "add-route-to-adj-node"(node, args) {
        const isDefault = toText(args[0] ?? "") === "-default";
        checkArgs(args, 1 + Number(isDefault), 1 + Number(isDefault), "add-route-to-adj-node ?-default? node");
        const link = linkOf(node.context, node.handle, args[args.length - 1]);
        addRoute(node, isDefault ? DEFAULT_ROUTE : link.to.id, link);
      },
    },
  }),
];
