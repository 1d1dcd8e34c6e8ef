# The first experiment of Liu, "Packet-level integration of fluid TCP models in real-time network simulation" (2006).
# usage: twelve-nodes.tcl [PERCENT]     PERCENT of class 2 are real packets (default 0); ns-2 ignores it
#
#   0       5   9      10        class 0: 10 flows from 0 to 5
#    \      |   |     /          class 1: 10 flows from 1 to 9
#     2 --- 3 - 4 -- 7           class 2: 20 flows from 6 to 10
#    /      |   |     \          class 3: 40 flows from 8 to 11, from 30 to 60 s,
#   1       6   8      11                 when they congest the link from 4 to 7
set percent [expr {$argc ? [lindex $argv 0] : 0}]
set ns [new Simulator]

# Queues of 5 MB, with RED between 100 kB and 4.5 MB.
set packetBytes 1040
Queue set limit_ [expr {5000000 / $packetBytes}]
Queue/RED set thresh_ [expr {100000 / $packetBytes}]
Queue/RED set maxthresh_ [expr {4500000 / $packetBytes}]
Queue/RED set mean_pktsize_ $packetBytes
Queue/RED set q_weight_ 0.0004
Agent/TCP set window_ 128

for {set i 0} {$i < 12} {incr i} { set n($i) [$ns node] }
foreach {a b} {0 2  1 2  2 3  3 5  6 3  3 4  4 9  8 4  4 7  7 10  7 11} {
    $ns duplex-link $n($a) $n($b) 100Mb 10ms RED
}
set monitor [$ns monitor-queue $n(4) $n(7) ""]

set rng [new RNG]
foreach {class flows from to start stop} {0 10 0 5 0 90  1 10 1 9 0 90  2 20 6 10 0 90  3 40 8 11 30 60} {
    for {set i 0} {$i < $flows} {incr i} {
        lassign [$ns create-connection-list TCP/Reno $n($from) TCPSink $n($to) $class] tcp sink
        if {$class == 2 && 100 * $i < $percent * $flows} { $tcp set packet_level_ 1 }
        lappend sinks($class) $sink
        set ftp [$tcp attach-app FTP]
        $ns at [expr {$start + [$rng uniform 0 0.5]}] "$ftp start"
        $ns at $stop "$ftp stop"
    }
}

proc totals {} {
    global sinks monitor
    set totals [list queue [[$monitor get-bytes-integrator] set sum_]]
    foreach class [lsort [array names sinks]] {
        set bytes 0
        foreach sink $sinks($class) { incr bytes [$sink set bytes_] }
        lappend totals $class $bytes
    }
    return $totals
}

# Prints each class's goodput in Mb/s, and the mean queue from 4 to 7 in packets.
proc report {from to before} {
    foreach {name earlier} $before {name later} [totals] {
        set perSecond [expr {double($later - $earlier) / ($to - $from)}]
        if {$name eq "queue"} {
            puts [format "queue 4-7@%d-%d %.1f" $from $to [expr {$perSecond / $::packetBytes}]]
        } else {
            puts [format "goodput class%d@%d-%d %.2f" $name $from $to [expr {8 * $perSecond / 1e6}]]
        }
    }
}

foreach {from to} {10 30  35 60  65 90} {
    $ns at $from "$ns at $to \[list report $from $to \[totals\]\]"
}
$ns at 90.001 "exit 0"
$ns run
