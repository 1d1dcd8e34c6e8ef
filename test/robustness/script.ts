import {
  ACTIVE_SECONDS,
  type Change,
  type CoreLink,
  type Group,
  groupNodes,
  isTransfer,
  linkEnds,
  type Network,
  routerCount,
} from "./networks.js";

export const ACCESS_MEGABITS = 20;
export const ACCESS_LIMIT = 100;
export const SAMPLE_SECONDS = 0.125;
/** Long enough for many of TCP's longest timeouts. */
export const END_SECONDS = 1000;

const QUEUE_SETTINGS = {
  RED: "queue_in_bytes_ false bytes_ false thresh_ 3 maxthresh_ 9",
  "RED adaptive": "queue_in_bytes_ false adaptive_ 1",
  "RED marking": "queue_in_bytes_ false setbit_ true",
};

const SINKS = {
  "TCP/Sack1": "TCPSink/Sack1",
  "TCP/Fack": "TCPSink/Sack1",
  "TCP/Linux": "TCPSink/Sack1",
  "TCP/Reno/XCP": "TCPSink/XCPSink",
  "TCP/FullTcp": "TCP/FullTcp",
  "DCCP/TCPlike": "DCCP/TCPlike",
  "DCCP/TFRC": "DCCP/TFRC",
  TFRC: "TFRCSink",
  UDP: "LossMonitor",
};

/** Prints `link FROM TO NOW ...` for each link and `flow GROUP INDEX NOW ...` for each flow. */
const SAMPLER = `proc sample {} {
    foreach {ends monitor} [array get ::monitor] {
        puts "link $ends [$::ns now] [lmap name {parrivals_ pdepartures_ pdrops_ bdepartures_ pkts_ size_} {$monitor set $name}]"
    }
    foreach {flow readings} [array get ::readings] {
        puts "flow $flow [$::ns now] [lmap {agent name} $readings {$agent set $name}]"
    }
}`;

function queueLines(kind: string, from: number, to: number, groups: number): string[] {
  const link = `[$ns link $n(${from}) $n(${to})]`;
  const flowIds = Array.from({ length: groups }, (_, at) => at + 1);
  if (kind in QUEUE_SETTINGS)
    return [`foreach {name value} {${QUEUE_SETTINGS[kind]}} {[${link} queue] set $name $value}`];
  if (kind === "GPS") return flowIds.map((id) => `[${link} queue] weight ${id} ${id}`);
  if (kind === "Priority") return flowIds.map((id) => `[${link} queue] rank ${id} ${id}`);
  if (kind === "Idling") return [`[${link} queue] share 1 0.5`];
  if (kind.startsWith("CBQ"))
    return [
      `set root [new CBQClass]; $root setparams none false 0.98 auto 8 2 0; ${link} insert $root`,
      ...["0 1", "2 4"].map(
        (ids) =>
          `set leaf [new CBQClass]; $leaf install-queue [new Queue/DropTail]; $leaf setparams $root true 0.5 auto 1 1 0; ${link} insert $leaf; ${link} bind $leaf ${ids}`,
      ),
    ];
  if (kind !== "dsRED/edge") return [];
  return [
    `set q [${link} queue]; $q meanPktSize 1000; $q set numQueues_ 1; $q setNumPrec 2`,
    "$q addPolicyEntry -1 -1 TokenBucket 10 300000 5000; $q addPolicerEntry TokenBucket 10 11",
    "$q addPHBEntry 10 0 0; $q addPHBEntry 11 0 1; $q configQ 0 0 10 20 0.02; $q configQ 0 1 4 10 0.1",
  ];
}

