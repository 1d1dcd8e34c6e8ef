import type { DiffServPolicy, MeterKind } from "../../network/queue-diffserv.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { unsupported } from "../context.js";
import { type Method, nsClass } from "../tables/ns-class.js";
import { readInt, readReal } from "../tables/units.js";
import { bool, int } from "../tables/variables.js";
import { DiffServQueue, MAX_PRECEDENCES, MAX_QUEUES } from "./diffserv-queue.js";
import { EDGE_REPORTS, hasThreeColours, indexBelow, QUEUE_REPORTS } from "./diffserv-reports.js";

const DEFAULT_AVERAGING_WEIGHT = 0.002;

/** The words that follow each meter's code point. Rates are in bits a second, and bursts in bytes. */
const PROFILES: Record<MeterKind, readonly string[]> = {
  Null: [],
  TSW2CM: ["cir"],
  TSW3CM: ["cir", "pir"],
  TokenBucket: ["cir", "cbs"],
  srTCM: ["cir", "cbs", "ebs"],
  trTCM: ["cir", "cbs", "pir", "pbs"],
};

function meterOf(word: Value): MeterKind {
  const name = toText(word) === "Dumb" ? "Null" : toText(word);
  if (Object.hasOwn(PROFILES, name)) return name as MeterKind;
  if (["SFD", "EW", "DEWP"].includes(name)) throw unsupported(`the DiffServ policy ${name}`, name);
  throw new TclError(`unknown DiffServ policy "${name}"`, { word: name, known: () => Object.keys(PROFILES) });
}

function policyOf(args: Value[]): DiffServPolicy {
  const meter = meterOf(args[2]);
  const names = PROFILES[meter];
  checkArgs(
    args,
    4 + names.length,
    Infinity,
    `addPolicyEntry source destination ${meter} codePoint ${names.join(" ")}`,
  );
  const profile = Object.fromEntries(names.map((name, index) => [name, readReal(args[4 + index])]));
  const codePoint = readInt(args[3]);
  return {
    sourceNode: readInt(args[0]),
    destinationNode: readInt(args[1]),
    meter,
    codePoints: [codePoint, codePoint, codePoint],
    committedBytesPerSecond: (profile.cir ?? 0) / 8,
    committedBurstBytes: profile.cbs ?? 0,
    peakBytesPerSecond: (profile.pir ?? 0) / 8,
    secondBurstBytes: profile.ebs ?? profile.pbs ?? 0,
    windowSeconds: meter === "TSW2CM" && args.length === 6 ? readReal(args[5]) : 1,
  };
}

/** As in ns-2, a wrong word leaves the setting as it was. */
function choiceOf<T extends string>(queue: DiffServQueue, word: Value, choices: readonly T[]): T | undefined {
  const choice = choices.find((name) => name === toText(word));
  if (!choice) queue.context.warn(`"${toText(word)}" is ignored, as it is none of ${choices.join(", ")}`);
  return choice;
}

/** A method that changes the configuration. As in ns-2, words after those of `usage` are ignored. */
function edit(usage: string, change: (queue: DiffServQueue, args: Value[]) => void): Method<DiffServQueue> {
  return (queue, args) => {
    checkArgs(args, usage.split(" ").filter((word) => !word.startsWith("?")).length - 1, Infinity, usage);
    change(queue, args);
    queue.refresh();
  };
}

function queueIndex(word: Value): number {
  return indexBelow(MAX_QUEUES, word, "a queue's number");
}

function precedenceIndex(word: Value): number {
  return indexBelow(MAX_PRECEDENCES, word, "a precedence");
}

export const DIFFSERV_CLASSES = [
  nsClass<DiffServQueue>({
    name: "Queue/dsRED",
    superclass: "Queue",
    create: (birth) => new DiffServQueue(birth, false),
    variables: { numQueues_: int(4), ecn_: bool(0) },
    methods: {
      ...QUEUE_REPORTS,
      meanPktSize: edit("meanPktSize bytes", (queue, [bytes]) => (queue.meanPacketBytes = readInt(bytes))),
      setNumPrec: edit("setNumPrec count", (queue, [word]) => {
        const count = readInt(word);
        if (count >= 1 && count <= MAX_PRECEDENCES) queue.precedenceCount = count;
        else queue.context.warn(`setNumPrec ${count} is ignored, as a queue has 1 to ${MAX_PRECEDENCES} precedences`);
      }),
      configQ: edit("configQ queue precedence min ?max? ?maxP? ?weight?", (queue, args) => {
        const [index, precedence, min, max = min, maxProbability = 1, weight = DEFAULT_AVERAGING_WEIGHT] = args;
        queue.queues[queueIndex(index)].precedences[precedenceIndex(precedence)] = {
          minThreshold: readInt(min),
          maxThreshold: readInt(max),
          maxProbability: readReal(maxProbability),
          averagingWeight: readReal(weight),
        };
      }),
      addPHBEntry: edit("addPHBEntry codePoint queue precedence", (queue, [codePoint, index, precedence]) =>
        queue.behaviours.push({
          codePoint: readInt(codePoint),
          queue: queueIndex(index),
          precedence: precedenceIndex(precedence),
        }),
      ),
      setMREDMode: edit("setMREDMode mode ?queue?", (queue, [word, index]) => {
        const mode = choiceOf(queue, word, ["RIO-C", "RIO-D", "WRED", "DROP"] as const);
        for (const physical of index === undefined ? queue.queues : [queue.queues[queueIndex(index)]]) {
          physical.mode = mode ?? physical.mode;
        }
      }),
      setSchedularMode: edit("setSchedularMode mode", (queue, [word]) => {
        queue.service = choiceOf(queue, word, ["RR", "WRR", "WIRR", "PRI"] as const) ?? queue.service;
      }),
      addQueueWeights: edit("addQueueWeights queue weight", (queue, [index, weight]) => {
        queue.queues[queueIndex(index)].weight = readInt(weight);
      }),
      addQueueRate: edit("addQueueRate queue bitsPerSecond", (queue, [index, rate]) => {
        queue.queues[queueIndex(index)].maxBytesPerSecond = readInt(rate) / 8;
      }),
    },
  }),
  nsClass<DiffServQueue>({ name: "Queue/dsRED/core", superclass: "Queue/dsRED" }),
  nsClass<DiffServQueue>({
    name: "Queue/dsRED/edge",
    superclass: "Queue/dsRED",
    create: (birth) => new DiffServQueue(birth, true),
    methods: {
      ...EDGE_REPORTS,
      addPolicyEntry: edit("addPolicyEntry source destination meter codePoint ?profile...?", (queue, args) => {
        queue.policies.push(policyOf(args));
        queue.policiesChanged();
      }),
      addPolicerEntry: edit("addPolicerEntry meter codePoint ?yellow? ?red?", (queue, [word, ...words]) => {
        const meter = meterOf(word);
        const [green, yellow = green, red = 0] = words.slice(0, meter === "Null" ? 1 : 3).map(readInt);
        queue.policers.push({ meter, codePoints: [green, yellow, hasThreeColours(meter) ? red : yellow] });
        queue.policiesChanged();
      }),
    },
  }),
];
