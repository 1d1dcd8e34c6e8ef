# Voice, video and bulk sources share a 10 Mb/s link under GPS, Idling or Priority. ns-2 has none of the three.
#   fluidns --engine events --stats examples/schedulers.tcl Priority
set scheduler [expr {$argc > 0 ? [lindex $argv 0] : "GPS"}]
set ns [new Simulator]
set router [$ns node]
set far [$ns node]
$ns simplex-link $router $far 10Mb 10ms $scheduler
set queue [[$ns link $router $far] queue]

set flows {
    voice 1 0.1 1Mb
    video 2 0.6 9Mb
    bulk  3 0.3 12Mb
}
foreach {name id share peakRate} $flows {
    switch $scheduler {
        GPS      { $queue weight $id $share }
        Idling   { $queue share $id $share }
        Priority { $queue rank $id $id }
    }
    set agent [new Agent/UDP]
    $agent set fid_ $id
    set sink($name) [new Agent/LossMonitor]
    $ns attach-agent $router $agent
    $ns attach-agent $far $sink($name)
    $ns connect $agent $sink($name)

    set source [new Application/Traffic/Exponential]
    $source set packetSize_ 1000
    $source set rate_ $peakRate
    $source set burst_time_ 400ms
    $source set idle_time_ 600ms
    $source attach-agent $agent
    $ns at 0 "$source start"
}

$ns at 600 {
    foreach name {voice video bulk} {
        puts "$name: [$sink($name) set npkts_] packets delivered, [$sink($name) set nlost_] lost"
    }
    exit 0
}
$ns run
