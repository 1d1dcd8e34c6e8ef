// What a DiffServ queue prints and answers, in ns-2's layouts.
import { type DiffServPolicy, type MeterKind, policyIndexOf } from "../../network/queue-diffserv.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { formatF } from "../../tcl/values/float-text.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { Method } from "../tables/ns-class.js";
import { readInt } from "../tables/units.js";
import { type DiffServQueue, MAX_PRECEDENCES, MAX_QUEUES, type Policer } from "./diffserv-queue.js";

const COUNTERS = ["pkts", "drops", "edrops"];

export function indexBelow(count: number, word: Value, what: string): number {
  const index = readInt(word);
  if (index < 0 || index >= count) throw new TclError(`${what} must be from 0 to ${count - 1}, but is ${index}`);
  return index;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function countOf(queue: DiffServQueue, counter: string, codePoints: readonly number[]): number {
  return sum(codePoints.map((codePoint) => Math.round(queue.read(`${counter} ${codePoint}`))));
}

/** Arrivals, those let in, late drops and early drops. */
function statisticsOf(queue: DiffServQueue, codePoints: readonly number[]): number[] {
  const [arrived, late, early] = COUNTERS.map((counter) => countOf(queue, counter, codePoints));
  return [arrived, Math.max(0, arrived - late - early), late, early];
}

function virtualQueueValue(queue: DiffServQueue, name: string, index: number, precedence: number): number {
  const isInUse = precedence < (queue.translate().queues.at(index)?.precedences.length ?? 0);
  return isInUse ? queue.read(`${name} ${index} ${precedence}`) : 0;
}

function sumOverPrecedences(queue: DiffServQueue, name: string, index: number, count: number): number {
  return sum(Array.from({ length: count }, (_, precedence) => virtualQueueValue(queue, name, index, precedence)));
}

function lengthOf(queue: DiffServQueue, index: number): number {
  return Math.round(sumOverPrecedences(queue, "length", index, MAX_PRECEDENCES));
}

function ofQueue(name: string, answer: (queue: DiffServQueue, index: number) => number): Method<DiffServQueue> {
  return (queue, args) => {
    checkArgs(args, 1, Infinity, `${name} queue`);
    return formatF(answer(queue, indexBelow(MAX_QUEUES, args[0], "a queue's number")));
  };
}

function ofVirtualQueue(name: string, variable: "average" | "length"): Method<DiffServQueue> {
  return (queue, args) => {
    checkArgs(args, 2, 2, `${name} queue precedence`);
    const index = indexBelow(MAX_QUEUES, args[0], "a queue's number");
    const value = virtualQueueValue(queue, variable, index, indexBelow(MAX_PRECEDENCES, args[1], "a precedence"));
    return formatF(variable === "length" ? Math.round(value) : value);
  };
}

export const QUEUE_REPORTS: Record<string, Method<DiffServQueue>> = {
  getCurrent: ofQueue("getCurrent", lengthOf),
  getAverage: ofQueue("getAverage", (queue, index) =>
    queue.queues[index].mode === "RIO-C"
      ? virtualQueueValue(queue, "average", index, queue.precedenceCount - 1)
      : sumOverPrecedences(queue, "average", index, queue.precedenceCount),
  ),
  getCurrentV: ofVirtualQueue("getCurrentV", "length"),
  getAverageV: ofVirtualQueue("getAverageV", "average"),
  getStat(queue, args) {
    checkArgs(args, 1, 2, "getStat pkts|drops|edrops ?codePoint?");
    const counter = toText(args[0]);
    const codePoints = args.length > 1 ? [readInt(args[1])] : queue.codePoints();
    return formatF(COUNTERS.includes(counter) ? countOf(queue, counter, codePoints) : -1);
  },
  printStats(queue) {
    const row = (label: string, codePoints: number[]): string =>
      [label.padStart(3), ...statisticsOf(queue, codePoints).map((count) => String(count).padStart(8))].join(" ");
    const seen = queue.codePoints().filter((codePoint) => countOf(queue, "pkts", [codePoint]) > 0);
    queue.print([
      "",
      "Packets Statistics",
      "=".repeat(39),
      " CP  TotPkts   TxPkts   ldrops   edrops",
      " --  -------   ------   ------   ------",
      row("All", seen),
      ...seen.map((codePoint) => row(String(codePoint), [codePoint])),
    ]);
  },
  printPHBTable(queue) {
    const lines = queue.behaviours.map(
      ({ codePoint, queue: index, precedence }) =>
        `Code Point ${codePoint} is associated with Queue ${index}, Precedence ${precedence}`,
    );
    queue.print(["PHB Table:", ...lines, ""]);
  },
  printWRRcount(queue) {
    const { queues, behaviours } = queue.translate();
    const lines = queues.map(({ weight }, index) => {
      const codePoints = queue.codePoints().filter((codePoint) => (behaviours.get(codePoint)?.queue ?? 0) === index);
      return `${index}: 0 ${Math.max(0, statisticsOf(queue, codePoints)[1] - lengthOf(queue, index))} ${weight}.`;
    });
    queue.print(lines);
  },
};

function titleOf(meter: MeterKind): string {
  return `${meter === "TokenBucket" ? "Token Bucket" : meter} policer`;
}

/** The odd spacing, units and order of nodes are ns-2's. */
function describePolicy(policy: DiffServPolicy): string {
  const { meter, sourceNode, destinationNode } = policy;
  const cir = `, CIR ${formatF(8 * policy.committedBytesPerSecond, 1)} bps`;
  const cbs = `, CBS ${formatF(policy.committedBurstBytes, 1)} bytes`;
  const pir = `, PIR ${formatF(8 * policy.peakBytesPerSecond, 1)}`;
  const secondBurst = `${formatF(policy.secondBurstBytes, 1)} bytes.`;
  const profiles: Record<MeterKind, string> = {
    Null: "",
    TSW2CM: `${cir}.`,
    TSW3CM: `${cir}${pir} bytes.`,
    TokenBucket: `${cir}${cbs}.`,
    srTCM: `${cir}${cbs}, EBS ${secondBurst}`,
    trTCM: `${cir}${cbs}${pir} bps, PBS ${secondBurst}`,
  };
  const ends = meter === "trTCM" ? `${destinationNode} to ${sourceNode}` : `${sourceNode} to ${destinationNode}`;
  const gap = meter === "TokenBucket" ? "  " : " ";
  return `Flow (${ends}): ${titleOf(meter)}, initial code${gap}point ${policy.codePoints[0]}${profiles[meter]}`;
}

export function hasThreeColours(meter: MeterKind): boolean {
  return meter === "TSW3CM" || meter === "srTCM" || meter === "trTCM";
}

function describePolicer({ meter, codePoints: [green, yellow, red] }: Policer): string {
  const outcome = hasThreeColours(meter)
    ? `yellow code point ${yellow} and red code point ${red}`
    : `code point ${yellow}`;
  return `${titleOf(meter)} code point ${green} is policed to ${outcome}.`;
}

export const EDGE_REPORTS: Record<string, Method<DiffServQueue>> = {
  printPolicyTable: (queue) =>
    queue.print([`Policy Table(${queue.policies.length}):`, ...queue.policies.map(describePolicy), ""]),
  printPolicerTable: (queue) => queue.print(["Policer Table:", ...queue.policers.map(describePolicer), ""]),
  getCBucket(queue, args) {
    checkArgs(args, 2, 2, "getCBucket source destination");
    const index = policyIndexOf(queue.policies, readInt(args[0]), readInt(args[1]));
    if (index < 0 || !["TokenBucket", "srTCM", "trTCM"].includes(queue.policies[index].meter)) {
      queue.context.warn("getCBucket found no policy with a token bucket between these nodes");
      return formatF(-1);
    }
    return formatF(queue.context.isRunning ? queue.read(`tokens ${index}`) : queue.policies[index].committedBurstBytes);
  },
};
