import { checkArgs, TclError } from "../../tcl/errors.js";
import { inHashOrder } from "../../tcl/values/hash-order.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";

import { type Method, nsClass } from "../tables/ns-class.js";
import type { NsObject } from "../tables/ns-object.js";
import { onlyWord } from "../tables/arguments.js";
import { Endpoint, endpointOf } from "../topology/endpoint.js";
import { LinkQueue } from "../topology/link-queue.js";
import { currentLinks, endsOf, findLink, LinkObject, linkOf, wireOf } from "../topology/link.js";
import { handleList, NodeObject, nodeOf } from "../topology/node.js";
import { drawnList } from "../tracing/nam-scene.js";

function makeLink(context: NsContext, args: Value[]): LinkObject {
  checkArgs(args, 5, Infinity, "simplex-link node1 node2 bandwidth delay queue");
  const { objects, traces } = context;
  const [from, to] = [nodeOf(context, args[0]), nodeOf(context, args[1])];
  const queue = objects.make(`Queue/${toText(args[4])}`);
  if (!(queue instanceof LinkQueue)) throw new TclError(`${queue.className} cannot stand on a link`);
  const link = new LinkObject(objects.birth(queue.linkClass), from, to, ...wireOf(context, args), queue);
  if (args.length > 5 && /^(?:RED|CBQ)/.test(toText(args[4])) && toText(args[5]) !== "Drop") {
    context.warn(
      `${queue.className}'s own trace type or classifier is not modelled, so "${toText(args[5])}" is ignored`,
    );
  }
  if (traces.all) link.trace("ns", traces.all.output);
  if (traces.namAll) link.trace("nam", traces.namAll.output);
  return link;
}

function makeDuplexLink(simulator: NsObject, args: Value[]): void {
  checkArgs(args, 5, Infinity, "duplex-link node1 node2 bandwidth delay queue");
  for (const direction of [args, [args[1], args[0], ...args.slice(2)]]) {
    if (simulator.hasScriptMethod("simplex-link")) simulator.call("simplex-link", ...direction);
    else makeLink(simulator.context, direction);
  }
}

function operate(link: LinkObject, args: Value[]): Value {
  return link.call(toText(args[2]), ...args.slice(3));
}

/** Some methods take a node's id as well as its handle. */
function nodeByHandleOrId(context: NsContext, word: Value): NodeObject | undefined {
  const object = context.objects.find(word);
  return object instanceof NodeObject
    ? object
    : /^\d+$/.test(toText(word))
      ? context.nodes[Number(toText(word))]
      : undefined;
}

function nodeWith(what: "id" | "address", context: NsContext, word: string): NodeObject {
  const flat = nodeByHandleOrId(context, word);
  const node = what === "id" ? flat : (context.nodes[context.network.routing.addresses.indexOf(word)] ?? flat);
  if (!node) throw new TclError(`there is no node with ${what} ${word}`);
  return node;
}

/** The link on which a node forwards to an address. */
function firstHop(context: NsContext, args: Value[]): LinkObject {
  checkArgs(args, 2, 2, "get-link address destination");
  const [from, to] = args.map((word) => nodeWith("address", context, toText(word)));
  const link = context.links[context.engine.links.routing.entry(from.id, to.id).links.at(0)?.id ?? -1];
  if (!link) throw new TclError(`there is no route from node ${from.id} to node ${to.id}`);
  return link;
}

function wireSetter(method: string, variable: string): Method<NsObject> {
  return ({ context }, args) => {
    checkArgs(args, 3, 4, `${method} node1 node2 ${method} ?duplex?`);
    const [first, second] = [nodeOf(context, args[0]), nodeOf(context, args[1])];
    findLink(first, second)?.wire.setVariable(variable, args[2]);
    if (toText(args[3] ?? "") === "duplex") findLink(second, first)?.wire.setVariable(variable, args[2]);
  };
}

function makeAgent(context: NsContext, type: Value, flowId: Value): Endpoint {
  const agent = context.objects.make(`Agent/${toText(type)}`);
  if (!(agent instanceof Endpoint)) throw new TclError(`${agent.className} cannot be attached to a node`);
  agent.setVariable("fid_", flowId);
  return agent;
}

/** A script's own version of a step also serves the methods that ns-2 builds from that step. */
function attach(node: NodeObject, agent: Endpoint): void {
  if (node.hasScriptMethod("attach")) node.call("attach", agent.handle);
  else node.attach(agent);
}

function attachPair(simulator: NsObject, args: Value[]): [Endpoint, Endpoint] {
  const { context } = simulator;
  checkArgs(args, 5, 5, "create-connection sourceType sourceNode sinkType sinkNode flowId");
  const source = makeAgent(context, args[0], args[4]);
  const sink = makeAgent(context, args[2], args[4]);
  for (const [node, agent] of [
    [args[1], source],
    [args[3], sink],
  ] as const) {
    if (simulator.hasScriptMethod("attach-agent")) simulator.call("attach-agent", node, agent.handle);
    else attach(nodeOf(context, node), agent);
  }
  return [source, sink];
}

