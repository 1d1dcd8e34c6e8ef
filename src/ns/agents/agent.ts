import type { AgentCommand } from "../../network/agent-control.js";
import type { Agent, AgentListener, ReceiverState } from "../../network/agents.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { Output } from "../context.js";
import { checkRoom, MAX_AGENTS } from "../limits.js";
import { nsClass } from "../tables/ns-class.js";
import type { Birth, NsObject } from "../tables/ns-object.js";
import { readInt } from "../tables/units.js";
import { alias, bool, inert, int, live, unmodelled } from "../tables/variables.js";
import { addressOf, Endpoint } from "../topology/endpoint.js";
import { onlyWord } from "../tables/arguments.js";

/** The fields that every kind of agent starts with. */
type AgentStart = Omit<Agent, "kind">;

/** An agent as a script sees it. It is also what the engine calls back. */
export abstract class AgentObject<Kind extends Agent = Agent> extends Endpoint implements AgentListener {
  readonly agent: Kind;
  /** Set only while an application of the script's wants to hear of each arrival. */
  received?: (bytes: number) => void;

  constructor(birth: Birth, complete: (start: AgentStart) => Kind) {
    super(birth);
    const { agents } = this.context.network;
    const { settings } = birth;
    checkRoom(agents.length, MAX_AGENTS, "agents");
    this.agent = complete({
      id: agents.length,
      node: undefined,
      port: -1,
      destinationNode: -1,
      destinationPort: -1,
      flowId: settings.number("fid_") || settings.number("class_"),
      hopLimit: settings.number("ttl_"),
      wantsPackets: settings.flag("packet_level_"),
      listener: this,
    });
    agents.push(this.agent);
  }

  /** Whether an application can hand it data. */
  get carriesData(): boolean {
    return false;
  }

  get arrivals(): Readonly<ReceiverState> {
    return this.context.engine.agents.receiverState(this.agent);
  }

  /** A message from an application; -1 bytes is endless data. */
  send(_bytes: number): void {}

  /** FTP's `produce`, or with `isRelative` its `producemore`. */
  advance(_packets: number, _isRelative = false): void {
    throw new TclError(`an ${this.className} has no window to advance; FTP needs a TCP sender`);
  }

  close(): void {}

  /** A generator is about to send messages of this size. */
  expectMessages(_bytes: number): void {}

  /** Names the file for traced variables. */
  traceInto(_output: Output): void {}

  /** Passes arrivals on to an application. */
  deliverTo(received: (bytes: number) => void): void {
    this.received = received;
    this.edited();
  }

  protected command(command: AgentCommand): void {
    this.context.engine.agents.command(this.agent, command);
  }

  /** Where ns-2 dies in its classifier, says what the script has left out. */
  checkCanSend(destinationNode = this.agent.destinationNode): void {
    if (this.agent.port < 0) throw new TclError(`an ${this.className} sends, but is not attached to a node`);
    if (destinationNode === -1) throw new TclError(`an ${this.className} sends, but is not connected`);
    if (this.context.isRunning) return;
    throw new TclError(`an ${this.className} sends before the simulation runs`, { hint: "schedule it with $ns at" });
  }
}

/** Whether the script has set `packet_level_` on any agent. */
export class PacketLevel {
  isSet = false;
}

type NumberField = "destinationNode" | "destinationPort" | "flowId" | "hopLimit";

function field(initial: number, name: NumberField): ReturnType<typeof live<AgentObject>> {
  return live<AgentObject>(
    int(initial),
    ({ agent }) => agent[name],
    (object, value) => {
      object.agent[name] = value;
      object.edited();
    },
  );
}

function attachFile(object: AgentObject, args: Value[]): void {
  checkArgs(args, 1, 1, "attach channel");
  object.traceInto(object.context.script.output(args[0]));
}

function attachNew(prefix: string): (object: AgentObject, args: Value[]) => NsObject {
  return (object, args) => {
    const application = object.context.objects.make(`${prefix}/${onlyWord(args, "attach-app type")}`);
    application.call("attach-agent", object.handle);
    return application;
  };
}

function sendMethod(object: AgentObject, args: Value[]): void {
  checkArgs(args, 1, 2, "send bytes");
  object.send(readInt(args[0]));
}

function ignoreTrace(object: AgentObject, args: Value[]): void {
  checkArgs(args, 1, 2, "trace variable");
  object.context.warn(`${object.className} has no variable "${toText(args[0])}" that can be traced`);
}

/** ns-2 still takes a group's address in this form, with a notice, and ends the run at any other. */
function setOldDestination(object: AgentObject, [address = ""]: Value[]): void {
  const stdout = object.context.script.output("stdout");
  stdout.writeLine(`Warning dst_ is no longer being supported in NS. dst_ ${toText(address)}`);
  stdout.writeLine("Use dst_addr_ and dst_port_ instead");
  if (!(Number(toText(address)) >= 2 ** 30))
    throw new TclError("dst_ takes only a group's address", { hint: "use $ns connect" });
  object.setVariable("dst_addr_", address);
  object.setVariable("dst_port_", 0);
}

export const AGENT_CLASS = nsClass<AgentObject>({
  name: "Agent",
  variables: {
    agent_addr_: live<AgentObject>(int(-1), ({ agent }) => addressOf(agent)),
    agent_port_: live<AgentObject>(int(-1), ({ agent }) => agent.port),
    dst_addr_: field(-1, "destinationNode"),
    dst_port_: field(-1, "destinationPort"),
    fid_: field(0, "flowId"),
    class_: alias("fid_", 0),
    ttl_: field(32, "hopLimit"),
    prio_: unmodelled(int(0)),
    flags_: inert(int(0)),
    debug_: inert(bool(false)),
    packet_level_: live<AgentObject>(
      bool(0),
      ({ agent }) => Number(agent.wantsPackets),
      (object, value) => {
        object.agent.wantsPackets = value !== 0;
        object.context.part(PacketLevel).isSet = true;
        object.edited();
      },
    ),
  },
  fields: { node_: ({ agent, context }) => agent.node && context.nodes[agent.node.id], dst_: () => undefined },
  fieldWriters: { dst_: setOldDestination },
  methods: {
    port: ({ agent }) => agent.port,
    connect: setOldDestination,
    "dst-port": ({ agent }) => agent.destinationPort,
    nodeid({ agent, className }) {
      if (agent.node === undefined) throw new TclError(`this ${className} is not attached to a node`);
      return agent.node.id;
    },
    "attach-app": attachNew("Application"),
    "attach-source": attachNew("Source"),
    attach: attachFile,
    "attach-trace": attachFile,
    trace: ignoreTrace,
    tracevar: ignoreTrace,
    send: sendMethod,
    sendmsg: sendMethod,
    close: (object) => object.close(),
    listen() {},
    reset() {},
  },
});
