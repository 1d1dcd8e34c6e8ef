import type { RunSettings } from "../../run/request.js";
import { tclWord } from "../../run/tcl-word.js";

/** Where the scripts below leave ns-2's peak memory, in kB. */
export const MEMORY_FILE = ".fluidns-memory";

/** Has ns-2 run `script` under the same settings as fluidns, after `extra`. */
export function nsDriver(script: string, { seed, classDefaults = [], untilSeconds }: RunSettings, extra = ""): string {
  const overrides = classDefaults.map(
    ({ className, variable, value }) => `{${className} ${variable}} ${tclWord(value)}`,
  );
  return `
set argv0 ${tclWord(script)}
namespace eval fluidns {
    variable at_run {}
    variable at_exit {}
    variable memory_file [pwd]/${MEMORY_FILE}
    variable overrides [dict create ${overrides.join(" ")}]
}
rename exit fluidns::exit
proc exit {{code 0}} {
    foreach action $fluidns::at_exit { catch $action }
    catch {
        regexp {VmHWM:\\s*(\\d+)} [read [open /proc/self/status]] -> peak
        puts [open $fluidns::memory_file w] $peak
    }
    fluidns::exit $code
}
proc fluidns::before {class method script} {
    $class instproc $method [$class info instargs $method] "$script\\n[$class info instbody $method]"
}
fluidns::before Simulator run { foreach action $fluidns::at_run { uplevel #0 $action }; set fluidns::at_run {} }
dict for {name value} $fluidns::overrides {
    [lindex $name 0] set [lindex $name 1] $value
    [lindex $name 0] proc set {args} {
        if {[llength $args] == 2 && [dict exists $fluidns::overrides [list $self [lindex $args 0]]]} { return }
        eval $self next $args
    }
}
unset -nocomplain name value
${seed === undefined ? "" : `$defaultRNG seed ${seed}; expr {srand(${seed})}`}
${untilSeconds === undefined ? "" : `lappend fluidns::at_run {[Simulator instance] at ${untilSeconds} exit}`}
${extra}
source $argv0
exit
`;
}

/**
 * Sends the trace of all links to descriptor 3, in place of the script's own, with these lines among it:
 * `N address node`, `W time node.port window round-trip` and, last, `E time`.
 */
export function traceObserver(intervalSeconds: number, sampleCount: number): string {
  return `
set fluidns::trace [open {|sh -c {exec cat >&3}} w]
set fluidns::senders {}
Simulator instproc trace-all {file} {}
fluidns::before Simulator init { $self set traceAllFile_ $fluidns::trace }
Simulator instproc trace-queue-once [Simulator info instargs trace-queue] [Simulator info instbody trace-queue]
Simulator instproc trace-queue {from to {file ""}} {
    if {$file ne $fluidns::trace} return
    $self trace-queue-once $from $to $file
}
fluidns::before Simulator attach-agent {
    if {[string match Agent/TCP/* [$agent info class]/]} { dict set fluidns::senders $agent $node }
}
proc fluidns::sample {count} {
    set ns [Simulator instance]
    dict for {agent node} $fluidns::senders {
        catch {
            set round_trip [expr {[$agent set rtt_] * [$agent set tcpTick_]}]
            puts $fluidns::trace "W [$ns now] [$node id].[$agent port] [$agent set cwnd_] $round_trip"
        }
    }
    if {$count < ${sampleCount}} { $ns at [expr {[incr count] * ${intervalSeconds}}] "fluidns::sample $count" }
}
lappend fluidns::at_run {apply {{} {
    foreach node [[Simulator instance] all-nodes-list] { catch { puts $fluidns::trace "N [$node node-addr] [$node id]" } }
    [Simulator instance] at 0 {fluidns::sample 0}
}}}
lappend fluidns::at_exit { puts $fluidns::trace "E [[Simulator instance] now]" } { close $fluidns::trace }
`;
}
