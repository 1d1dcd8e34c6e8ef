import { addNode, type NetworkNode } from "../../network/topology.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { type NsContext, unsupported } from "../context.js";
import { checkRoom, MAX_NODES } from "../limits.js";
import { Simulators } from "../simulator/simulators.js";
import { nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";
import { readInt } from "../tables/units.js";
import { onlyWord } from "../tables/arguments.js";
import { APPEARANCE_METHODS, colourOf, type Drawn, setAttribute } from "../tracing/appearance.js";
import { type Endpoint, endpointOf } from "./endpoint.js";

/** ns-2 gives each node a routing module and a classifier. */
const HIDDEN_OBJECTS = 2;
const HIDDEN_MULTICAST_OBJECTS = 4;

export class NodeObject extends NsObject implements Drawn {
  readonly node: NetworkNode;
  /** In the order in which they were attached. */
  readonly endpoints: Endpoint[] = [];
  attributes: Record<string, string> | undefined = undefined;
  /** No port below this is free. */
  private lowestFreePort = 0;
  private entryObject: NsObject | undefined = undefined;

  constructor(birth: Birth, address?: string) {
    super(birth);
    const { network, nodes, objects } = this.context;
    checkRoom(nodes.length, MAX_NODES, "nodes");
    this.node = addNode(network);
    nodes[this.node.id] = this;
    objects.skipHandles(HIDDEN_OBJECTS + (this.context.isMulticast ? HIDDEN_MULTICAST_OBJECTS : 0));
    if (address?.includes(".")) network.routing.addresses[this.id] = address;
    if (readInt(objects.classVariable("Node", "multiPath_") ?? 0) !== 0) network.routing.multipathNodes.add(this.id);
  }

  get id(): number {
    return this.node.id;
  }

  get address(): Value {
    return this.context.network.routing.addresses[this.id] ?? this.id;
  }

  /** Its classifier, which scripts pass around. It has nothing to edit. */
  get entry(): NsObject {
    return (this.entryObject ??= new NsObject(this.context.objects.birth("Classifier", this.serial + HIDDEN_OBJECTS)));
  }

  /** A LAN takes a node's id, but nam's header has it after the links. */
  get isLan(): boolean {
    return false;
  }

  namPrefix(time: string): string {
    return `n -t ${time} -s ${this.id}`;
  }

  /** Its part of nam's header. */
  namLines(): string[] {
    const colour = colourOf(this);
    const look = `-v ${this.attributes?.SHAPE ?? "circle"} -c ${colour} -i ${colour}`;
    const [x, y, z] = ["X_", "Y_", "Z_"].map((name) => this.context.objects.scriptVariable(this, name));
    let place = "";
    if (x !== undefined && y !== undefined) {
      place = ` -x ${toText(x)} -y ${toText(y)}${z === undefined ? "" : ` -Z ${toText(z)}`}`;
    }
    return [`n -t * -a ${toText(this.address)} -s ${this.id} -S UP ${look}${place}`];
  }

  attach(endpoint: Endpoint, port = this.freePort()): void {
    const { agents } = this.node;
    // The node's first agent brings a port classifier with it.
    if (agents.length === 0) this.context.objects.skipHandles(1);
    agents[port] = endpoint.agent;
    this.endpoints.push(endpoint);
    endpoint.agent.node = this.node;
    endpoint.agent.port = port;
    endpoint.edited();
  }

  /** As in ns-2, the agent's port is emptied on this node even if the agent is attached to another. */
  detach(endpoint: Endpoint): void {
    const { agent } = endpoint;
    const index = this.endpoints.lastIndexOf(endpoint);
    if (index >= 0) this.endpoints.splice(index, 1);
    else this.context.warn(`the agent to be detached is not attached to node ${this.id}`, "detach-agent");
    const displaced = this.node.agents[agent.port];
    if (displaced) {
      this.node.agents[agent.port] = undefined;
      this.lowestFreePort = Math.min(this.lowestFreePort, agent.port);
    }
    agent.node = undefined;
    endpoint.edited();
    if (displaced && displaced !== agent && this.context.isRunning) this.context.engine.agents.agentChanged(displaced);
  }

  private freePort(): number {
    while (this.node.agents[this.lowestFreePort]) this.lowestFreePort++;
    return this.lowestFreePort;
  }
}

export function nodeOf(context: NsContext, handle: Value): NodeObject {
  return context.expect(handle, NodeObject, "a node");
}

export function handleList(objects: readonly NsObject[]): string {
  return objects.map((object) => toText(object.handle)).join(" ");
}

function neighboursOf({ context, node }: NodeObject): NodeObject[] {
  return node.outgoing.map((link) => context.nodes[link.to.id]);
}

/** These change only how ns-2 stores its routes, or are switched on by other calls too. */
const ROUTING_MODULES = ["Base", "VC", "Hier", "Mcast", "Manual"];
const MAX_PORT = 2 ** 22;

function portOf(value: Value): number {
  const port = readInt(value);
  if (port < 0 || port > MAX_PORT) throw new TclError(`a port must be from 0 to ${MAX_PORT}, not ${toText(value)}`);
  return port;
}

function markLine(node: NodeObject, name: string): string {
  return `m -t ${node.context.traces.nowText} -s ${node.id} -n ${name} ${node.attributes?.[`MARK ${name}`]}`;
}

export const NODE_CLASS = nsClass<NodeObject>({
  name: "Node",
  create: (birth, args) => new NodeObject(birth, args.length > 0 ? toText(args[0]) : undefined),
  defaults: { multiPath_: 0, rtagent_port_: 255 },
  classFields: { nn_: (context) => context.nodes.length },
  classMethods: {
    "enable-module"(_context, args) {
      const name = onlyWord(args, "enable-module name");
      if (!ROUTING_MODULES.includes(name)) throw unsupported(`the node module ${name}`, name);
    },
    "disable-module": () => undefined,
    expandaddr: () => undefined,
  },
  fields: {
    classifier_: (node) => node.entry,
    ns_: ({ context }) => context.part(Simulators).current,
    id_: (node) => node.id,
    // ns-2 counts only the route to the node's own agents, as static routes go in by another way.
    rtsize_: ({ node }) => Number(node.agents.length > 0),
    address_: (node) => node.address,
    agents_: (node) => handleList(node.endpoints),
    neighbor_: (node) => handleList(neighboursOf(node)),
  },
  methods: {
    ...APPEARANCE_METHODS,
    id: (node) => node.id,
    entry: (node) => node.entry,
    "get-shape": (node) => node.attributes?.SHAPE,
    // A node learns of its neighbours from its links.
    "add-neighbor": () => undefined,
    nodeid: (node) => node.id,
    "node-addr": (node) => node.address,
    "address?": (node) => node.address,
    "is-lan?": (node) => Number(node.isLan),
    neighbors: (node) => handleList(neighboursOf(node)).split(" ").sort().join(" "),
    "is-neighbor": (node, args) => Number(neighboursOf(node).includes(nodeOf(node.context, args[0] ?? ""))),
    agent: (node, args) => node.endpoints.find(({ agent }) => agent.port === readInt(onlyWord(args, "agent port"))),
    attach(node, args) {
      checkArgs(args, 1, 2, "attach agent ?port?");
      node.attach(endpointOf(node.context, args[0]), toText(args[1] ?? "") === "" ? undefined : portOf(args[1]));
    },
    detach(node, args) {
      checkArgs(args, 1, 2, "detach agent ?nullagent?");
      node.detach(endpointOf(node.context, args[0]));
    },
    reset(node) {
      for (const endpoint of node.endpoints) endpoint.call("reset");
    },
    shape: (node, args) => setAttribute(node, "SHAPE", onlyWord(args, "shape shape")),
    color(node, args) {
      const colour = onlyWord(args, "color color");
      const { traces, isRunning } = node.context;
      const old = colourOf(node);
      const change = `-S COLOR -c ${colour} -o ${old} -i ${colour} -I ${old}`;
      if (isRunning) traces.nam?.writeLine(`${node.namPrefix(traces.shortNowText)} ${change}`);
      setAttribute(node, "COLOR", colour);
    },
    "add-mark"(node, args) {
      checkArgs(args, 2, 3, "add-mark name color ?shape?");
      const [name, colour, shape = "circle"] = args.map(toText);
      setAttribute(node, `MARK ${name}`, `-c ${colour} -h ${shape}`);
      node.context.traces.nam?.writeLine(markLine(node, name));
    },
    "delete-mark"(node, args) {
      const name = onlyWord(args, "delete-mark name");
      if (node.attributes?.[`MARK ${name}`]) node.context.traces.nam?.writeLine(`${markLine(node, name)} -X`);
    },
  },
});
