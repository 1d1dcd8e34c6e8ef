/** Lines of Tcl for a dumbbell. Each takes the place of the usual one. */
export interface Oddity {
  /** Before anything is made. */
  readonly defaults?: string;
  /** Joins the routers `$left` and `$right`. */
  readonly link?: string;
  readonly access?: string;
  /** Before the run. It sees the last flow's `$agent`, `$sink` and `$source`. */
  readonly extra?: string;
  readonly end?: string;
  /** No packet can get through. */
  readonly isBlocked?: boolean;
}

const between = (words: string) => `$ns duplex-link $left $right ${words}`;
const limited = (queue: string, limit: number) =>
  `${between(`1Mb 10ms ${queue}`)}; $ns queue-limit $left $right ${limit}`;
const lossy = (ends: string) =>
  `set e [new ErrorModel]; $e set rate_ 1; $e drop-target [new Agent/Null]; $ns lossmodel $e ${ends}`;
const red = (settings: string): Oddity => ({
  defaults: `foreach {name value} {${settings}} {Queue/RED set $name $value}`,
  link: between("1Mb 10ms RED"),
});

export const ODDITIES: Readonly<Record<string, Oddity>> = {
  "zero bandwidth": { link: between("0Mb 10ms DropTail") },
  "a bandwidth that falls to zero": { extra: '$ns at 0.7 "$ns bandwidth $left $right 0"' },
  "one bit a second": { link: between("1 10ms RED") },
  "huge bandwidth": { link: between("1e18 10ms RED"), access: "1e18 1ms" },
  "zero delay": { link: between("1Mb 0ms DropTail"), access: "10Mb 0ms" },
  "a huge delay": { link: between("1Mb 1e9 DropTail"), isBlocked: true },
  "a negative delay": { link: between("1Mb -10ms DropTail") },
  "a queue limit of 0": { link: limited("DropTail", 0), isBlocked: true },
  "a queue limit of 1": { link: limited("DropTail", 1), isBlocked: true },
  "a negative queue limit": { link: limited("DropTail", -1), isBlocked: true },
  "a huge queue limit": { link: limited("DropTail", 2e9) },
  "a RED limit of 0": { link: limited("RED", 0), isBlocked: true },
  "a RED limit of 1": { link: limited("RED", 1) },
  "a PI limit of 0": { link: limited("PI", 0), isBlocked: true },
  "a limit that falls to 0": { extra: '$ns at 0.7 "$ns queue-limit $left $right 0"' },
  "total loss": { extra: lossy("$left $right"), isBlocked: true },
  "total loss of ACKs": { extra: lossy("$right $left") },
  "no route": { link: "" },
  "no route back": { link: "$ns simplex-link $left $right 1Mb 10ms DropTail" },
  "a link that fails for good": { extra: "$ns rtmodel-at 0.7 down $left $right" },
  "inverted RED thresholds": red("thresh_ 15 maxthresh_ 5"),
  "equal RED thresholds": red("thresh_ 5 maxthresh_ 5 gentle_ false"),
  "a RED weight of 1": red("q_weight_ 1"),
  "RED's linterm_ 0": red("linterm_ 0"),
  "RED's mean_pktsize_ 0": red("mean_pktsize_ 0"),
  "packet size 0": { defaults: "Agent/TCP set packetSize_ 0; Application/Traffic/CBR set packetSize_ 0" },
  "a UDP packet size of 0": { defaults: "Agent/UDP set packetSize_ 0" },
  "window 0": { defaults: "Agent/TCP set window_ 0" },
  "a huge window": { defaults: "Agent/TCP set window_ 2e9" },
  "a clock tick of 0": { defaults: "Agent/TCP set tcpTick_ 0" },
  "a rate of 0": { defaults: "Application/Traffic/CBR set rate_ 0" },
  "a million seconds": { extra: "$ns at 1.1 stop", end: "$ns at 1e6 {exit 0}" },
  "no exit": { end: "$ns at 1.1 stop" },
};

/** One CBR flow in four, and the others TCP, or all CBR. */
export function oddScript(oddity: Oddity, flows: number, isOpenLoop: boolean): string {
  const { defaults = "", link = between("1Mb 10ms DropTail"), access = "10Mb 1ms", extra = "" } = oddity;
  return `set ns [new Simulator]
Application/Traffic/CBR set rate_ ${1 / flows}Mb
${defaults}
foreach name {from left right to} {set $name [$ns node]}
$ns duplex-link $from $left ${access} DropTail
$ns duplex-link $right $to ${access} DropTail
${link}
for {set i 0} {$i < ${flows}} {incr i} {
    set isStream [expr {${Number(isOpenLoop)} || $i % 4 == 1}]
    set agent [new [expr {$isStream ? "Agent/UDP" : "Agent/TCP/Newreno"}]]
    set sink [new [expr {$isStream ? "Agent/LossMonitor" : "Agent/TCPSink"}]]
    $ns attach-agent $from $agent; $ns attach-agent $to $sink; $ns connect $agent $sink
    set source [$agent attach-app [expr {$isStream ? "Traffic/CBR" : "FTP"}]]
    $ns at [expr {0.1 + 0.01 * $i}] "$source start"
    lappend sources $source
}
proc stop {} {foreach source $::sources {$source stop}}
${extra}
${oddity.end ?? "$ns at 1.2 {exit 0}"}
$ns run
`;
}
