/**
 * One 8 kb packet each 10 ms, from 1 s to 3 s, over a 1 Mb/s, 10 ms link. Nothing queues, so every figure has a closed form:
 * 0.8 Mb/s, 80% load while it lasts, and a delay of 18 ms. `extra` comes before the run.
 */
export function steadyStream(extra = "$ns at 4 {exit 0}"): string {
  return `
set ns [new Simulator]
set a [$ns node]
set b [$ns node]
$ns duplex-link $a $b 1Mb 10ms DropTail
set udp [$ns create-connection UDP $a LossMonitor $b 7]
set cbr [$udp attach-app Traffic/CBR]
$cbr set packetSize_ 1000
$cbr set interval_ 0.01
$ns at 1 "$cbr start"
$ns at 2.995 "$cbr stop"
${extra}
$ns run
`;
}

/** A stream that would be traced to `file` for a million seconds. */
export function endlessTrace(file: string): string {
  return steadyStream(`$ns at 3 "$cbr start"\n$ns at 1e6 exit`).replace(
    "set a ",
    `$ns trace-all [open ${file} w]\nset a `,
  );
}
