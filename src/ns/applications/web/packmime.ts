import { Timer } from "../../../network/clock.js";
import { TclError, toText, type Value } from "../../../tcl/index.js";
import { formatF } from "../../../tcl/values/float-text.js";
import { list } from "../../../tcl/values/list.js";
import { TwoWayObject } from "../../agents/two-way.js";
import type { Output } from "../../context.js";
import { variableOf } from "../../random/variables.js";
import { onlyWord } from "../../tables/arguments.js";
import { type Method, nsClass } from "../../tables/ns-class.js";
import { NsObject } from "../../tables/ns-object.js";
import { readInt, readReal } from "../../tables/units.js";
import { type NodeObject, nodeOf } from "../../topology/node.js";
import { type Exchange, HttpModel, MODEL_OF_VARIABLE, type VariableName } from "./http-model.js";

type Ends = readonly [client: TwoWayObject, server: TwoWayObject];
type LogName = "outfile" | "samples-outfile" | "filesz-outfile";

/** Opens FullTcp connections between pairs of nodes, and plays the model's exchanges on each. */
class PackMimeObject extends NsObject {
  readonly model = new HttpModel();
  readonly nodes = { client: [] as NodeObject[], server: [] as NodeObject[] };
  readonly logs: Partial<Record<LogName, Output>> = {};
  /** The server's agent, by the client's. */
  readonly open = new Map<TwoWayObject, TwoWayObject>();
  tcpType = "Reno";
  warmUpSeconds = 0;
  isStarted = false;
  lastFlowId = -1;
  finishedExchanges = 0;
  private readonly spareAgents: TwoWayObject[] = [];
  private readonly timer = new Timer(() => this.tick());

  start(): void {
    const [clients, servers] = [this.nodes.client.length, this.nodes.server.length];
    if (clients !== servers || clients === 0)
      throw new TclError(`PackMime needs pairs of nodes, but has ${clients} clients and ${servers} servers`);
    this.isStarted = true;
    this.model.prepare(this.context);
    this.context.clock.scheduleIn(this.timer, 0);
  }

  recycle(client: TwoWayObject): void {
    const server = this.open.get(client);
    if (!server) return;
    this.open.delete(client);
    for (const agent of [client, server]) agent.call("reset");
    this.spareAgents.push(client, server);
  }

  /** Once stopped, it looks in each second until the last connection has closed. */
  private tick(): void {
    if (this.isStarted) this.connect();
    else if (this.open.size === 0) return;
    this.context.clock.scheduleIn(this.timer, this.isStarted ? this.model.draw("flow_arrive") : 1);
  }

  private connect(): void {
    const [client, server] = [this.takeAgent(), this.takeAgent()];
    const flowId = ++this.lastFlowId;
    const pair = (flowId + 1) % this.nodes.client.length;
    this.nodes.server[pair].attach(server);
    this.nodes.client[pair].attach(client);
    for (const agent of [server, client]) this.call("setup-tcp", agent.handle, flowId);
    client.connectTo(server);
    server.connectTo(client);
    server.call("listen");
    this.open.set(client, server);
    this.after(0, () => this.exchange([client, server], this.model.planConnection()));
  }

  private takeAgent(): TwoWayObject {
    const { context, spareAgents, tcpType } = this;
    return spareAgents.shift() ?? context.expect(this.call("alloc-tcp", tcpType), TwoWayObject, "a FullTcp agent");
  }

  private exchange(ends: Ends, [exchange, ...later]: Exchange[]): void {
    const [client, server] = ends;
    const { clock } = this.context;
    let askedSeconds = clock.nowSeconds;
    const finish = (lateSeconds: number): void => {
      if (later.length > 0) this.after(later[0].gapSeconds - lateSeconds, () => this.exchange(ends, later));
      const milliseconds = 1000 * (clock.nowSeconds - lateSeconds - askedSeconds);
      if (askedSeconds >= this.warmUpSeconds) this.log("outfile", server, exchange, milliseconds);
      this.finishedExchanges++;
    };
    this.log("samples-outfile", server, exchange);
    client.sendMessage(exchange.requestBytes, "", (lateSeconds) => {
      const waitSeconds = this.model.draw("server_delay") - lateSeconds;
      askedSeconds -= Math.min(0, waitSeconds);
      this.after(waitSeconds, () => {
        this.log("filesz-outfile", server, exchange);
        server.sendMessage(exchange.responseBytes, later.length > 0 ? "" : "MSG_EOF", finish);
      });
    });
  }

