# Reno flows through one RED bottleneck, as in Figures 5 to 8 of the FSIM paper. Prints the time averages, from 10 to
# 40 s, of a flow's sending rate in packets a second and of the queue in packets.
# usage: red-dumbbell.tcl FLOWS MBPS
lassign $argv flows mbps
set ns [new Simulator]
set limit [expr {10 * $mbps}]
Queue set limit_ $limit
Queue/RED set thresh_ [expr {$limit / 10}]
Queue/RED set maxthresh_ [expr {$limit / 2}]
Queue/RED set mean_pktsize_ 1040
Agent/TCP set window_ 10000

foreach name {sender left right receiver} { set $name [$ns node] }
$ns duplex-link $sender $left [expr {10 * $mbps}]Mb 1ms DropTail
$ns duplex-link $left $right ${mbps}Mb 48ms RED
$ns duplex-link $right $receiver [expr {10 * $mbps}]Mb 1ms DropTail
set monitor [$ns monitor-queue $left $right ""]

set rng [new RNG]
for {set i 0} {$i < $flows} {incr i} {
    set tcp [$ns create-connection TCP/Reno $sender TCPSink $receiver $i]
    $ns at [$rng uniform 0 2] "[$tcp attach-app FTP] start"
}

proc totals {} {
    list [$::monitor set parrivals_] [[$::monitor get-pkts-integrator] set sum_]
}
proc finish {before} {
    lassign $before earlierPackets earlierArea
    lassign [totals] packets area
    puts "queue [expr {($area - $earlierArea) / 30.0}]"
    puts "rate [expr {($packets - $earlierPackets) / 30.0 / $::flows}]"
    exit 0
}
$ns at 10 {$ns at 40 [list finish [totals]]}
$ns run
