import { describe, expect, it } from "vitest";
import { ALL_PACKETS, runScript, tryScript } from "../../support/index.js";

function withQueue(type: string, body: string): string {
  return `set ns [new Simulator]
    set a [$ns node]; set b [$ns node]
    $ns simplex-link $a $b 10Mb 50ms ${type}
    set link [$ns link $a $b]; set q [$link queue]
    ${body}`;
}

describe("RED", () => {
  it("fills in ns-2's automatic values when its link is made, and not again", () => {
    const { stdout } = runScript(
      withQueue("RED", `$q set thresh_ 20; puts "[$q set maxthresh_] [format %g [$q set q_weight_]]"`),
    );
    expect(stdout).toBe("18.75 0.000264515\n");
  });

  it("warns of a threshold that is changed too late", () => {
    expect(runScript(withQueue("RED", `$ns at 1 "$q set thresh_ 9"; $ns run`)).stderr).toMatch(
      /thresh_ during the run does nothing/,
    );
  });
});

describe("bad input", () => {
  it.each([
    ["RED", "$q set mean_pktsize_ 0", /mean_pktsize_ must be above 0/],
    ["SFQ", "$q set buckets_ 0", /buckets_ must be above 0/],
    ["GPS", "$q weight 1 -2", /bad weight "-2"/],
    ["Idling", "$q share 1 0.6; $q share 2 0.6", /add up to at most 1/],
    ["Priority", "$q rank 1 0.5", /whole number/],
    ["DropTail", "$link insert [new CBQClass]", /not a CBQ link/],
    ["CBQ", "set c [new CBQClass]; $c parent $c", /its own ancestor/],
    ["CBQ", "[new CBQClass] install-queue [new Queue/SFQ]", /Queue\/SFQ inside a CBQ class is not supported/],
    ["dsRED/edge", "$q configQ 9 0 1 2 0.1", /from 0 to 7/],
    ["dsRED/edge", "$q addPolicyEntry 0 1 srTCM 10 1000", /cir cbs ebs/],
    ["dsRED/edge", "$q addPolicyEntry 0 1 EW 10 1 2 3", /policy EW is not supported/],
  ])("to %s is named: %s", (type, body, message) => {
    const { exitCode, stderr } = tryScript(withQueue(type, body));
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(message);
  });
});

describe.each([
  ["packets", ALL_PACKETS],
  ["the adaptive engine", {}],
  ["the stepped engine", { engine: { engine: "stepped" } }],
  ["the events engine", { engine: { engine: "events" } }],
] as const)("under %s", (_, settings) => {
  it.each([
    ["GPS", "$q weight 1 3", [7.5, 2.5], [12, 12]],
    ["GPS", "$q weight 1 3", [4, 6], [4, 12]],
    ["Idling", "$q share 1 0.75", [4, 2.5], [4, 12]],
    ["Priority", "$q rank 2 0", [1, 9], [12, 9]],
  ])("%s with %s gives %j Mb/s of %j", (type, setUp, expected, offered) => {
    const body = `${setUp}
      foreach id {1 2} rate {${offered.join(" ")}} {
        set udp [new Agent/UDP]; $udp set fid_ $id
        $ns attach-agent $a $udp
        $ns attach-agent $b [set sink($id) [new Agent/LossMonitor]]
        $ns connect $udp $sink($id)
        set cbr [new Application/Traffic/CBR]
        $cbr set packetSize_ 1000; $cbr set rate_ \${rate}Mb; $cbr attach-agent $udp
        $ns at 0 "$cbr start"
      }
      $ns at 5.05 { puts "[$sink(1) set bytes_] [$sink(2) set bytes_]"; exit 0 }
      $ns run`;
    const megabits = runScript(withQueue(type, body), settings)
      .stdout.split(" ")
      .map((bytes) => (Number(bytes) * 8) / 5e6);
    megabits.forEach((rate, i) => expect(rate).toBeCloseTo(expected[i], 1));
  });
});
