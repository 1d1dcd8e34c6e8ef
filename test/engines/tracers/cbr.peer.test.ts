import { expect, test } from "vitest";
import { runNs, runScript } from "../../support/index.js";

const SCRIPT = `
set ns [new Simulator]
$ns trace-all [open out.tr w]
$ns namtrace-all [open out.nam w]
for {set i 0} {$i < 5} {incr i} { set n($i) [$ns node] }
foreach {a b rate delay} {0 1 5Mb 3ms  1 2 1.5Mb 12ms  3 4 700kb 25ms} { $ns duplex-link $n($a) $n($b) $rate $delay DropTail }
foreach {flow from to kind bytes rate} {1 0 2 CBR 512 400kb  2 2 0 CBR 210 448kb  3 3 4 Exponential 300 200kb} {
    set source($flow) [[$ns create-connection UDP $n($from) Null $n($to) $flow] attach-app Traffic/$kind]
    $source($flow) set packetSize_ $bytes
    $source($flow) set rate_ $rate
    $ns at 0.$flow "$source($flow) start"
    $ns at 6.$flow "$source($flow) stop"
}
$ns at 2 "$source(1) set rate_ 1Mb"
$ns at 3 "$source(2) stop"
$ns at 3.5 "$source(2) start"
$ns at 7 "exit 0"
$ns run
`;

test("generators over links that never queue leave ns-2's trace and nam file, byte for byte", () => {
  const [ours, theirs] = [runScript(SCRIPT), runNs(SCRIPT)];
  expect(ours.statistics["packet-flows"]).toBe(0);
  expect(ours.read("out.tr").split("\n")).toEqual(theirs.read("out.tr").split("\n"));
  expect(ours.read("out.nam").split("\n")).toEqual(theirs.read("out.nam").split("\n"));
});
