import type { PacketEvent, PacketObserver, PacketView } from "../../network/packet-events.js";
import { checkArgs } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { ByteSink } from "../../trace/byte-sink.js";
import { type NsContext, type Output, unsupported } from "../context.js";
import { type NsClass, nsClass } from "../tables/ns-class.js";
import type { NsObject } from "../tables/ns-object.js";
import { bool, inert, int } from "../tables/variables.js";
import { type LinkObject, linkOf } from "../topology/link.js";
import { NodeObject } from "../topology/node.js";
import { onlyWord } from "../tables/arguments.js";
import { DROP_TARGET_CLASSES, Relay, relayTarget } from "./drop-targets.js";

const LINK_PARTS = {
  enqT_: ["Enque", "enqueue"],
  deqT_: ["Deque", "dequeue"],
  drpT_: ["Drop", "drop"],
  rcvT_: ["Recv", "receive"],
} as const;

/** Hands each trace line to a procedure of the script. */
class CallbackSink implements ByteSink {
  readonly wantsEachLine = true;

  constructor(private readonly deliver: (line: string) => void) {}

  writeBytes(line: Uint8Array): void {
    this.deliver(String.fromCharCode(...line.subarray(0, -1)));
  }
}

/** It writes a line for each packet of one event, or with `callback_` hands it to its `handle`. Agents write their variables to a Trace/Var. */
class TraceObject extends Relay {
  output: Output | undefined;
  namOutput: Output | undefined;
  event: PacketEvent = "drop";
  private callback: PacketObserver | undefined;

  override observe(event: PacketEvent, timeSeconds: number, _from: number, _to: number, packet: PacketView): void {
    if (event !== this.event) return;
    const {
      settings,
      context: { traces },
    } = this;
    const line = [event, timeSeconds, settings.number("src_"), settings.number("dst_"), packet] as const;
    if (this.output) traces.writerFor("ns", this.output).observe(...line);
    if (this.namOutput) traces.writerFor("nam", this.namOutput).observe(...line);
    if (!settings.flag("callback_")) return;
    this.callback ??= traces.newWriter("ns", new CallbackSink((text) => this.call("handle", ` ${text} `)));
    this.callback.observe(...line);
  }
}

class LinkTraces {
  readonly byLink = new Map<LinkObject, TraceObject[]>();
}

/** A link writes its lines with one writer, until a script asks for the objects that ns-2 writes them with. */
function partsOf(link: LinkObject): TraceObject[] {
  const { context, nsTrace, namTrace } = link;
  const { byLink } = context.part(LinkTraces);
  if (byLink.has(link)) return byLink.get(link) as TraceObject[];
  const writers = [
    nsTrace && context.traces.writerFor("ns", nsTrace),
    namTrace && context.traces.writerFor("nam", namTrace),
  ];
  link.link.observers = link.link.observers.filter((observer) => !writers.includes(observer));
  const parts = Object.values(LINK_PARTS).map(([name, event]) => {
    const part = new TraceObject(context.objects.birth(`Trace/${name}`));
    part.settings = part.settings.with("src_", link.from.id).with("dst_", link.to.id);
    link.addTraceObserver(Object.assign(part, { event, output: nsTrace, namOutput: namTrace, isOnLink: true }));
    return part;
  });
  byLink.set(link, parts);
  return parts;
}

export function traceOf(context: NsContext, handle: Value): TraceObject {
  return context.expect(handle, TraceObject, "a trace object");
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
      callback_: int(0),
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
      target: relayTarget,
    },
  }),
  ...["Var", "Drop"].map((name) => nsClass({ name: `Trace/${name}`, superclass: "Trace" })),
  ...["Enque", "Deque", "Recv"].map((name) =>
    nsClass({
      name: `Trace/${name}`,
      superclass: "Trace",
      create() {
        throw unsupported(`rewiring the parts of nodes and links (Trace/${name})`, `Trace/${name}`);
      },
    }),
  ),
  nsClass<LinkObject>({
    name: "SimpleLink",
    fields: Object.fromEntries(
      Object.keys(LINK_PARTS).map((name, at) => [
        name,
        (link: LinkObject) => ((link.nsTrace ?? link.namTrace) ? partsOf(link)[at] : undefined),
      ]),
    ),
    methods: {
      "trace-callback"({ context, link }, args) {
        checkArgs(args, 2, 2, "trace-callback ns command");
        const sink = new CallbackSink((line) => context.script.evaluate(`${toText(args[1])} { ${line} }`));
        context.traces.observe(link, context.traces.newWriter("ns", sink));
      },
    },
  }),
  ...DROP_TARGET_CLASSES,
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
