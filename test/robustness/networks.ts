import fc from "fast-check";

/** Sources stop, and links and error models are mended, at this time. The network then drains. */
export const ACTIVE_SECONDS = 4;

/** What the events engine runs. */
const PLAIN_QUEUES = ["DropTail", "GPS", "Idling", "Priority", "FQ", "CBQ"];
const QUEUES = [
  "DropTail",
  "DropTail",
  "DropTail",
  "RED",
  "RED",
  "RED bytes",
  "RED adaptive",
  "RED marking",
  "PI",
  "REM",
  "Vq",
  "SFQ",
  "DRR",
  "XCP",
  "dsRED/edge",
  "CBQ/WRR",
  ...PLAIN_QUEUES,
];
const COMMON_SENDERS = ["TCP", "TCP/Reno", "TCP/Newreno", "TCP/Sack1", "UDP"];
const OTHER_SENDERS = [
  "TCP/Vegas",
  "TCP/Fack",
  "TCP/Reno/XCP",
  "TCP/FullTcp",
  "TFRC",
  "DCCP/TCPlike",
  "DCCP/TFRC",
  ...["reno", "cubic", "bic", "htcp", "highspeed", "scalable"].map((law) => `TCP/Linux ${law}`),
];

/** Shrinks towards the first. */
const pick = fc.constantFrom;
const index = fc.nat(11);
const instant = fc.nat(10 * ACTIVE_SECONDS - 1).map((tenths) => tenths / 10);
const megabits = pick(1, 0.2, 0.5, 2, 5);
const delayMs = pick(10, 0, 1, 5, 30, 100);
const limit = pick(20, 2, 3, 5, 10, 50, 200);

function sometimes<T>(usual: T, other: fc.Arbitrary<T>): fc.Arbitrary<T> {
  return fc.oneof({ withCrossShrink: true }, { weight: 4, arbitrary: fc.constant(usual) }, other);
}

function link(queues: readonly string[]) {
  const errors = pick("rate_ 0.01", "rate_ 0.2", "byte", "Periodic", "List");
  return fc.record({ parent: index, megabits, delayMs, limit, queue: pick(...queues), errors: sometimes("", errors) });
}

/** Flows that are alike, between two hosts of their own. */
function group(sender: fc.Arbitrary<string>) {
  return fc.record({
    sender,
    count: pick(1, 1, 1, 2, 3, 7, 13, 25),
    from: index,
    hops: index,
    traffic: pick("FTP", "FTP", "transfer", "transfer", "CBR", "CBR random", "Exponential", "Pareto", "Telnet"),
    transferPackets: pick(10, 1, 2, 40, 100),
    megabits,
    packetBytes: pick(1000, 200, 536, 1460),
    windowPackets: pick(20, 1, 3, 8, 200),
    delaysAcks: sometimes(false, fc.constant(true)),
    usesEcn: sometimes(false, fc.constant(true)),
    startSeconds: instant.map((seconds) => seconds / 2),
    staggerSeconds: pick(0, 0.001, 0.05),
    stopSeconds: sometimes(ACTIVE_SECONDS, instant),
  });
}

const change = fc.record({
  kind: pick("bandwidth", "delay", "limit", "failure", "toggle", "toggle", "rate", "restart"),
  seconds: instant,
  target: index,
  megabits,
  delayMs,
  limit,
  lastsSeconds: pick(0.5, 0.01, 2),
});

/** Routers in a tree, perhaps with one more link that makes a cycle. */
export function networks({ isOpenLoop = false } = {}) {
  const sender = isOpenLoop
    ? pick("UDP")
    : fc.oneof(pick(...COMMON_SENDERS), pick(...COMMON_SENDERS, ...OTHER_SENDERS));
  return fc.record({
    links: fc.array(link(isOpenLoop ? PLAIN_QUEUES : QUEUES), { minLength: 1, maxLength: 4 }),
    hasCycle: fc.boolean(),
    routing: pick("Static", "Session", "DV"),
    groups: fc.array(group(sender), { minLength: 1, maxLength: 4 }),
    changes: fc.array(change, { maxLength: 4 }),
  });
}

export type Network = ReturnType<typeof networks> extends fc.Arbitrary<infer Value> ? Value : never;
export type CoreLink = Network["links"][number];
export type Group = Network["groups"][number];
export type Change = Network["changes"][number];

/** The two routers of each link. */
export function linkEnds({ links, hasCycle }: Network): [number, number][] {
  const ends = links.map(({ parent }, at): [number, number] => [parent % (at + 1), at + 1]);
  const last = links.length - 1;
  if (hasCycle && last >= 2) ends[last] = [ends[1][0] === 0 ? 1 : 0, 2];
  return ends;
}

export function routerCount(network: Network): number {
  return 1 + Math.max(...linkEnds(network).flat());
}

/** The nodes of a group's two hosts, and of the routers that they hang on. */
export function groupNodes(network: Network, at: number) {
  const routers = routerCount(network);
  const { from, hops } = network.groups[at];
  const [entry, exit] = [from % routers, (from + 1 + (hops % (routers - 1))) % routers];
  return { source: routers + 2 * at, entry, exit, destination: routers + 2 * at + 1 };
}

/** Whether each of its flows sends a fixed number of packets, reliably. */
export function isTransfer({ sender, traffic }: Group): boolean {
  return traffic === "transfer" && sender.startsWith("TCP");
}
