# Two TCP flows share a 2 Mb/s link, and a constant-rate stream joins them for a while.
#
#   near ---\                    Leaves out.tr (the packet trace) and out.nam (the animation).
#   far ---- gateway === server
#   video --/
set ns [new Simulator]
set trace [open out.tr w]
set animation [open out.nam w]
$ns trace-all $trace
$ns namtrace-all $animation
$ns color 1 blue
$ns color 2 orange
$ns color 3 black

foreach name {near far video gateway server} {
    set node($name) [$ns node]
    $node($name) label $name
}
foreach {name delay direction} {near 5ms right-down far 40ms right video 5ms right-up} {
    $ns duplex-link $node($name) $node(gateway) 10Mb $delay DropTail
    $ns duplex-link-op $node($name) $node(gateway) orient $direction
}
$ns duplex-link $node(gateway) $node(server) 2Mb 20ms DropTail
$ns duplex-link-op $node(gateway) $node(server) orient right
$ns duplex-link-op $node(gateway) $node(server) queuePos 0.5
$ns queue-limit $node(gateway) $node(server) 25

proc connect {name sender receiver flow} {
    global ns node
    $ns attach-agent $node($name) $sender
    $ns attach-agent $node(server) $receiver
    $ns connect $sender $receiver
    $sender set fid_ $flow
}

foreach {name flow start} {near 1 0.1 far 2 2.0} {
    set tcp [new Agent/TCP/Newreno]
    $tcp set window_ 100
    set sink($name) [new Agent/TCPSink]
    connect $name $tcp $sink($name) $flow
    $ns at $start "[$tcp attach-app FTP] start"
}

set udp [new Agent/UDP]
set sink(video) [new Agent/LossMonitor]
connect video $udp $sink(video) 3
set cbr [new Application/Traffic/CBR]
$cbr set packetSize_ 1000
$cbr set rate_ 800kb
$cbr attach-agent $udp
$ns at 10.0 "$cbr start"
$ns at 20.0 "$cbr stop"

proc finish {} {
    global ns sink trace animation
    $ns flush-trace
    close $trace
    close $animation
    foreach name {near far video} {
        puts [format "%-5s delivered %.2f MB" $name [expr {[$sink($name) set bytes_] / 1e6}]]
    }
    exit 0
}
$ns at 30.0 finish
$ns run