function connect([source, sink]: [Endpoint, Endpoint]): [Endpoint, Endpoint] {
  source.connectTo(sink);
  sink.connectTo(source);
  return [source, sink];
}

function createConnection(simulator: NsObject, args: Value[]): [Endpoint, Endpoint] {
  const pair = attachPair(simulator, args);
  if (!simulator.hasScriptMethod("connect")) return connect(pair);
  simulator.call("connect", pair[0].handle, pair[1].handle);
  return pair;
}

function pairOf(context: NsContext, args: Value[], method: string): [Endpoint, Endpoint] {
  checkArgs(args, 2, 2, `${method} source sink`);
  const pair: [Endpoint, Endpoint] = [endpointOf(context, args[0]), endpointOf(context, args[1])];
  if (!pair[1].agent.node) context.warn("the second agent is not attached yet, so the first has nowhere to send");
  return pair;
}

export const SIMULATOR_BUILDING = nsClass<NsObject>({
  name: "Simulator",
  arrays: {
    Node_: { items: ({ context }) => context.nodes, keyOf: (node: NodeObject) => String(node.id) },
    link_: { items: ({ context }) => context.links, keyOf: endsOf },
  },
  methods: {
    node(simulator, args) {
      const { context } = simulator;
      const { objects } = context;
      if (!context.isMulticast && objects.classVariable("Simulator", "EnableMcast_") !== undefined) {
        context.warn("EnableMcast_ is an old way to say: new Simulator -multicast on");
        simulator.call("multicast");
      }
      return objects.make(toText(objects.classVariable("Simulator", "node_factory_") ?? "Node"), args);
    },
    "simplex-link": ({ context }, args) => drawnList(makeLink(context, args)),
    "duplex-link": makeDuplexLink,
    "simplex-link-op"({ context }, args) {
      checkArgs(args, 3, Infinity, "simplex-link-op node1 node2 operation ?arg ...?");
      return operate(linkOf(context, args[0], args[1]), args);
    },
    "duplex-link-op"({ context }, args) {
      checkArgs(args, 3, Infinity, "duplex-link-op node1 node2 operation ?arg ...?");
      operate(linkOf(context, args[0], args[1]), args);
      return operate(linkOf(context, args[1], args[0]), args);
    },
    link({ context }, args) {
      checkArgs(args, 2, 2, "link node1 node2");
      const [from, to] = args.map((word) => nodeByHandleOrId(context, word));
      return from && to && findLink(from, to);
    },
    "queue-limit"({ context }, args) {
      checkArgs(args, 3, 3, "queue-limit node1 node2 limit");
      linkOf(context, args[0], args[1]).queue.setVariable("limit_", args[2]);
    },
    cost({ context }, args) {
      checkArgs(args, 3, 3, "cost node1 node2 cost");
      return linkOf(context, args[0], args[1]).call("cost", args[2]);
    },
    delay: wireSetter("delay", "delay_"),
    bandwidth: wireSetter("bandwidth", "bandwidth_"),
    "attach-agent"({ context }, args) {
      checkArgs(args, 2, 2, "attach-agent node agent");
      attach(nodeOf(context, args[0]), endpointOf(context, args[1]));
    },
    "detach-agent"({ context }, args) {
      checkArgs(args, 2, 2, "detach-agent node agent");
      nodeOf(context, args[0]).detach(endpointOf(context, args[1]));
    },
    connect: ({ context }, args) => connect(pairOf(context, args, "connect"))[0],
    "simplex-connect"({ context }, args) {
      const [source, sink] = pairOf(context, args, "simplex-connect");
      source.connectTo(sink);
      return source;
    },
    "create-connection": (simulator, args) => createConnection(simulator, args)[0],
    "create-highspeed-connection": (simulator, args) => createConnection(simulator, args)[0],
    "create-connection-list": (simulator, args) => handleList(createConnection(simulator, args)),
    "create-tcp-connection": (simulator, args) => handleList(attachPair(simulator, args)),
    "create-connection-listen"(simulator, args) {
      const [source, sink] = createConnection(simulator, args);
      sink.call("listen");
      return source;
    },
    "get-number-of-nodes": ({ context }) => context.nodes.length,
    "get-node-by-id": ({ context }, args) => nodeWith("id", context, onlyWord(args, "get-node-by-id id")),
    "get-node-by-addr": ({ context }, args) => nodeWith("address", context, onlyWord(args, "get-node-by-addr address")),
    "get-node-id-by-addr": ({ context }, args) =>
      nodeWith("address", context, onlyWord(args, "get-node-id-by-addr address")).id,
    "get-link": ({ context }, args) => firstHop(context, args).wire,
    "get-queue": ({ context }, args) => firstHop(context, args).queue,
    "all-nodes-list": ({ context }) => handleList(context.nodes),
    "all-links-list": ({ context }) => handleList(inHashOrder(currentLinks(context), endsOf)),
  },
});
