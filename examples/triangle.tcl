# The triangle of Jansen et al. (2007): three streams at the full link rate, each over two of the three links.
# Each delivers 0.382 of a link, not a half, as fluid that is lost at its second link has still used its first.
#   fluidns steady --at 1 examples/triangle.tcl
set ns [new Simulator]
foreach i {0 1 2} { set n($i) [$ns node] }
foreach {from to} {0 1  1 2  2 0} { $ns simplex-link $n($from) $n($to) 1Mb 10ms DropTail }

foreach {from to} {0 2  1 0  2 1} {
    lassign [$ns create-connection-list UDP $n($from) LossMonitor $n($to) $from] agent sink($from)
    set source [new Application/Traffic/CBR]
    $source set packetSize_ 1000
    $source set rate_ 1Mb
    $source set random_ 1
    $source attach-agent $agent
    $ns at 0 "$source start"
}
$ns at 100 {
    foreach i {0 1 2} { puts [format "%.3f" [expr {[$sink($i) set bytes_] * 8 / 100e6}]] }
    exit 0
}
$ns run
