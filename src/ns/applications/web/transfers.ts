/**
 * The steps of fetching one object of a page pool: a request of one packet, then the response on the same two agents.
 * Studies replace single steps to log or tag transfers, so each is a method with ns-2's name and arguments.
 */
import { checkArgs, toText, type Value } from "../../../tcl/index.js";
import { SenderObject } from "../../agents/sender.js";
import type { Method } from "../../tables/ns-class.js";
import type { NsObject } from "../../tables/ns-object.js";
import { readInt } from "../../tables/units.js";
import { realValue } from "../../tables/variables.js";
import { endpointOf } from "../../topology/endpoint.js";
import { nodeOf } from "../../topology/node.js";

/** The values of `FLOW_SIZE_OPS_`, for objects above `FLOW_SIZE_TH_`. */
const SKIP_LARGE = 1;
const SPLIT_LARGE = 2;
/** The values of `FID_ASSIGNING_MODE_`. */
const FID_BY_OBJECT = 0;
const FID_BY_AGENT = 1;
const FID_SHARED = 2;
const FULL_TCP_PACKET_BYTES = 1000;

/** These are read from the class whenever they are needed. */
function option({ context }: NsObject, name: string): string {
  return toText(context.objects.classVariable("PagePool/WebTraf", name) ?? "");
}

function optionNumber(pool: NsObject, name: string): number {
  return readInt(option(pool, name));
}

function print({ context }: NsObject, words: Value[]): void {
  context.script.output("stdout").writeLine(words.map(toText).join(" "));
}

function trace(pool: NsObject, kind: "req" | "resp", words: Value[], from: Value, to: Value): void {
  const { context } = pool;
  if (optionNumber(pool, `${kind}_trace_`) === 0) return;
  print(pool, [kind, ...words, nodeOf(context, from).id, nodeOf(context, to).id, realValue(context.clock.nowSeconds)]);
}

function connect(pool: NsObject, id: Value, [from, to, tcp, sink]: Value[]): SenderObject {
  const { context } = pool;
  const [sender, receiver] = [context.expect(tcp, SenderObject, "a TCP agent"), endpointOf(context, sink)];
  const isTwoWay = pool.settings.flag("fulltcp_");
  nodeOf(context, from).attach(sender);
  nodeOf(context, to).attach(receiver);
  sender.connectTo(receiver);
  receiver.connectTo(sender);
  if (isTwoWay) receiver.call("listen");
  if (optionNumber(pool, "FID_ASSIGNING_MODE_") === FID_BY_OBJECT)
    for (const agent of isTwoWay ? [sender, receiver] : [sender]) agent.setVariable("fid_", id);
  return sender;
}

function disconnect({ context }: NsObject, [from, to, ...handles]: Value[]): void {
  const agents = handles.map((handle) => endpointOf(context, handle));
  nodeOf(context, from).detach(agents[0]);
  nodeOf(context, to).detach(agents[1]);
  for (const agent of agents) agent.call("reset");
}

function release(pool: NsObject, pageId: Value, tcp: Value, sink: Value): void {
  pool.call("recycle", tcp, sink);
  pool.call("doneObj", pageId);
}

function respond(pool: NsObject, [id, pageId, client, server, tcp, sink, size]: Value[], sent: number): void {
  const partLimit = optionNumber(pool, "FLOW_SIZE_TH_");
  const left = readInt(size) - sent;
  const part = optionNumber(pool, "FLOW_SIZE_OPS_") === SPLIT_LARGE ? Math.min(left, Math.max(1, partLimit)) : left;
  const sender = connect(pool, id, [server, client, tcp, sink]);
  const progress = [sent + part, partLimit, realValue(pool.context.clock.nowSeconds), sender.agent.flowId];
  sender.onceDone = () => pool.call("done-resp", id, pageId, client, server, tcp, sink, size, ...progress);
  trace(pool, "resp", ["+", id, pageId, part, size], server, client);
  pool.call("send-message", tcp, part);
}

function step(count: number, run: Method<NsObject>): Method<NsObject> {
  return (pool, args) => {
    checkArgs(args, count, Infinity, `method with ${count} arguments`);
    return run(pool, args);
  };
}

export const TRANSFER_METHODS: Readonly<Record<string, Method<NsObject>>> = {
  "alloc-tcp"(pool) {
    const tcp = pool.context.objects.make(`Agent/TCP/${option(pool, "TCPTYPE_")}`);
    const mode = optionNumber(pool, "FID_ASSIGNING_MODE_");
    if (mode === FID_SHARED) tcp.setVariable("fid_", pool.call("set", "sameFid_"));
    if (mode !== FID_BY_AGENT) return tcp;
    const flowId = readInt(pool.call("set", "maxFid_"));
    tcp.setVariable("fid_", flowId);
    pool.call("set", "maxFid_", flowId + 1);
    return tcp;
  },
  "alloc-tcp-sink": (pool) => pool.context.objects.make(`Agent/${option(pool, "TCPSINKTYPE_")}`),
  "get-conn-timer": () => 0,
  "send-message": step(2, ({ context, settings }, [tcp, packets]) => {
    const sender = endpointOf(context, tcp);
    if (settings.flag("fulltcp_")) sender.call("sendmsg", readInt(packets) * FULL_TCP_PACKET_BYTES, "MSG_EOF");
    else sender.call("advanceby", packets);
  }),
  "launch-req": step(7, (pool, args) => {
    const [id, pageId, client, server, tcp, sink, size] = args;
    const isLarge = readInt(size) > optionNumber(pool, "FLOW_SIZE_TH_");
    if (isLarge && optionNumber(pool, "FLOW_SIZE_OPS_") === SKIP_LARGE) return;
    connect(pool, id, [client, server, tcp, sink]).onceDone = () => pool.call("done-req", ...args, 0);
    trace(pool, "req", ["+", id, pageId, size], client, server);
    pool.call("send-message", tcp, 1);
  }),
  "done-req": step(7, (pool, [id, pageId, client, server, tcp, sink, size]) => {
    disconnect(pool, [client, server, tcp, sink]);
    const isAccepted = readInt(pool.call("job_arrival", id, client, server, tcp, sink, size, pageId)) !== 0;
    trace(pool, "req", [isAccepted ? "-" : "d", id, pageId, size], client, server);
    if (!isAccepted) release(pool, pageId, tcp, sink);
  }),
  "launch-resp": step(7, (pool, [id, pageId, server, client, ...rest]) =>
    respond(pool, [id, pageId, client, server, ...rest], 0),
  ),
  "done-resp": step(9, (pool, args) => {
    const { context } = pool;
    const [id, pageId, client, server, tcp, sink, size, sent, , startTime = 0, flowId = 0] = args;
    trace(pool, "resp", ["-", id, pageId, sent, size], server, client);
    if (optionNumber(pool, "VERBOSE_") === 1) {
      const ends = [server, client].map((node) => nodeOf(context, node).id);
      print(pool, ["done-resp -", id, ...ends, size, startTime, realValue(context.clock.nowSeconds), flowId]);
    }
    disconnect(pool, [server, client, tcp, sink]);
    if (readInt(sent) < readInt(size)) respond(pool, args, readInt(sent));
    else release(pool, pageId, tcp, sink);
  }),
};
