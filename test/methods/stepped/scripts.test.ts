import { describe, expect, it } from "vitest";
import { ALL_PACKETS, runScript } from "../../support/index.js";

function stepped(stepSeconds: number, wantsBounds = false) {
  return { engine: { engine: "stepped", stepSeconds, wantsBounds } } as const;
}

function rows(text: string): number[][] {
  return text
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
}

describe.each([0.001, 0.005, 0.01])("with a step of %f s", (stepSeconds) => {
  it("six nodes deliver what they do in ns-2, at a cost in line with the step", () => {
    const { stdout, statistics } = runScript({ path: "examples/six-nodes.tcl" }, stepped(stepSeconds));
    const [, ...bytes] = rows(stdout).at(-1) as number[];
    [10_718_000, 11_327_000, 11_525_000].forEach((recorded, i) =>
      expect(Math.abs(bytes[i] / recorded - 1)).toBeLessThan(0.02),
    );
    expect(statistics.evaluations).toBeLessThanOrEqual((5 * 20) / stepSeconds + 5);
  });

  it("real packets lie between the bounds, to within the packets under way", () => {
    const script = { path: "fixtures/queues/single-queue.tcl" };
    const run = runScript(script, { args: ["bounds"], ...stepped(stepSeconds, true) });
    const bounds = rows(run.stdout);
    const slackBytes = 3 * 500;
    expect(bounds).toHaveLength(50);
    rows(runScript(script, ALL_PACKETS).stdout).forEach(([waiting, departed], i) => {
      const [leastWaiting, mostWaiting, leastDeparted, mostDeparted] = bounds[i];
      expect(Math.max(leastWaiting - waiting, waiting - mostWaiting)).toBeLessThanOrEqual(slackBytes);
      expect(Math.max(leastDeparted - departed, departed - mostDeparted)).toBeLessThanOrEqual(slackBytes);
      expect(mostWaiting - leastWaiting).toBeLessThanOrEqual(2 * 1.25e6 * stepSeconds + 1);
    });
    expect(run.stderr).toMatch(/0 -> 1: mean queue \d+ <= \d+ <= \d+/);
  });
});

const NODES = `set ns [new Simulator]
  Node set multiPath_ 1
  for {set i 0} {$i < 4} {incr i} { set n($i) [$ns node] }`;

describe("TCP", () => {
  function transfer(setUp: string, report: string): string {
    return `${NODES.replace("multiPath_ 1", "multiPath_ 0")}
      $ns duplex-link $n(0) $n(1) 10Mb 20ms DropTail
      lassign [$ns create-connection-list TCP/Newreno $n(0) TCPSink $n(1) 1] tcp sink
      ${setUp}
      ${report}
      $ns run`;
  }

  it("sends a window in each round trip", () => {
    const script = transfer(
      `$ns at 0 "[$tcp attach-app FTP] start"`,
      `$ns at 2 {$sink set bytes_ 0}; $ns at 4 {puts [$sink set bytes_]; exit 0}`,
    );
    expect(Number(runScript(script, stepped(0.002)).stdout) / ((2 * 20 * 1040) / 0.040864)).toBeCloseTo(1, 1);
  });

  it.each([
    ["every ACK is lost", "set e [new ErrorModel]; $e set rate_ 1; $ns lossmodel $e $n(1) $n(0)"],
    ["the link takes thirty years", "$ns delay $n(0) $n(1) 1e9"],
  ])("sends no data if %s", (_, setUp) => {
    const script = transfer(
      `${setUp}; $ns at 0 "[$tcp attach-app FTP] start"`,
      `$ns at 2 {puts [$sink set bytes_]; exit 0}`,
    );
    expect(Number(runScript(script, stepped(0.002)).stdout)).toBeLessThanOrEqual(40);
  });

  it.each([0, 0.02])("finishes a transfer with a loss ratio of %f, and lets the run end", (ratio) => {
    const setUp = `set errors [new ErrorModel]; $errors set rate_ ${ratio}; $errors drop-target [new Agent/Null]
      $ns lossmodel $errors $n(0) $n(1)
      $ns at 0 "$tcp advanceby 300"`;
    const script = transfer(setUp, `$tcp proc done {} { puts "[$::ns now] [$::sink set bytes_]" }`);
    const [[seconds, bytes]] = rows(runScript(script, stepped(0.002)).stdout);
    expect(bytes).toBe(40 + 300 * 1040);
    // ns-2 takes 0.783 s without losses. With them its time depends on which packets are hit.
    if (ratio === 0) expect(seconds / 0.783).toBeCloseTo(1, 1);
    else expect(seconds).toBeGreaterThan(1);
  });
});

it.each(["stepped", "events"] as const)("the %s engine splits a flow over paths of equal cost", (engine) => {
  const script = `${NODES}
    foreach {from to} {0 1 0 2 1 3 2 3} { $ns duplex-link $n($from) $n($to) 1Mb 10ms DropTail }
    $ns rtproto DV
    lassign [$ns create-connection-list UDP $n(0) LossMonitor $n(3) 1] udp sink
    set cbr [new Application/Traffic/CBR]
    $cbr set packetSize_ 1000; $cbr set rate_ 1.6Mb; $cbr attach-agent $udp
    $ns at 1 "$cbr start"; $ns at 6 "$cbr stop"
    $ns at 7 {puts [$sink set npkts_]; exit 0}
    $ns run`;
  const { stdout, statistics } = runScript(script, { engine: { engine } });
  expect(Math.abs(Number(stdout) - 1000)).toBeLessThanOrEqual(1);
  expect(statistics["packet-flows"]).toBe(0);
});
