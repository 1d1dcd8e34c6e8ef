import type { RouteEntry } from "../../network/routing.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";
import { readInt } from "../tables/units.js";
import { realValue } from "../tables/variables.js";
import { handleList, type NodeObject, nodeOf } from "../topology/node.js";

/** What a script can ask about routes: ns-2's RouteLogic, and each node's rtObject under DV or LS. */
export class RouteTables {
  readonly logic: NsObject;
  private readonly byNode = new Map<NodeObject, NodeTable>();

  constructor(private readonly context: NsContext) {
    this.logic = new NsObject(context.objects.birth("RouteLogic"));
  }

  tableOf(node: NodeObject): NodeTable | undefined {
    const { network, isRunning, objects } = this.context;
    const { protocol } = network.routing;
    if (!isRunning || (protocol !== "distance-vector" && protocol !== "link-state")) return undefined;
    if (!this.byNode.has(node)) this.byNode.set(node, new NodeTable(objects.birth("rtObject"), node));
    return this.byNode.get(node);
  }
}

class NodeTable extends NsObject {
  constructor(
    birth: Birth,
    readonly owner: NodeObject,
  ) {
    super(birth);
  }

  entryFor(args: Value[]): RouteEntry {
    checkArgs(args, 1, 1, "method node");
    return entryOf(this.context, this.owner.id, nodeOf(this.context, args[0]).id);
  }

  preferenceOf({ links, isDirect }: RouteEntry): number {
    const { directPreference, protocolPreference } = this.context.network.routing;
    if (links.length === 0) return WORST_PREFERENCE;
    return isDirect ? directPreference : protocolPreference;
  }

  lines(): string[] {
    const { context, owner } = this;
    const protocol = context.network.routing.protocol === "link-state" ? "LS" : "DV";
    const named = (object: NsObject | undefined, id: number | string): string =>
      `${toText(object?.handle ?? "").padEnd(5)}(${id})`;
    const rows = context.nodes.flatMap((node) => {
      const row = (hop: string, preference: string, cost: number, source: string): string =>
        `${named(node, node.id)}\t${hop}\t${preference.padStart(3)}\t${String(cost).padStart(4)}\t ${source}`;
      if (node === owner) return [row(named(node, node.id), "000", 0, "Local")];
      const entry = entryOf(context, owner.id, node.id);
      const preference = String(this.preferenceOf(entry));
      if (entry.links.length === 0) return [row(named(undefined, "-"), preference, UNKNOWN_COST, "Unknown")];
      const source = entry.isDirect ? "Direct" : protocol;
      return entry.links.map((link) => row(named(context.links[link.id], link.to.id), preference, entry.cost, source));
    });
    const title = `Node:\t${toText(owner.handle)}(${owner.id})\tat t = ${context.clock.nowSeconds.toFixed(2)}`;
    return [title, "  Dest\t\t nextHop\tPref\tMetric\tProto", ...rows];
  }
}

const WORST_PREFERENCE = 255;
const UNKNOWN_COST = 32;

function entryOf(context: NsContext, node: number, destination: number): RouteEntry {
  const missing = [node, destination].find((id) => context.nodes[id] === undefined);
  if (missing !== undefined) throw new TclError(`there is no node ${missing}`);
  return context.engine.links.routing.entry(node, destination);
}

function nextHopOf(entry: RouteEntry): number {
  return entry.links[0]?.to.id ?? -1;
}

/** A table with a row and a column for each node. */
function printMatrix(context: NsContext, cell: (from: number, to: number) => string): void {
  const output = context.script.output("stdout");
  const ids = context.nodes.map(({ id }) => id);
  output.writeLine(`\t${ids.map((id) => `${id}\t`).join("")}`);
  for (const from of ids) output.writeLine(`${from}\t${ids.map((to) => cell(from, to)).join("")}`);
}

function computeRoutes({ context }: NsObject): void {
  context.part(RouteTables);
  context.engine.links.routing.recompute();
}

export const ROUTE_TABLE_CLASSES = [
  nsClass({
    name: "RouteLogic",
    methods: {
      lookup({ context }, args) {
        checkArgs(args, 2, 2, "lookup fromId toId");
        const [from, to] = args.map(readInt);
        return from === to ? from : nextHopOf(entryOf(context, from, to));
      },
      configure: computeRoutes,
    },
  }),
  nsClass<NodeTable>({
    name: "rtObject",
    defaults: { unreach_: -1, maxpref_: WORST_PREFERENCE },
    methods: {
      lookup: (table, args) => nextHopOf(table.entryFor(args)),
      "nextHop?": (table, args) =>
        handleList(table.entryFor(args).links.flatMap(({ id }) => table.context.links[id] ?? [])),
      "rtpref?": (table, args) => table.preferenceOf(table.entryFor(args)),
      "metric?"(table, args) {
        const { links, cost } = table.entryFor(args);
        if (links.length > 0) return realValue(cost);
        return nodeOf(table.context, args[0]) === table.owner ? 0 : -1;
      },
      "dump-routes"(table, args) {
        checkArgs(args, 1, 1, "dump-routes channel");
        const output = table.context.script.output(args[0]);
        for (const line of table.lines()) output.writeLine(line);
      },
    },
  }),
  nsClass<NodeObject>({
    name: "Node",
    methods: { "rtObject?": (node) => node.context.part(RouteTables).tableOf(node) },
  }),
  nsClass({
    name: "Simulator",
    methods: {
      "get-routelogic": ({ context }) => context.part(RouteTables).logic,
      "compute-routes": computeRoutes,
      "compute-flat-routes": computeRoutes,
      "compute-hier-routes": computeRoutes,
      "dump-routelogic-nh"({ context }) {
        context.script.output("stdout").writeLine("Dumping Routing Table: Next Hop Information");
        printMatrix(context, (from, to) => {
          const hop = from === to ? "--" : nextHopOf(entryOf(context, from, to));
          return hop === -1 ? "" : `${hop}\t`;
        });
      },
      "dump-routelogic-distance"({ context }) {
        printMatrix(context, (from, to) => {
          const { links, cost } = entryOf(context, from, to);
          return `${links.length === 0 ? 0 : cost}\t`;
        });
      },
    },
  }),
];
