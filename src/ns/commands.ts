import { checkArgs, TclError } from "../tcl/errors.js";
import { formatG } from "../tcl/values/float-text.js";
import { list } from "../tcl/values/list.js";
import { toText } from "../tcl/values/value.js";
import { unsupported } from "./context.js";
import { strictBandwidth, strictTime } from "./leniency.js";
import { PACKET_TYPES } from "./packet-types.js";
import { seedGenerator } from "./random/rng.js";
import { namesIn, REFUSALS } from "./refusals.js";
import { ScriptEvents } from "./simulator/events.js";
import type { Command } from "./tables/ns-class.js";
import { readInt, readReal, readTime } from "./tables/units.js";
import { realValue } from "./tables/variables.js";
import { onlyWord } from "./tables/arguments.js";
import { annotate } from "./tracing/simulator-methods.js";

function onDefaultRng(method: string): Command {
  return (context, args) => context.objects.find("_o1")?.call(method, ...args);
}

function wideArithmetic(name: string, combine: (a: bigint, b: bigint) => bigint): Command {
  return (_context, args) => {
    checkArgs(args, 2, 2, `${name} a b`);
    const [a, b] = args.map((word) => BigInt(/^-?\d+/.exec(toText(word))?.[0] ?? 0));
    return String(BigInt.asIntN(64, combine(a, b)));
  };
}

function refusing(feature: string, name: string): Command {
  return () => {
    throw unsupported(`${feature} (${name})`, name);
  };
}

/** Packets here carry no unused headers, so there are none to add or remove. */
const keepHeaders: Command = () => undefined;

/** ns-2's global commands. A script may define its own of the same names. */
export const NS_COMMANDS: Readonly<Record<string, Command>> = {
  "ns-version": () => "2.35",
  "ns-hasint64": () => 1,
  "ns-hasSTL": () => 1,
  "ns-add64": wideArithmetic("ns-add64", (a, b) => a + b),
  "ns-mult64": wideArithmetic("ns-mult64", (a, b) => a * b),
  "ns-int64todbl": (_context, args) => realValue(readReal(onlyWord(args, "ns-int64todbl number"))),
  "ns-random"(context, args) {
    checkArgs(args, 0, 1, "ns-random ?seed?");
    return args.length === 0 ? context.defaultRandom.integer() : seedGenerator(context, context.defaultRandom, args[0]);
  },
  uniform: onDefaultRng("uniform"),
  integer: onDefaultRng("integer"),
  exponential: onDefaultRng("exponential"),
  bw_parse: (_context, args) => strictBandwidth(onlyWord(args, "bw_parse bandwidth")),
  time_parse: (_context, args) => strictTime(onlyWord(args, "time_parse time")),
  delay_parse: (_context, args) => strictTime(onlyWord(args, "delay_parse time")),
  trace_annotate: (context, args) => annotate(context, onlyWord(args, "trace_annotate text")),
  flash_annotate(context, args) {
    checkArgs(args, 3, 3, "flash_annotate start duration msg");
    const [events, startSeconds] = [context.part(ScriptEvents), readReal(args[0])];
    events.schedule(startSeconds, list(["trace_annotate", args[2]]));
    events.schedule(startSeconds + readReal(args[1]), "trace_annotate periodic_message");
  },
  time_atof: (_context, args) => formatG(readTime(onlyWord(args, "time_atof time"))),
  ptype2val: (_context, args) =>
    PACKET_TYPES.map((name) => name.toLowerCase()).indexOf(onlyWord(args, "ptype2val str").toLowerCase()),
  pval2type: (_context, args) => PACKET_TYPES[readInt(onlyWord(args, "pval2type val"))] ?? "error",
  debug: (context) => context.warn("there is no Tcl debugger"),
  warn: (context, args) => context.warn(onlyWord(args, "warn message")),
  assert(context, args) {
    const condition = args.map(toText).join(" ");
    if (readInt(context.script.evaluate(`expr {!(${condition})}`)) !== 0)
      throw new TclError(`assertion failed: ${condition}`);
  },
  "add-packet-header": keepHeaders,
  "add-all-packet-headers": keepHeaders,
  "remove-packet-header": keepHeaders,
  "remove-all-packet-headers": keepHeaders,
  ...Object.fromEntries(
    REFUSALS.flatMap(({ feature, commands }) => namesIn(commands).map((name) => [name, refusing(feature, name)])),
  ),
};
