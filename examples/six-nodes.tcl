# Three streams whose rates swing overload two links in turn, after the six-node network of Jansen et al. (2007).
#   fluidns --engine stepped --step 5ms --bounds examples/six-nodes.tcl
#
#   0 --.         2
#        3 ------ 4 ------ 5
#   1 --'
set ns [new Simulator]
set duration 20
for {set i 0} {$i < 6} {incr i} { set n($i) [$ns node] }
foreach {from to bandwidth} {0 3 100Mb  1 3 100Mb  2 4 100Mb  3 4 10Mb  4 5 10Mb} {
    $ns duplex-link $n($from) $n($to) $bandwidth 10ms DropTail
    $ns queue-limit $n($from) $n($to) 100
}

proc swing {source periodSeconds} {
    global ns
    $source set rate_ [expr {5e6 + 3e6 * sin(2 * acos(-1) * [$ns now] / $periodSeconds)}]
    $ns at [expr {[$ns now] + 0.05}] [list swing $source $periodSeconds]
}

set streams {0 5 3.0  1 4 1.9  2 5 4.7}
foreach {from to periodSeconds} $streams {
    set agent [new Agent/UDP]
    set sink($from) [new Agent/LossMonitor]
    $ns attach-agent $n($from) $agent
    $ns attach-agent $n($to) $sink($from)
    $ns connect $agent $sink($from)
    set source [new Application/Traffic/CBR]
    $source set packetSize_ 1000
    $source set random_ 1
    $source attach-agent $agent
    $ns at 0 "swing $source $periodSeconds; $source start"
}

# The time, then the bytes that each stream has delivered.
proc report {} {
    global ns sink
    puts "[$ns now] [$sink(0) set bytes_] [$sink(1) set bytes_] [$sink(2) set bytes_]"
}
for {set t 5} {$t <= $duration} {incr t 5} { $ns at $t report }
$ns at $duration "exit 0"
$ns run
