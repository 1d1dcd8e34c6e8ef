import { checkArgs, TclError, toText, type Value } from "../../../tcl/index.js";
import { checkRoom, MAX_AGENTS } from "../../limits.js";
import { variableOf } from "../../random/variables.js";
import { onlyWord } from "../../tables/arguments.js";
import { type Method, nsClass } from "../../tables/ns-class.js";
import { NsObject } from "../../tables/ns-object.js";
import { readInt, readReal } from "../../tables/units.js";
import { bool, inert, int, unmodelled } from "../../tables/variables.js";
import { type NodeObject, nodeOf } from "../../topology/node.js";
import { Pages, Session } from "./sessions.js";
import { TRANSFER_METHODS } from "./transfers.js";
import { WebServer } from "./web-server.js";

class PagePoolObject extends NsObject {
  clients: { node?: NodeObject }[] = [];
  servers: WebServer[] = [];
  sessions: (Session | undefined)[] = [];
  readonly sparePairs: Value[][] = [];

  createSession([index, pageCount, startTime, ...variables]: Value[]): void {
    const { context } = this;
    const id = indexIn(this.sessions, index, "session");
    if (this.sessions[id]) throw new TclError(`session ${id} exists already`);
    const client = this.pick(this.clients, "client").handle;
    const [pageGapSeconds, objectsPerPage, objectGapSeconds, objectPackets] = variables.map((word) =>
      variableOf(context, word),
    );
    this.sessions[id] = new Session(context, {
      id,
      pageCount: Math.trunc(readReal(pageCount)),
      pageGapSeconds,
      objectsPerPage,
      objectGapSeconds,
      objectPackets,
      pickServer: () => this.pick(this.servers, "server"),
      request: (objectId, pageId, server, packets) =>
        this.call("launch-req", objectId, pageId, client, server.handle, ...this.takePair(), packets),
      log: (line) => {
        if (this.settings.flag("debug_")) context.script.output("stdout").writeLine(line);
      },
    });
    this.sessions[id].startPageIn(readReal(startTime));
  }

  serverAt(nodeId: number): WebServer {
    const server = this.servers.find(({ node }) => node?.id === nodeId);
    if (!server) throw new TclError(`node ${nodeId} is not a server of this pool`);
    return server;
  }

  private takePair(): Value[] {
    const makers = ["alloc-tcp", this.settings.flag("fulltcp_") ? "alloc-tcp" : "alloc-tcp-sink"];
    return this.sparePairs.pop() ?? makers.map((method) => this.call(method));
  }

  private pick(hosts: readonly { node?: NodeObject }[], role: string): NodeObject {
    const index = Math.floor(hosts.length * this.context.defaultRandom.uniform());
    const node = hosts.at(index)?.node;
    if (!node) throw new TclError(`this pool has no ${role} ${index}`, { hint: `give it one with set-${role}` });
    return node;
  }
}

function indexIn(slots: readonly unknown[], word: Value, role: string): number {
  const index = readInt(word);
  if (index >= 0 && index < slots.length) return index;
  throw new TclError(`there is no ${role} ${toText(word)}: set-num-${role} allows ${slots.length}`);
}

function slots<T>(args: Value[], role: string, fill: () => T): T[] {
  const length = readInt(onlyWord(args, `set-num-${role} count`));
  checkRoom(length - 1, MAX_AGENTS, `${role}s`);
  return Array.from({ length }, fill);
}

function placing(role: "client" | "server"): Method<PagePoolObject> {
  return (pool, args) => {
    checkArgs(args, 2, 2, `set-${role} index node`);
    const hosts = pool[`${role}s`];
    hosts[indexIn(hosts, args[0], role)].node = nodeOf(pool.context, args[1]);
  };
}

function tuning(name: string, field: "mode" | "packetsPerSecond" | "jobLimit"): Method<PagePoolObject> {
  return (pool, args) => {
    checkArgs(args, 1, 2, `set-server-${name} ?nodeId? ${name}`);
    const servers = args.length === 1 ? pool.servers : [pool.serverAt(readInt(args[0]))];
    for (const server of servers) server[field] = readInt(args.at(-1)!);
  };
}

export const PAGE_POOL_CLASSES = [
  nsClass({ name: "PagePool" }),
  nsClass<PagePoolObject>({
    name: "PagePool/WebTraf",
    superclass: "PagePool",
    create: (birth) => new PagePoolObject(birth),
    variables: {
      debug_: bool(false),
      fulltcp_: int(0),
      dont_recycle_: int(0),
      recycle_page_: inert(int(1)),
      enable_conn_timer_: unmodelled(int(0)),
    },
    defaults: {
      TCPTYPE_: "Reno",
      TCPSINKTYPE_: "TCPSink",
      FID_ASSIGNING_MODE_: 0,
      FLOW_SIZE_OPS_: 0,
      FLOW_SIZE_TH_: 15,
      VERBOSE_: 0,
      req_trace_: 0,
      resp_trace_: 0,
      avg_waiting_time_: 30,
    },
    methods: {
      ...TRANSFER_METHODS,
      "set-num-client": (pool, args) => void (pool.clients = slots(args, "client", () => ({}))),
      "set-num-server": (pool, args) =>
        void (pool.servers = slots(args, "server", () => new WebServer(pool.context.clock))),
      "set-num-session": (pool, args) => void (pool.sessions = slots(args, "session", () => undefined)),
      "set-client": placing("client"),
      "set-server": placing("server"),
      "set-server-mode": tuning("mode", "mode"),
      "set-server-rate": tuning("rate", "packetsPerSecond"),
      "set-server-qlimit": tuning("qlimit", "jobLimit"),
      "set-interPageOption"({ sessions }, args) {
        const waitsForPage = readInt(onlyWord(args, "set-interPageOption option")) !== 0;
        for (const session of sessions) if (session) session.waitsForPage = waitsForPage;
      },
      "create-session"(pool, args) {
        checkArgs(args, 7, 7, "create-session index pages start interPage pageSize interObject objectSize");
        pool.createSession(args);
      },
      job_arrival(pool, args) {
        checkArgs(args, 7, 7, "job_arrival id client server tcp sink size page");
        const [id, client, server, tcp, sink, size, pageId] = args;
        const respond = (agents: readonly Value[]): Value =>
          pool.call("launch-resp", id, pageId, server, client, ...agents, size);
        const job = { packets: readInt(size), agents: [tcp, sink], respond };
        return pool.serverAt(nodeOf(pool.context, server).id).accept(job) ? "1.000000" : "0.000000";
      },
      recycle({ settings, sparePairs }, args) {
        checkArgs(args, 2, 2, "recycle tcp sink");
        if (!settings.flag("fulltcp_") && !settings.flag("dont_recycle_")) sparePairs.push(args);
      },
      doneObj: ({ context }, args) => context.part(Pages).loading.get(readInt(onlyWord(args, "doneObj page")))?.(),
    },
  }),
];
