# 300 TCP flows from three cities share a 200 Mb/s RED link to a data centre for two minutes. The farther a city, the
# less its flows get. One more flow ends at a modem, and only its line goes to out.nam: all links would be gigabytes.
set ns [new Simulator]
set nam [open out.nam w]
$ns namtrace-config $nam
$ns set-animation-rate 10ms
Agent/TCP set window_ 1000
Queue set limit_ 2000
Queue/RED set thresh_ 200
Queue/RED set maxthresh_ 1000
Queue/RED set mean_pktsize_ 1040

proc place {name} {
    set ::node($name) [$::ns node]
    $::ns at 0 "$::node($name) label $name"
}
proc link {from to bandwidth delay queue direction} {
    $::ns duplex-link $::node($from) $::node($to) $bandwidth $delay $queue
    $::ns duplex-link-op $::node($from) $::node($to) orient $direction
}
proc download {from to seconds} {
    set tcp [$::ns create-connection TCP/Sack1 $::node($from) TCPSink/Sack1 $::node($to) [incr ::flows]]
    $::ns at $seconds "[$tcp attach-app FTP] start"
}

foreach name {near middle far core centre modem} { place $name }
link core centre 200Mb 10ms RED right
set rng [new RNG]
foreach {city delay direction} {near 10ms right-down middle 20ms right far 40ms right-up} {
    link $city core 1Gb $delay DropTail $direction
    for {set i 0} {$i < 100} {incr i} { download $city centre [$rng uniform 0 5] }
}

link centre modem 56kb 50ms DropTail right
$ns queue-limit $node(centre) $node(modem) 8
$ns duplex-link-op $node(centre) $node(modem) queuePos 0.5
$ns namtrace-queue $node(centre) $node(modem) $nam
$ns namtrace-queue $node(modem) $node(centre) $nam
download near modem 0

proc finish {} {
    $::ns flush-trace
    close $::nam
    exit 0
}
$ns at 120 finish
$ns run
