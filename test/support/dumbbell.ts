interface Dumbbell {
  flows: number;
  mbps: number;
  seconds: number;
  queue?: string;
  /** What each sender is told at its start. */
  start?: string;
  isTraced?: boolean;
  /** Comes before the run. It sees `tcp(i)`, `sink(i)`, `monitor`, `sender` and `receiver`. */
  extra?: string;
  /** Runs at the end. */
  finish?: string;
}

/** NewReno flows, with flow ids from 0, from node 0 to node 3 over a bottleneck from 1 to 2. A round trip is 50 ms. */
export function dumbbell({ flows, mbps, seconds, queue = "DropTail", start = "send -1", ...more }: Dumbbell): string {
  return `
set ns [new Simulator]
${more.isTraced ? "$ns trace-all [open out.tr w]" : ""}
foreach name {sender left right receiver} { set $name [$ns node] }
$ns duplex-link $sender $left ${10 * mbps}Mb 2ms DropTail
$ns duplex-link $left $right ${mbps}Mb 20ms ${queue}
$ns duplex-link $right $receiver ${10 * mbps}Mb 3ms DropTail
set monitor [$ns monitor-queue $left $right ""]
for {set i 0} {$i < ${flows}} {incr i} {
    lassign [$ns create-connection-list TCP/Newreno $sender TCPSink $receiver $i] tcp($i) sink($i)
    $tcp($i) set window_ 100
    $ns at [expr {0.1 + 0.013 * $i}] "$tcp($i) ${start}"
}
proc delivered {} {
    set bytes {}
    for {set i 0} {$i < ${flows}} {incr i} { lappend bytes [$::sink($i) set bytes_] }
    return $bytes
}
${more.extra ?? ""}
$ns at ${seconds} {
    ${more.finish ?? "puts [delivered]"}
    exit 0
}
$ns run
`;
}

/** All the numbers in a text. */
export function numbersIn(text: string): number[] {
  return text.trim().split(/\s+/).map(Number);
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