  private log(name: LogName, { agent }: TwoWayObject, exchange: Exchange, milliseconds?: number): void {
    const output = this.logs[name];
    if (!output) return;
    const column = (value: Value, width: number): string => toText(value).padEnd(width);
    const sizes = [exchange.requestBytes, exchange.responseBytes].map((bytes) => column(bytes, 10));
    const address = `${toText(this.context.nodes[agent.node!.id].address)}.${column(agent.port, 6)}`;
    const rest =
      milliseconds === undefined
        ? [address]
        : [column(formatF(milliseconds, 3), 10), address, column(this.open.size, 7)];
    output.writeLine([column(formatF(this.context.clock.nowSeconds, 6), 11), ...sizes, ...rest].join(" "));
  }

  private after(seconds: number, action: () => void): void {
    this.context.clock.scheduleIn(new Timer(action), Math.max(0, seconds));
  }
}

type Methods = Record<string, Method<PackMimeObject>>;

function setter(name: string, take: (generator: PackMimeObject, word: string) => unknown): Methods {
  return { [`set-${name}`]: (generator, args) => void take(generator, onlyWord(args, `set-${name} value`)) };
}

const SETTERS = Object.assign(
  setter("TCP", (generator, word) => (generator.tcpType = word)),
  setter("rate", ({ model }, word) => (model.connectionsPerSecond = readReal(word))),
  setter("run", ({ model }, word) => (model.substream = readInt(word))),
  setter("warmup", (generator, word) => (generator.warmUpSeconds = readInt(word))),
  setter("ID", () => undefined),
  setter("debug", ({ context }, word) => readInt(word) > 0 && context.warn("PackMime prints no debugging lines")),
  ...(["client", "server"] as const).map((role) =>
    setter(role, ({ context, nodes }, word) => nodes[role].push(nodeOf(context, word))),
  ),
  ...(["outfile", "samples-outfile", "filesz-outfile"] as const).map((name) =>
    setter(name, ({ context: { script }, logs }, path) => {
      logs[name] = script.output(script.evaluate(list(["open", path, "w"])));
    }),
  ),
  ...(Object.keys(MODEL_OF_VARIABLE) as VariableName[]).map((name) =>
    setter(name, ({ context, model }, word) => {
      const variable = variableOf(context, word);
      model.variables[name] = () => variable.draw();
    }),
  ),
) as Methods;

function report({ context }: NsObject, count: number, output?: Output): void {
  (output ?? context.script.output("stderr")).write(`${count} `);
}

export const PACKMIME_CLASS = nsClass<PackMimeObject>({
  name: "PackMimeHTTP",
  create: (birth) => new PackMimeObject(birth),
  methods: {
    ...SETTERS,
    client: SETTERS["set-client"],
    server: SETTERS["set-server"],
    rate: SETTERS["set-rate"],
    start: (generator) => generator.start(),
    stop: (generator) => void (generator.isStarted = false),
    "set-1.1": ({ model }) => void (model.mayPersist = true),
    "set-http-1.1": ({ model }) => void (model.mayPersist = true),
    "no-pm-persistent-reqsz": ({ model }) => void (model.followsFirst.req = false),
    "no-pm-persistent-rspsz": ({ model }) => void (model.followsFirst.rsp = false),
    "get-pairs": (generator) => generator.finishedExchanges,
    "active-connections": (generator) => report(generator, generator.open.size, generator.logs.outfile),
    "total-connections": (generator) => report(generator, generator.lastFlowId),
    now: ({ context }) => formatF(context.clock.nowSeconds, 6),
    "alloc-tcp"({ context }, args) {
      const type = onlyWord(args, "alloc-tcp type");
      return context.objects.make(`Agent/TCP/FullTcp${type === "Reno" ? "" : `/${type}`}`);
    },
    "setup-tcp"(generator, [handle = "", flowId = 0]) {
      const agent = generator.context.expect(handle, TwoWayObject, "a FullTcp agent");
      agent.setVariable("fid_", flowId);
      agent.onceDone = () => generator.call("done", handle);
    },
    done: (generator, args) => generator.call("recycle", ...args),
    recycle: (generator, [handle = ""]) =>
      generator.recycle(generator.context.expect(handle, TwoWayObject, "a FullTcp agent")),
  },
});
