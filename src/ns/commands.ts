import { checkArgs, TclError } from "../tcl/errors.js";
import { toText } from "../tcl/values/value.js";
import { unsupported } from "./context.js";
import { strictBandwidth, strictTime } from "./leniency.js";
import { seedGenerator } from "./random/rng.js";
import type { Command } from "./tables/ns-class.js";
import { readInt, readReal } from "./tables/units.js";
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
  "create-god"() {
    throw unsupported("wireless simulation (create-god)", "create-god");
  },
};
