# One SACK flow with no window limit, a round trip of 10 ms and a buffer of a quarter of the pipe, through 20 losses.
# usage: one-flow.tcl MBPS
set pipePackets [expr {$argv * 1e6 * 0.01 / 8320}]
set ns [new Simulator]
foreach name {sender router receiver} { set $name [$ns node] }
$ns duplex-link $sender $router [expr {10 * $argv}]Mb 1ms DropTail
$ns duplex-link $router $receiver ${argv}Mb 4ms DropTail
$ns queue-limit $sender $router 1000000
$ns queue-limit $router $receiver [expr {int($pipePackets / 4)}]
set tcp [$ns create-connection TCP/Sack1 $sender TCPSink/Sack1 $receiver 0]
$tcp set window_ 10000000

proc check {} {
    set cuts [$::tcp set ncwndcuts_]
    if {$cuts < 20} { return [$::ns after [expr {$::pipePackets / 500}] check] }
    puts "cuts $cuts\nseconds [$::ns now]\npackets [$::tcp set ack_]"
    exit 0
}
$ns at 0 "[$tcp attach-app FTP] start; check"
$ns run
