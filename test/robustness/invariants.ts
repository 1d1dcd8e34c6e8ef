import type { CapturedOutcome } from "../../src/run/captured-run.js";
import type { Results } from "../../src/report/results.js";
import { parseTrace } from "../support/trace.js";
import { type Method, runWith, solveAt, unsoundFigures } from "./methods.js";
import { ACTIVE_SECONDS, groupNodes, isTransfer, linkEnds, type Network, routerCount } from "./networks.js";
import { ACCESS_LIMIT, ACCESS_MEGABITS, scriptOf } from "./script.js";

/** Each is `invariant: details`. */
type Faults = Generator<string>;

const LARGEST_PACKET_BYTES = 1560;
const RED_MEAN_PACKET_BYTES = 500;
/** Queues whose `limit_` counts the packets of all flows. */
const SHARED_LIMIT = /^(DropTail|RED|RED adaptive|RED marking|PI|REM)$/;

/** The rows of numbers that the script's sampler printed, by link or by flow. */
function samplesOf(stdout: string, kind: "link" | "flow"): Map<string, number[][]> {
  const samples = new Map<string, number[][]>();
  for (const [, key, row] of stdout.matchAll(new RegExp(`^${kind} (\\d+ \\d+) (.*)$`, "gm"))) {
    if (!samples.has(key)) samples.set(key, []);
    samples.get(key)?.push(row.split(" ").map(Number));
  }
  return samples;
}

/** Totals are rounded flow by flow, so each flow may add a packet. */
function isNear(network: Network, one: number, other: number, share = 0.005): boolean {
  const flows = network.groups.reduce((sum, { count }) => sum + count, 0);
  return Math.abs(one - other) <= share * Math.max(one, other) + 2 + 2 * flows;
}

/** The most that a link is ever given. */
function boundsOf(network: Network, key: string) {
  const at = linkEnds(network).findIndex(([from, to]) => key === `${from} ${to}` || key === `${to} ${from}`);
  if (at < 0) return { queue: "DropTail", megabits: ACCESS_MEGABITS, limit: ACCESS_LIMIT, isLossy: false };
  const link = network.links[at];
  const changes = (kind: string) =>
    network.changes.filter((change) => change.kind === kind && change.target % network.links.length === at);
  return {
    queue: link.queue,
    megabits: Math.max(link.megabits, ...changes("bandwidth").map(({ megabits }) => megabits)),
    limit: Math.max(link.limit, ...changes("limit").map(({ limit }) => limit)),
    isLossy: link.errors !== "" || changes("failure").length > 0,
  };
}

function* linkFaults(network: Network, stdout: string): Faults {
  for (const [key, rows] of samplesOf(stdout, "link")) {
    const { queue, megabits, limit, isLossy } = boundsOf(network, key);
    let before = [0, 0, 0, 0, 0];
    for (const row of rows) {
      const [seconds, arrived, departed, dropped, departedBytes, waiting, waitingBytes] = row;
      const where = `${queue} link ${key}, from ${before.join(" ")} to ${row.join(" ")}`;
      if (!row.every((value) => value >= 0 && value < Infinity)) yield `sound link figures: ${where}`;
      if (row.slice(0, 5).some((value, at) => value < before[at])) yield `link counters never fall: ${where}`;
      const capacityBytes = ((seconds - before[0]) * megabits * 1e6) / 8;
      if (departedBytes - before[4] > 1.01 * capacityBytes + 2 * LARGEST_PACKET_BYTES) yield `capacity: ${where}`;
      if (SHARED_LIMIT.test(queue) && waiting > limit + 1) yield `queue limit: ${where}`;
      if (queue === "RED bytes" && waitingBytes > limit * RED_MEAN_PACKET_BYTES + LARGEST_PACKET_BYTES)
        yield `queue limit: ${where}`;
      if (!isLossy && !isNear(network, arrived, departed + dropped + waiting))
        yield `conservation in a queue: ${where}`;
      before = row;
    }
  }
}

function* flowFaults(network: Network, stdout: string): Faults {
  for (const [key, rows] of samplesOf(stdout, "flow")) {
    const group = network.groups[Number.parseInt(key)];
    for (const [at, row] of rows.entries()) {
      const before = rows[Math.max(0, at - 1)];
      const where = `${group.sender} flow ${key}, from ${before.join(" ")} to ${row.join(" ")}`;
      if (!row.every((value) => value >= -1 && value < Infinity)) yield `sound flow figures: ${where}`;
      if (row.slice(0, 5).some((value, column) => value < before[column])) yield `flow counters never fall: ${where}`;
    }
  }
}

