import { describe, expect, it } from "vitest";
import { runScript, tryScript } from "../../support/index.js";

const FLUID = { engine: { packets: { kind: "none" } } } as const;

function withFlow(queueType: string, rate: string, body: string): string {
  return `set ns [new Simulator]
    set a [$ns node]; set b [$ns node]
    set link [$ns simplex-link $a $b 1Mb 10ms ${queueType}]
    lassign [$ns create-connection-list UDP $a LossMonitor $b 1] udp sink
    set cbr [$udp attach-app Traffic/CBR]; $cbr set packetSize_ 1000; $cbr set rate_ ${rate}
    $ns at 0 "$cbr start"
    ${body}
    $ns run`;
}

describe.each([
  ["no flag", {}],
  ["--packet none", FLUID],
])("with %s", (_, settings) => {
  it("an error model's drop target counts what the sink misses", () => {
    const body = `$ns link-lossmodel [set errors [new ErrorModel/List]] $a $b; $errors droplist {3 10 11}
      $errors drop-target [set target [new Agent/LossMonitor]]
      $ns at 2 {puts "[$sink set nlost_] [$target set npkts_]"; exit 0}`;
    expect(runScript(withFlow("DropTail", "0.5Mb", body), settings).stdout).toBe("3 3\n");
  });

  it("the result of the first simplex-link is its link", () => {
    // Of the 250 packets of a second, 125 are sent and 49 wait.
    const body = `$ns attach-fmon $link [set monitor [$ns makeflowmon Fid]]
      $ns at 0.999 {puts [$monitor set pdrops_]; exit 0}`;
    expect(Math.abs(Number(runScript(withFlow("DropTail", "2Mb", body), settings).stdout) - 76)).toBeLessThan(3);
  });

  it("a blocked Delayer lets nothing through", () => {
    const body = `$ns insert-delayer $a $b [set delayer [new Delayer]]; $delayer block
      $ns at 1 {puts [$sink set npkts_]; $delayer unblock}
      $ns at 1.095 {puts [$sink set npkts_]; exit 0}`;
    expect(runScript(withFlow("DropTail", "0.5Mb", body), settings).stdout).toBe("0\n10\n");
  });
});

it("says once what a fluid leaves out of RED, and nothing under packets", () => {
  const script = withFlow("RED", "2Mb", `[$link queue] set cautious_ 1; $ns at 1 {exit 0}`);
  expect(runScript(script, FLUID).stderr.match(/leaves out RED's cautious_/g)).toHaveLength(1);
  expect(runScript(script, { engine: { packets: { kind: "all" } } }).stderr).toBe("");
});

it("warns of a trace file that is no channel, and fails only if it is used", () => {
  const start = "set ns [new Simulator]; $ns trace-all nothing";
  const link = "$ns duplex-link [$ns node] [$ns node] 1Mb 1ms DropTail";
  expect(runScript(`${start}; $ns trace-all stdout; ${link}`).stderr).toMatch(/warning: "nothing" is not a channel/);
  expect(tryScript(`${start}; ${link}`).exitCode).toBe(1);
});
