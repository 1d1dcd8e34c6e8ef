# Short Reno transfers through one bottleneck, a thousand at a time: each that finishes starts the next.
# usage: transfers.tcl COUNT
lassign $argv count
set at_once 1000
set packets 4

set ns [new Simulator]
Queue set limit_ 10000
set left [$ns node]
set right [$ns node]
$ns duplex-link $left $right 1Gb 20ms DropTail
set rng [new RNG]
set started 0
set finished 0

proc transfer {} {
    global ns left right packets
    set tcp [$ns create-connection TCP/Reno $left TCPSink $right 0]
    [$tcp attach-app FTP] produce $packets
}
proc schedule-transfer {} {
    if {[incr ::started] <= $::count} { $::ns after [$::rng uniform 0 0.02] transfer }
}
Agent/TCP instproc done {} {
    if {[incr ::finished] < $::count} { return [schedule-transfer] }
    puts "transfers [expr {$::finished / [$::ns now]}]"
    exit 0
}

for {set i 0} {$i < $at_once} {incr i} { schedule-transfer }
$ns run