/** After the network has drained. */
function* balanceFaults(network: Network, { flows, links }: Results): Faults {
  const total = <T>(items: readonly T[], name: keyof T) => items.reduce((sum, item) => sum + Number(item[name]), 0);
  for (const [at, group] of network.groups.entries()) {
    const { source, destination } = groupNodes(network, at);
    const own = flows.filter(({ from }) => from === source);
    const [sent, received, lost] = [
      total(own, "sentPackets"),
      total(own, "receivedPackets"),
      total(own, "lostPackets"),
    ];
    const entered = links.find(({ from }) => from === source)?.arrivedPackets ?? 0;
    const left = links.find(({ to }) => to === destination)?.departedPackets ?? 0;
    const where = `${group.sender} group ${at}: sent ${sent}, entered ${entered}, left ${left}, received ${received}, lost ${lost}`;
    const least = group.transferPackets * group.packetBytes;
    const short = own.find(({ deliveredBytes }) => deliveredBytes < least);
    if (isTransfer(group) && (short || own.length < group.count))
      yield `transfers finish: ${short?.deliveredBytes} of ${least} bytes in ${where}`;
    // Routing updates and the packets that open and close a connection are in the links' counters alone.
    if (network.routing === "DV" || /FullTcp|DCCP/.test(group.sender)) continue;
    if (!isNear(network, sent, entered)) yield `what is sent enters the first link: ${where}`;
    if (!isNear(network, received, left)) yield `what leaves the last link is received: ${where}`;
    if (!isNear(network, sent, received + lost)) yield `what is sent is received or lost: ${where}`;
  }
  if (network.routing === "DV" || links.some(({ from, to }) => boundsOf(network, `${from} ${to}`).isLossy)) return;
  for (let router = 0; router < routerCount(network); router++) {
    const [inward, outward] = [links.filter(({ to }) => to === router), links.filter(({ from }) => from === router)];
    const [came, went] = [total(inward, "departedPackets"), total(outward, "arrivedPackets")];
    if (!isNear(network, came, went)) yield `conservation at a router: ${came} into ${router}, ${went} out`;
  }
}

function* traceFaults(network: Network, stdout: string, { links }: Results): Faults {
  const sentBytes = new Map<string, number>();
  const lastEvents = new Map<string, string>();
  let latestSeconds = 0;
  for (const line of parseTrace(stdout)) {
    const { event, seconds, from, to, bytes, packetId } = line;
    const key = `${from} ${to} ${packetId}`;
    const needed = { "-": "+", r: "-" }[event];
    const isInTurn = seconds >= latestSeconds && (!needed || lastEvents.get(key) === needed);
    if (!isInTurn || !Number.isInteger(bytes + packetId + line.sequence) || bytes < 0)
      yield `a well-formed trace: ${Object.values(line).join(" ")}`;
    latestSeconds = seconds;
    lastEvents.set(key, event);
    if (event === "-") sentBytes.set(`${from} ${to}`, (sentBytes.get(`${from} ${to}`) ?? 0) + bytes);
  }
  for (const { from, to, queue, departedBytes } of links) {
    const traced = sentBytes.get(`${from} ${to}`) ?? 0;
    if (!isNear(network, traced / LARGEST_PACKET_BYTES, departedBytes / LARGEST_PACKET_BYTES))
      yield `the trace agrees with the counters: ${traced} against ${departedBytes} bytes leave ${queue} link ${from} ${to}`;
  }
}

function endFault({ ending, error = "" }: Pick<CapturedOutcome, "ending" | "error">): string {
  return ending === "error" ? `no error: ${error}` : `no hang: ${error}`;
}

/** What a network shows to be wrong with a method. */
export function* faultsOf(network: Network, method: Method): Faults {
  const plain = runWith(method, scriptOf(network, false));
  if (/--(model|engine) \w+ (cannot|has no)/.test(plain.error ?? "")) return;
  if (!plain.results) return yield endFault(plain);
  const watched = runWith(method, scriptOf(network, true));
  if (!watched.results) return yield `when watched, ${endFault(watched)}`;
  for (const figure of unsoundFigures(watched.results)) yield `sound results: ${figure}`;
  for (const part of ["flows", "links"] as const) {
    const others = watched.results[part].map((item) => JSON.stringify(item));
    const at = plain.results[part].findIndex((item, index) => JSON.stringify(item) !== others[index]);
    if (at >= 0) yield `watching changes nothing: ${JSON.stringify(plain.results[part][at])} became ${others[at]}`;
  }
  yield* linkFaults(network, watched.stdout);
  yield* flowFaults(network, watched.stdout);
  yield* balanceFaults(network, plain.results);
  yield* traceFaults(network, watched.stdout, watched.results);
}

export function* steadyFaultsOf(network: Network): Faults {
  const outcome = solveAt(ACTIVE_SECONDS / 2, scriptOf(network, false));
  const { steady } = outcome;
  if (outcome.error?.includes("steady has no equilibrium for")) return;
  if (!steady) return yield endFault(outcome);
  for (const figure of unsoundFigures(steady)) yield `sound results: ${figure}`;
  // The command says so when it has not.
  if (!steady.hasConverged) return;
  for (const link of steady.links) {
    const { queue, limit } = boundsOf(network, `${link.from} ${link.to}`);
    if (link.utilisation > 1.01 || link.lossRatio > 1) yield `capacity: ${JSON.stringify(link)}`;
    if (SHARED_LIMIT.test(queue) && link.queuePackets > limit + 1) yield `queue limit: ${JSON.stringify(link)}`;
  }
  for (const flow of steady.flows)
    if (flow.goodputBitsPerSecond > 1.001 * flow.sentBitsPerSecond) yield `conservation: ${JSON.stringify(flow)}`;
}
