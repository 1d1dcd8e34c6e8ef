import type { OnOffSettings } from "../../network/applications.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { rngOf } from "../random/rng.js";
import { nsClass } from "../tables/ns-class.js";
import type { NsObject } from "../tables/ns-object.js";
import { readStrictTime } from "../tables/units.js";
import { alias, bandwidth, int, live, real, time } from "../tables/variables.js";
import { attachAgent, OLD_ENDLESS_PACKETS } from "./application.js";
import { generatorMaker, type GeneratorObject, type SourceTranslation } from "./generator.js";

function onOff(kind: OnOffSettings["kind"]): SourceTranslation {
  return (settings) => ({
    kind,
    bitsPerSecond: settings.number("rate_"),
    messageBytes: settings.number("packetSize_"),
    burstSeconds: settings.number("burst_time_"),
    idleSeconds: settings.number("idle_time_"),
    shape: settings.number("shape_"),
  });
}

export function readInterval(text: Value): number {
  const seconds = readStrictTime(text);
  if (seconds === undefined)
    throw new TclError(`unknown unit of time in "${toText(text)}"; use s, ms, us, ns or ps`, { fatal: true });
  if (seconds > 0) return seconds;
  throw new TclError(`interval_ must be greater than 0, but is ${seconds}`);
}

function messageBits({ settings }: NsObject): number {
  return settings.number("packetSize_") * 8;
}

export const USES_RNG = {
  "use-rng"(generator: GeneratorObject, args: Value[]): void {
    checkArgs(args, 1, 1, "use-rng rng");
    if (!generator.context.isHandle(args[0], "use-rng")) return;
    generator.application.random = rngOf(generator.context, args[0]).generator;
    generator.edited();
  },
};

/** The names that these had in ns-1. */
const OLD_NAMES = {
  "packet-size": alias("packetSize_"),
  "burst-time": alias("burst_time_"),
  "idle-time": alias("idle_time_"),
  rate: alias("rate_"),
};

export const MESSAGE_SIZE = { packetSize_: int(210), packet_size_: alias("packetSize_") };

export const TRAFFIC_CLASSES = [
  nsClass<GeneratorObject>({ name: "Application/Traffic", superclass: "Application" }),
  nsClass<GeneratorObject>({
    name: "Application/Traffic/CBR",
    superclass: "Application/Traffic",
    create: generatorMaker((settings) => ({
      kind: "cbr",
      bitsPerSecond: settings.number("rate_"),
      messageBytes: settings.number("packetSize_"),
      isJittered: settings.flag("random_"),
      maxMessages: settings.number("maxpkts_"),
    })),
    variables: {
      ...MESSAGE_SIZE,
      rate_: bandwidth("448Kb"),
      random_: real(0),
      maxpkts_: int(OLD_ENDLESS_PACKETS),
      // Only the rate is kept, so a later change of size changes the interval.
      interval_: live<GeneratorObject>(
        time(),
        (cbr) => messageBits(cbr) / cbr.settings.number("rate_"),
        (cbr, _seconds, text) => cbr.setVariable("rate_", messageBits(cbr) / readInterval(text)),
      ),
    },
  }),
  nsClass<GeneratorObject>({
    name: "Application/Traffic/Exponential",
    superclass: "Application/Traffic",
    create: generatorMaker(onOff("exponential")),
    variables: { ...MESSAGE_SIZE, rate_: bandwidth("64Kb"), burst_time_: time(".5"), idle_time_: time(".5") },
    methods: USES_RNG,
  }),
  nsClass<GeneratorObject>({
    name: "Application/Traffic/Pareto",
    superclass: "Application/Traffic",
    create: generatorMaker(onOff("pareto")),
    variables: {
      ...MESSAGE_SIZE,
      rate_: bandwidth("64Kb"),
      burst_time_: time("500ms"),
      idle_time_: time("500ms"),
      shape_: real("1.5"),
    },
    methods: USES_RNG,
  }),
  nsClass<GeneratorObject>({
    name: "Application/Telnet",
    superclass: "Application",
    create: generatorMaker((settings) => ({ kind: "telnet", meanGapSeconds: settings.number("interval_") })),
    variables: { interval_: real("1.0") },
  }),
  nsClass<GeneratorObject>({
    name: "Source/Telnet",
    superclass: "Application/Telnet",
    defaults: { maxpkts_: OLD_ENDLESS_PACKETS },
    methods: { attach: attachAgent },
  }),
  nsClass<GeneratorObject>({
    name: "Traffic/Expoo",
    superclass: "Application/Traffic/Exponential",
    variables: OLD_NAMES,
  }),
  nsClass<GeneratorObject>({
    name: "Traffic/Pareto",
    superclass: "Application/Traffic/Pareto",
    variables: { ...OLD_NAMES, shape: alias("shape_") },
  }),
];
