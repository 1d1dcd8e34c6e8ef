import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { strictTime } from "../leniency.js";
import { type Method, nsClass } from "../tables/ns-class.js";
import type { NsObject } from "../tables/ns-object.js";
import { endpointOf } from "../topology/endpoint.js";
import { linkOf } from "../topology/link.js";
import { nodeOf } from "../topology/node.js";
import { onlyWord } from "../tables/arguments.js";
import { NamScene } from "./nam-scene.js";
import type { NamedOutput, TraceFormat } from "./trace-files.js";

type FileRole = "all" | "namAll" | "namSome" | "namConfig";

/** An empty word stands for no file. As in ns-2, a word that is no channel is an error only once it is used. */
function named(context: NsContext, name: Value | undefined): NamedOutput | undefined {
  if (name === undefined || toText(name) === "") return undefined;
  try {
    return { name, output: context.script.output(name) };
  } catch {
    context.warn(`"${toText(name)}" is not a channel to write a trace to; give what [open FILE w] returns`);
    return {
      name,
      get output() {
        return context.script.output(name);
      },
    };
  }
}

function fileSetter(method: string, role: FileRole): Method<NsObject> {
  return ({ context }, args) => {
    checkArgs(args, 1, 1, `${method} file`);
    context.traces[role] = named(context, args[0]);
    if (context.network.links.length > 0 && (role === "all" || role === "namAll") && context.traces[role]) {
      context.warn(`${method} covers only the links made after it; call it before making any`);
    }
    return args[0];
  };
}

function queueTracer(method: string, format: TraceFormat, fallback: FileRole): Method<NsObject> {
  return ({ context }, args) => {
    checkArgs(args, 2, 3, `${method} node1 node2 ?file?`);
    const file = named(context, args[2]) ?? context.traces[fallback];
    if (file) linkOf(context, args[0], args[1]).trace(format, file.output);
  };
}

function viewerCommand(words: string): Method<NsObject> {
  return ({ context: { traces } }) => traces.nam?.writeLine(`v -t ${traces.nowText} ${words}`);
}

export function annotate(context: NsContext, text: string): void {
  const { traces } = context;
  const now = traces.shortNowText;
  traces.all?.output.writeLine(`v ${traces.nowText} eval {set sim_annotation {${text}}}`);
  traces.nam?.writeLine(`v -t ${now} -e sim_annotation ${now} ${++context.part(NamScene).annotationCount} ${text}`);
}

export const SIMULATOR_TRACING = nsClass<NsObject>({
  name: "Simulator",
  fields: {
    traceAllFile_: ({ context }) => context.traces.all?.name,
    namtraceAllFile_: ({ context }) => context.traces.namAll?.name,
  },
  methods: {
    "trace-all": fileSetter("trace-all", "all"),
    "namtrace-all": fileSetter("namtrace-all", "namAll"),
    "namtrace-some": fileSetter("namtrace-some", "namSome"),
    "namtrace-config": fileSetter("namtrace-config", "namConfig"),
    "trace-queue": queueTracer("trace-queue", "ns", "all"),
    "namtrace-queue": queueTracer("namtrace-queue", "nam", "namAll"),
    "get-ns-traceall": ({ context }) => context.traces.all?.name,
    "get-nam-traceall": ({ context }) => context.traces.namAll?.name,
    "get-nam-config": ({ context }) => context.traces.namConfig?.name,
    "flush-trace": ({ context }) => context.traces.flush(),
    "puts-ns-traceall": ({ context }, args) =>
      context.traces.all?.output.writeLine(onlyWord(args, "puts-ns-traceall line")),
    "puts-nam-config": ({ context }, args) => context.traces.nam?.writeLine(onlyWord(args, "puts-nam-config line")),
    "puts-nam-traceall"({ context: { traces } }, args) {
      (traces.namAll ?? traces.namSome)?.output.writeLine(onlyWord(args, "puts-nam-traceall line"));
    },
    "eventtrace-all"({ context }, args) {
      checkArgs(args, 0, 1, "eventtrace-all ?file?");
      context.traces.events = named(context, args[0]) ?? context.traces.all;
      if (!context.traces.events) throw new TclError("eventtrace-all needs a file, or trace-all before it");
      return context.traces.events.name;
    },
    "trace-annotate": ({ context }, args) => annotate(context, onlyWord(args, "trace-annotate text")),
    color({ context }, args) {
      checkArgs(args, 2, 2, "color id name");
      context.part(NamScene).colours.set(toText(args[0]), toText(args[1]));
      return args[1];
    },
    "get-color": ({ context }, args) => context.part(NamScene).colours.get(onlyWord(args, "get-color id")),
    "set-animation-rate"({ context }, args) {
      const rate = toText(strictTime(onlyWord(args, "set-animation-rate step")));
      context.traces.nam?.writeLine(`v -t ${context.traces.nowText} set_rate_ext ${rate} 1`);
    },
    snapshot: viewerCommand("take_snapshot"),
    "rewind-nam": viewerCommand("playing_backward"),
    "re-rewind-nam": viewerCommand("playing_forward"),
    "terminate-nam": viewerCommand("terminating_nam"),
    "add-agent-trace"({ context }, args) {
      checkArgs(args, 2, 3, "add-agent-trace agent name ?file?");
      const output = (named(context, args[2]) ?? context.traces.namAll)?.output;
      context.part(NamScene).agents.set(toText(args[1]), { endpoint: endpointOf(context, args[0]), output });
    },
    "monitor-agent-trace"({ context }, args) {
      context.part(NamScene).monitoredAgents.push(endpointOf(context, onlyWord(args, "monitor-agent-trace agent")));
    },
    // ns-2 writes nothing for it.
    "delete-agent-trace": () => undefined,
    // Wired scripts that were adapted from wireless ones keep these calls, and ns-2 lets them through.
    "namtrace-all-wireless"(simulator, args) {
      checkArgs(args, 3, 3, "namtrace-all-wireless file width height");
      simulator.context.part(NamScene).area = args.slice(1);
      simulator.call("namtrace-all", args[0]);
    },
    "nam-end-wireless"({ context }, args) {
      context.traces.nam?.writeLine(`W -t ${onlyWord(args, "nam-end-wireless time")}`);
    },
    initial_node_pos({ context }, args) {
      checkArgs(args, 2, 2, "initial_node_pos node size");
      const node = nodeOf(context, args[0]);
      const [x, y, z] = ["X_", "Y_", "Z_"].map((name) => toText(node.call("set", name)));
      context.traces.nam?.writeLine(
        `n -t * -s ${node.id}  -x ${x} -y ${y} -Z ${z} -z ${toText(args[1])}  -v circle -c black`,
      );
    },
    "use-newtrace": () => 1,
  },
});
