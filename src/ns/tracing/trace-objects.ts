import type { PacketObserver } from "../../network/packet-events.js";
import { checkArgs } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { ByteSink } from "../../trace/byte-sink.js";
import { PacketLog } from "../../trace/packet-log.js";
import type { NsContext, Output } from "../context.js";
import { type NsClass, nsClass } from "../tables/ns-class.js";
import { NsObject } from "../tables/ns-object.js";
import { bool, inert, int, unmodelled } from "../tables/variables.js";
import { Endpoint } from "../topology/endpoint.js";
import type { LinkQueue } from "../topology/link-queue.js";
import { type LinkObject, linkOf } from "../topology/link.js";
import { NodeObject } from "../topology/node.js";
import { onlyWord } from "../tables/arguments.js";

/** A file with a name for what is written to it. Agents write their variables to a Trace/Var. */
class TraceObject extends NsObject {
  output: Output | undefined;
  namOutput: Output | undefined;

  /** Writes the drops that it is shown. */
  get dropObserver(): PacketObserver {
    const { traces } = this.context;
    return {
      observe: (event, timeSeconds, _from, _to, packet) => {
        if (event !== "drop") return;
        const [from, to] = [this.settings.number("src_"), this.settings.number("dst_")];
        if (this.output) traces.writerFor("ns", this.output).observe(event, timeSeconds, from, to, packet);
        if (this.namOutput) traces.writerFor("nam", this.namOutput).observe(event, timeSeconds, from, to, packet);
      },
    };
  }
}

export function traceOf(context: NsContext, handle: Value): TraceObject {
  return context.expect(handle, TraceObject, "a trace object");
}

/** Hands each trace line to a procedure of the script. */
class CallbackSink implements ByteSink {
  readonly wantsEachLine = true;

  constructor(private readonly deliver: (line: string) => void) {}

  writeBytes(line: Uint8Array): void {
    this.deliver(String.fromCharCode(...line.subarray(0, -1)));
  }
}

function idOf(context: NsContext, word: Value): Value {
  const object = context.objects.find(word);
  return object instanceof NodeObject ? object.id : word;
}

export const TRACE_CLASSES: readonly NsClass[] = [
  nsClass<TraceObject>({
    name: "Trace",
    create: (birth) => new TraceObject(birth),
    variables: {
      src_: int(-1),
      dst_: int(-1),
      callback_: unmodelled(int(0)),
      show_tcphdr_: int(0),
      show_sctphdr_: inert(int(0)),
      debug_: inert(bool(false)),
    },
    methods: {
      attach(trace, args) {
        trace.output = trace.context.script.output(onlyWord(args, "attach file"));
      },
      namattach(trace, args) {
        trace.namOutput = trace.context.script.output(onlyWord(args, "namattach file"));
      },
      detach(trace) {
        trace.output = trace.namOutput = undefined;
      },
      flush(trace) {
        for (const output of [trace.output, trace.namOutput]) output?.flush();
      },
      // What has been traced as a drop goes no further, whatever the target.
      target: () => undefined,
    },
  }),
  ...["Var", "Drop"].map((name) => nsClass({ name: `Trace/${name}`, superclass: "Trace" })),
  nsClass<LinkObject>({
    name: "SimpleLink",
    methods: {
      "trace-callback"({ context, link }, args) {
        checkArgs(args, 2, 2, "trace-callback ns command");
        const sink = new CallbackSink((line) => context.script.evaluate(`${toText(args[1])} {${line}}`));
        context.traces.observe(link, new PacketLog("ns", sink, context.network.routing.addresses));
      },
    },
  }),
  nsClass<LinkQueue>({
    name: "Queue",
    methods: {
      "drop-target"({ context, link }, args) {
        const target = context.objects.find(args[0] ?? "");
        if (target instanceof TraceObject && link) context.traces.observe(link.link, target.dropObserver);
        else if (target instanceof Endpoint)
          context.warn("dropped packets are still traced, and do not reach a queue's drop-target");
      },
      // A monitor's snooper for early drops has already told its monitor.
      "early-drop-target": () => undefined,
    },
  }),
  nsClass<NsObject>({
    name: "Simulator",
    methods: {
      "create-trace"({ context }, args) {
        checkArgs(args, 4, 5, "create-trace type file source destination ?format?");
        const trace = context.objects.make(`Trace/${toText(args[0])}`);
        trace.setVariable("src_", idOf(context, args[2]));
        trace.setVariable("dst_", idOf(context, args[3]));
        if (toText(args[1]) !== "") trace.call(`${toText(args[4] ?? "")}attach`, args[1]);
        return trace;
      },
      "drop-trace"({ context }, args) {
        checkArgs(args, 3, 3, "drop-trace node1 node2 trace");
        linkOf(context, args[0], args[1]).queue.call("drop-target", args[2]);
      },
    },
  }),
];
