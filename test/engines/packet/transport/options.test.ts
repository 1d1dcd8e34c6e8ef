import { expect, it } from "vitest";
import { ALL_PACKETS, runScript } from "../../../support/index.js";

const SCRIPT = { path: "fixtures/transport/options.tcl" };
const ignoredByFluid = (words) =>
  runScript(SCRIPT, { args: `${words} seconds 2`.split(" ") }).stderr.match(/as a fluid, \w+ ignores [^;]*/g) ?? [];

it.each([
  ["TCP/FullTcp/Sack bulk", []],
  ["TCP/FullTcp/Sack bulk nopredict_ 1 sack_block_size_ 4", ["as a fluid, TCP ignores nopredict_, sack_block_size_"]],
  ["TCP/FullTcp/Tahoe bulk reno_fastrecov_ 1", ["as a fluid, TCP ignores reno_fastrecov_"]],
  ["TFRC bulk SndrType_ 1", []],
  ["TFRC bulk SndrType_ 1 df_ 0.5 voip_ 1 algo_ 2", ["as a fluid, TFRC ignores df_, voip_, algo_"]],
])("a fluid of %s names once what only packets follow", (words, warnings) => {
  expect(ignoredByFluid(words)).toEqual(warnings);
});

it.each([
  ["TFRC", "TFRCSink", '$ns at 0 "$near start"; $ns at 1 "$near stop"'],
  ["TCP/FullTcp", "TCP/FullTcp", '$far listen; $far set segsperack_ 2; $ns at 0 "$near send 100"'],
])("a script with no exit ends when its %s has nothing more to send", (sender, sink, traffic) => {
  const script = `
    set ns [new Simulator]
    foreach end {near far} class {${sender} ${sink}} { $ns attach-agent [$ns node] [set $end [new Agent/$class]] }
    $ns duplex-link [$near set node_] [$far set node_] 1Mb 10ms DropTail
    $ns connect $near $far
    ${traffic}
    $ns run
    puts [$ns now]`;
  const seconds = Number(runScript(script, ALL_PACKETS).stdout);
  // The last ACK waits for the tick at 0.1 s.
  expect(seconds).toBeGreaterThan(0.1);
  expect(seconds).toBeLessThan(3);
});

it("a TFRC sender fills its link whatever its generator gives, unless SndrType_ is 1", () => {
  const script = `
    set ns [new Simulator]
    $ns duplex-link [set a [$ns node]] [set b [$ns node]] 1Mb 10ms DropTail
    set tfrc [$ns create-connection TFRC $a TFRCSink $b 0]
    [set cbr [$tfrc attach-app Traffic/CBR]] set rate_ 50k
    $ns at 0 "$cbr start"
    $ns at 20 {puts [$tfrc set ndatapack_]; exit}
    $ns run`;
  const ns2Packets = 2461;
  expect(Number(runScript(script, ALL_PACKETS).stdout)).toBe(ns2Packets);
  expect(Math.abs(Number(runScript(script).stdout) / ns2Packets - 1)).toBeLessThan(0.1);
});
