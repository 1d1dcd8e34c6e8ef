# The second experiment of Liu, "Packet-level integration of fluid TCP models in real-time network simulation" (2006):
# what a run costs as more of its flows are real packets.
# usage: fluidns --stats --packet 10% hybrid-dumbbell.tcl [FLOWS_PER_PAIR] [PAIRS] [SECONDS]
lassign $argv flows pairs seconds
if {$flows eq ""} { set flows 10 }
if {$pairs eq ""} { set pairs 5 }
if {$seconds eq ""} { set seconds 10 }

set ns [new Simulator]
set packetBytes 1040
Queue/RED set mean_pktsize_ $packetBytes
Agent/TCP set window_ 128

# Each flow brings 10 Mb/s and 1 MB of queue to the links that it crosses. RED acts from 1% of the queue to half.
proc join-for {flows a b} {
    set limit [expr {$flows * 1000000 / $::packetBytes}]
    Queue set limit_ $limit
    Queue/RED set thresh_ [expr {$limit / 100}]
    Queue/RED set maxthresh_ [expr {$limit / 2}]
    $::ns duplex-link $a $b [expr {10 * $flows}]Mb 10ms RED
}

set left [$ns node]
set right [$ns node]
join-for [expr {$flows * $pairs}] $left $right

set rng [new RNG]
for {set pair 0} {$pair < $pairs} {incr pair} {
    set server [$ns node]
    set client [$ns node]
    join-for $flows $server $left
    join-for $flows $right $client
    for {set i 0} {$i < $flows} {incr i} {
        lassign [$ns create-connection-list TCP/Reno $server TCPSink $client $pair] tcp sink
        lappend sinks $sink
        $ns at [$rng uniform 0 1] "[$tcp attach-app FTP] start"
    }
}

proc finish {} {
    set bytes 0
    foreach sink $::sinks { incr bytes [$sink set bytes_] }
    puts [format "goodput %.1f Mb/s" [expr {8.0 * $bytes / $::seconds / 1e6}]]
    exit 0
}
$ns at $seconds finish
$ns run
