import { checkArgs, TclError } from "../../tcl/errors.js";
import type { Value } from "../../tcl/values/value.js";
import { AgentObject } from "../agents/agent.js";
import { UdpObject } from "../agents/datagram.js";
import { SenderObject } from "../agents/sender.js";
import { countOf } from "../agents/tcp.js";
import { TwoWayObject } from "../agents/two-way.js";
import { nsClass } from "../tables/ns-class.js";
import { NsObject } from "../tables/ns-object.js";
import { int } from "../tables/variables.js";

/** What ns-2's old sources take for "without end", and the engine's own such limit. */
export const OLD_ENDLESS_PACKETS = 2 ** 28;
const ENDLESS_PACKETS = 2 ** 30;

export class ApplicationObject extends NsObject {
  attached: AgentObject | undefined = undefined;
  private isStarted = false;

  get agentObject(): AgentObject {
    if (this.attached) return this.attached;
    throw new TclError(`this ${this.className} has no agent`, { hint: "give it one with attach-agent" });
  }

  attach(agent: AgentObject): void {
    this.attached = agent;
    this.listen();
  }

  /** As in ns-2, the script's `recv` is called only once the application has been started. */
  start(): void {
    this.isStarted = true;
    const { attached } = this;
    if (attached instanceof UdpObject && this.hasScriptMethod("resume")) attached.sentAll = () => this.call("resume");
    else if (attached instanceof TwoWayObject && this.hasScriptMethod("resume"))
      this.context.warn(`an ${attached.className} does not call its application's resume; use done_data`);
    this.listen();
  }

  stop(): void {}

  protected listen(): void {
    if (this.isStarted && this.hasScriptMethod("recv"))
      this.attached?.deliverTo((bytes) => void this.call("recv", bytes));
  }
}

export function attachAgent(application: ApplicationObject, args: Value[]): void {
  checkArgs(args, 1, 1, "attach-agent agent");
  application.attach(application.context.expect(args[0], AgentObject, "an agent"));
}

const PRODUCING = {
  produce: ({ agentObject }: ApplicationObject, args: Value[]) => agentObject.advance(countOf(args, "produce packets")),
  producemore: ({ agentObject }: ApplicationObject, args: Value[]) =>
    agentObject.advance(countOf(args, "producemore packets"), true),
};

function startOldFtp({ agentObject, settings }: ApplicationObject): void {
  const packets = settings.number("maxpkts_");
  if (packets < OLD_ENDLESS_PACKETS || !(agentObject instanceof SenderObject)) return agentObject.advance(packets);
  agentObject.advance(ENDLESS_PACKETS);
  agentObject.endlessShortfallPackets = ENDLESS_PACKETS - packets;
}

export const BASIC_APPLICATION_CLASSES = [
  nsClass<ApplicationObject>({
    name: "Application",
    create: (birth) => new ApplicationObject(birth),
    methods: {
      "attach-agent": attachAgent,
      agent: (application) => application.agentObject,
      start: (application) => application.start(),
      stop: (application) => application.stop(),
      send: ({ agentObject }, args) => agentObject.send(countOf(args, "send bytes")),
    },
  }),
  nsClass<ApplicationObject>({
    name: "Application/FTP",
    superclass: "Application",
    methods: {
      ...PRODUCING,
      start: ({ agentObject }) => agentObject.send(-1),
      stop({ agentObject }) {
        agentObject.advance(0);
        agentObject.close();
      },
    },
  }),
  nsClass<ApplicationObject>({
    name: "Source/FTP",
    superclass: "Application",
    variables: { maxpkts_: int(OLD_ENDLESS_PACKETS) },
    fields: { agent_: (application) => application.agentObject },
    fieldWriters: { agent_: attachAgent },
    methods: {
      ...PRODUCING,
      attach: attachAgent,
      start: startOldFtp,
      stop: ({ agentObject }) => agentObject.advance(0),
    },
  }),
];