function errorLines(errors: string, ends: string): string[] {
  if (errors === "") return [];
  const made =
    {
      byte: "[new ErrorModel]; $e unit byte; $e set rate_ 0.00002",
      Periodic: "[new ErrorModel/Periodic]; $e unit pkt; $e set period_ 30",
      List: "[new ErrorModel/List]; $e droplist {0 5 6 20}",
    }[errors] ?? `[new ErrorModel]; $e unit pkt; $e set ${errors}`;
  return [
    `set e ${made}; $e drop-target [new Agent/Null]; $ns link-lossmodel $e ${ends}`,
    `$ns at ${ACTIVE_SECONDS} "$e set enable_ 0"`,
  ];
}

function linkLines(link: CoreLink, [from, to]: [number, number], groups: number): string[] {
  const ends = `$n(${from}) $n(${to})`;
  return [
    `$ns duplex-link ${ends} ${link.megabits}Mb ${link.delayMs}ms ${link.queue.split(" ")[0]}`,
    `$ns queue-limit ${ends} ${link.limit}; $ns queue-limit $n(${to}) $n(${from}) ${link.limit}`,
    ...queueLines(link.queue, from, to, groups),
    ...queueLines(link.queue, to, from, groups),
    ...errorLines(link.errors, ends),
  ];
}

/** What makes the traffic of `$a`, and the commands that start and stop it. */
function trafficOf(group: Group): { made: string; start: string; stop: string } {
  const { sender, traffic, packetBytes } = group;
  if (sender === "TFRC") return { made: "", start: "$a start", stop: "$a stop" };
  if (isTransfer(group)) {
    const bytes = group.transferPackets * packetBytes;
    return { made: "", start: `$a send ${bytes}`, stop: "" };
  }
  const isEndless = traffic === "FTP" && sender.startsWith("TCP") && sender !== "TCP/FullTcp";
  const kind =
    isEndless || traffic === "Telnet" ? traffic : `Traffic/${/Exponential|Pareto/.exec(traffic)?.[0] ?? "CBR"}`;
  const settings = kind.startsWith("Traffic")
    ? `packetSize_ ${packetBytes} rate_ ${group.megabits / group.count}Mb ${traffic === "CBR random" ? "random_ 1" : ""}`
    : kind === "Telnet"
      ? "interval_ 0.1"
      : "";
  const made = `set g [new Application/${kind}]; foreach {name value} {${settings}} {$g set $name $value}; $g attach-agent $a`;
  return { made, start: "$g start", stop: "$g stop" };
}

function groupLines(network: Network, group: Group, at: number): string[] {
  const { source, entry, exit, destination } = groupNodes(network, at);
  const [sender, law] = group.sender.split(" ");
  const plainSink = SINKS[sender] ?? "TCPSink";
  const sink = group.delaysAcks && /^TCPSink(\/Sack1)?$/.test(plainSink) ? `${plainSink}/DelAck` : plainSink;
  const isOneWayTcp = sink.startsWith("TCPSink");
  const { made, start, stop } = trafficOf(group);
  const body = [
    `set a [new Agent/${sender}]; set b [new Agent/${sink}]; $a set fid_ ${at + 1}; $b set fid_ ${at + 1}`,
    `$a set ${sender === "TCP/FullTcp" ? "segsize_" : "packetSize_"} ${group.packetBytes}`,
    sender.startsWith("TCP") && `$a set window_ ${group.windowPackets}; $a set ecn_ ${Number(group.usesEcn)}`,
    `$ns attach-agent $n(${source}) $a; $ns attach-agent $n(${destination}) $b; $ns connect $a $b`,
    law && `$ns at 0 "$a select_ca ${law}"`,
    sink === sender && `$ns at 0 "$b listen"`,
    made,
    `set start [expr {${group.startSeconds} + ${group.staggerSeconds} * $i}]; $ns at $start "${start}"`,
    stop && `$ns at [expr {max($start, ${group.stopSeconds})}] "${stop}"; $ns at ${ACTIVE_SECONDS} "${stop}"`,
    `lappend senders(${at}) $a`,
    stop && `lappend restarts(${at}) "${stop}; ${start}"`,
    made.includes("rate_") && `lappend generators(${at}) $g`,
    isOneWayTcp && `set "readings(${at} $i)" "$b bytes_ $a ack_ $a ndatapack_ $a nrexmitpack_ $a cwnd_"`,
    sink === "LossMonitor" && `set "readings(${at} $i)" "$b bytes_ $b npkts_"`,
  ];
  return [
    `$ns duplex-link $n(${source}) $n(${entry}) ${ACCESS_MEGABITS}Mb 1ms DropTail`,
    `$ns duplex-link $n(${exit}) $n(${destination}) ${ACCESS_MEGABITS}Mb 1ms DropTail`,
    `foreach name {restarts generators} {set \${name}(${at}) {}}`,
    `for {set i 0} {$i < ${group.count}} {incr i} {`,
    ...body.filter(Boolean).map((line) => `    ${line}`),
    "}",
  ];
}

