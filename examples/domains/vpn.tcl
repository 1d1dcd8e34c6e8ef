# A ping between two offices, across a node that holds the whole of vpn.xml. A video load strains it from 20 to 40 s.
set ns [new Simulator]
set head [$ns node]
set internet [$ns node]
set branch [$ns node]
$ns duplex-link $head $internet 100Mb 0.1ms DropTail
$ns duplex-link $internet $branch 100Mb 0.1ms DropTail

set model [new MultiDomain [file join [file dirname [info script]] vpn.xml]]
$model map $head $branch to-branch
$model map $branch $head to-head-office
$internet attach-model $model

Agent/Ping instproc recv {from milliseconds} {
    puts [format "%4.0f s  %6.1f ms" [[Simulator instance] now] $milliseconds]
}
set ping [new Agent/Ping]
set echo [new Agent/Ping]
$ns attach-agent $head $ping
$ns attach-agent $branch $echo
$ns connect $ping $echo
for {set time 2} {$time < 60} {incr time 5} { $ns at $time "$ping send" }
$ns run
