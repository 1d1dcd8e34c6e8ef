# Usage: large-input.tcl lines|events|list SIZE
# Works through SIZE lines of a generated script, pending `at` events, or elements of one list.
lassign $argv kind size
set ns [new Simulator]
set sum 0

switch $kind {
    lines {
        set file [open generated.tcl w]
        for {set i 0} {$i < $size} {incr i} {
            puts $file "set value($i) \[expr {$i % 7}\]; incr sum \$value($i)"
        }
        close $file
        source generated.tcl
    }
    events {
        for {set i 0} {$i < $size} {incr i} { $ns at [expr {$i * 7919 % $size * 0.001}] "incr sum [expr {$i % 7}]" }
        $ns run
    }
    list {
        for {set i 0} {$i < $size} {incr i} { lappend values [expr {$i * 7919 % $size}] }
        set values [lsort -integer [split [join $values ,] ,]]
        for {set i 0} {$i < $size} {incr i} { incr sum [expr {[lindex $values $i] % 7}] }
    }
}
puts "sum $sum"