function changeLines(network: Network, change: Change): string[] {
  const [from, to] = linkEnds(network)[change.target % network.links.length];
  const at = change.target % network.groups.length;
  const [ends, now] = [`$n(${from}) $n(${to})`, `$ns at ${change.seconds}`];
  const later = Math.min(ACTIVE_SECONDS, change.seconds + change.lastsSeconds);
  const rate = change.megabits / network.groups[at].count;
  return {
    bandwidth: [`${now} "$ns bandwidth ${ends} ${change.megabits}Mb duplex"`],
    delay: [`${now} "$ns delay ${ends} ${change.delayMs}ms duplex"`],
    limit: [`${now} "$ns queue-limit ${ends} ${change.limit}"`],
    // An event at time 0 would come before the routes.
    failure: [`$ns rtmodel-at ${change.seconds + 0.001} down ${ends}`, `$ns rtmodel-at ${later + 0.001} up ${ends}`],
    toggle: [`foreach a $senders(${at}) {${now} "$a set packet_level_ 1"; $ns at ${later} "$a set packet_level_ 0"}`],
    rate: [`foreach g $generators(${at}) {${now} "$g set rate_ ${rate}Mb"}`],
    restart: [`foreach restart $restarts(${at}) {${now} $restart}`],
  }[change.kind];
}

/** With `isWatched`, the samples and the trace go to standard output. The last sample is always taken. */
export function scriptOf(network: Network, isWatched: boolean): string {
  const ends = linkEnds(network);
  const { links, groups, changes, routing } = network;
  const hostEnds = groups.flatMap((_, at) => Object.values(groupNodes(network, at)));
  return [
    "set ns [new Simulator]",
    isWatched && "$ns trace-all stdout",
    routing !== "Static" && `$ns rtproto ${routing}`,
    routing === "DV" && `Agent/rtProto/DV set advertInterval ${END_SECONDS}`,
    `Queue set limit_ ${ACCESS_LIMIT}`,
    `for {set i 0} {$i < ${routerCount(network) + 2 * groups.length}} {incr i} {set n($i) [$ns node]}`,
    ...links.flatMap((link, at) => linkLines(link, ends[at], groups.length)),
    ...groups.flatMap((group, at) => groupLines(network, group, at)),
    ...changes.flatMap((change) => changeLines(network, change)),
    `foreach {a b} {${[...ends.flat(), ...hostEnds].join(" ")}} {`,
    `    set "monitor($a $b)" [$ns monitor-queue $n($a) $n($b) ""]; set "monitor($b $a)" [$ns monitor-queue $n($b) $n($a) ""]`,
    "}",
    SAMPLER,
    isWatched &&
      `for {set t 0.01} {$t < ${ACTIVE_SECONDS + 2}} {set t [expr {$t + ${SAMPLE_SECONDS}}]} {$ns at $t sample}`,
    `$ns at ${END_SECONDS} {sample; exit 0}`,
    "$ns run\n",
  ]
    .filter(Boolean)
    .join("\n");
}
