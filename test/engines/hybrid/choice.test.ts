import { describe, expect, test } from "vitest";
import { BUDGET_HOPS, UNFIT_MULTIPLE } from "../../../src/engines/hybrid/choice-by-cost.js";
import { ALL_PACKETS, NO_FLAG, runScript } from "../../support/index.js";

/** `pair` joins two new nodes, and `ftp` and `cbr` give them a flow. A packet and its ACK are two hops. */
function script(body) {
  return `set ns [new Simulator]
    Agent/TCP set window_ 10000
    proc pair {mbps {ms 20} {limit 1000}} {
      set ::a [$::ns node]; set ::b [$::ns node]
      $::ns duplex-link $::a $::b \${mbps}Mb \${ms}ms DropTail
      $::ns queue-limit $::a $::b $limit
    }
    proc ftp {{kind Reno}} { [set ::tcp [$::ns create-connection TCP/$kind $::a TCPSink/Sack1 $::b 0]] attach-app FTP }
    proc cbr {mbps} {
      set cbr [[$::ns create-connection UDP $::a Null $::b 0] attach-app Traffic/CBR]
      $cbr set packetSize_ 1000; $cbr set rate_ \${mbps}Mb
      return $cbr
    }
    ${body}
    $ns run`;
}

/** The seconds in which a full link of 100 Mb/s uses so many budgets. */
const secondsFor = (budgets) => (budgets * BUDGET_HOPS) / (2 * (100e6 / 8320));
const [CHEAP, DEAR, BEYOND] = [0.8, 1.25, 1.25 * UNFIT_MULTIPLE].map(secondsFor);

/** The choice does not depend on `--until`, so a moment of each run shows it. */
function begin(body, settings = {}) {
  const run = runScript(script(body), { ...NO_FLAG, untilSeconds: 0.3, record: "totals", ...settings });
  return { ...run, carriers: run.results!.flows.map((flow) => flow.carriedBy).join(" ") };
}

describe("the estimate", () => {
  test.each([
    ["a run within the budget", `$ns at 0 "[ftp] start"; $ns at ${CHEAP} exit`, "packets"],
    ["a run beyond it", `$ns at 0 "[ftp] start"; $ns at ${DEAR} exit`, "fluid"],
    ["flows that share a link", `$ns at 0 "[ftp] start; [ftp] start"; $ns at ${CHEAP} exit`, "packets packets"],
    [
      "an exit two procs deep",
      `proc f {} { g }; proc g {} {\n exit 0 }; $ns at 0 "[ftp] start"; $ns at ${DEAR} f`,
      "fluid",
    ],
    [
      "an exit in a method",
      `Class C; C instproc end {} { $self quit }; C instproc quit {} { exit }; set c [new C]; $ns at 0 "[ftp] start"; $ns at ${DEAR} {$c end}`,
      "fluid",
    ],
    [
      "an exit that an event schedules",
      `set end ${DEAR}; $ns at 0 "[ftp] start"; $ns at 1 {$ns at $end exit}`,
      "fluid",
    ],
    ["a halt", `$ns at 0 "[ftp] start"; $ns at ${DEAR} "$ns halt"`, "fluid"],
    ["events after the end", `$ns at 0 "[ftp] start"; $ns at ${CHEAP} exit; $ns at 1e6 exit`, "packets"],
    [
      "an early stop",
      `set f(1) [ftp]; $ns at 0 {$f(1) start}; $ns at ${CHEAP} {$f(1) stop}; $ns at 1e6 exit`,
      "packets",
    ],
    ["a late stop, and no exit", `set f [ftp]; $ns at 0 "$f start"; $ns at ${DEAR} "$f stop"`, "fluid"],
    [
      "a stop in a proc",
      `set f [ftp]; proc p {} { $::f stop }; $ns at 0 "$f start"; $ns at 9 p; $ns at 1e6 exit`,
      "packets",
    ],
    ["a small window", `$ns at 0 "[ftp] start"; $tcp set window_ 20; $ns at ${BEYOND} exit`, "packets"],
    [
      "random loss",
      `set e [new ErrorModel]; $e set rate_ 0.01; $ns lossmodel $e $a $b; $ns at 0 "[ftp] start"; $ns at ${BEYOND} exit`,
      "packets",
    ],
    [
      "an exit when a transfer is done",
      `$ns at 0 "[ftp] start; [ftp] produce 50"; $tcp proc done {} { if 1 then exit }; $ns at 1e6 exit`,
      "packets packets",
    ],
    ["a small transfer", `$ns at 0 "[ftp] produce 5000"; $ns at 1e6 exit`, "packets"],
    ["a large transfer", `$ns at 0 "[ftp] produce ${BUDGET_HOPS}"`, "fluid"],
    ["a slow stream", `$ns at 0 "[cbr 1] start"; $ns at ${BEYOND} exit`, "packets"],
    ["a fast stream", `$ns at 0 "[cbr 50] start"; $ns at ${BEYOND} exit`, "fluid"],
    ["a flow made at run time", `proc p {} { [ftp] start }; $ns at 0.1 p; $ns at ${DEAR} exit`, "fluid"],
    ["a flow under DV routing", `$ns rtproto DV; $ns at 0.2 "[ftp] start"; $ns at ${DEAR} exit`, "fluid"],
    [
      "a small flow beside a large one",
      `$ns at 0 "[cbr 0.1] start"; $ns at 0.1 "[ftp] start"; $ns at ${10 * BEYOND} exit`,
      "fluid fluid",
    ],
    [
      "a small island beside a large one",
      `$ns at 0 "[ftp] start"; pair 1; $ns at 0 "[ftp] start"; $ns at ${DEAR} exit`,
      "fluid packets",
    ],
    [
      "two islands alike",
      `$ns at 0 "[ftp] start"; pair 100; $ns at 0 "[ftp] start"; $ns at ${CHEAP} exit`,
      "fluid fluid",
    ],
  ])("knows %s", (_, body, carriers) => {
    expect(begin(`pair 100; ${body}`).carriers).toBe(carriers);
  });

  test.each([
    [CHEAP, "packets"],
    [DEAR, "fluid"],
  ])("of a run of %d s is not moved by tracing or sampling", (seconds, carriers) => {
    const watching = `$ns trace-all [open out.tr w]; proc stop {} { exit }; set stop 1e6
      proc sample {} { global stop; $::tcp set cwnd_; if {[$::ns now] < $stop} { $::ns after 0.01 sample } }
      $ns at 0 sample; $ns at 1e6 sample`;
    const body = `${watching}; pair 100; $ns at 0 "[ftp] start"; $ns at ${seconds} stop`;
    expect(begin(body, { record: "series" }).carriers).toBe(carriers);
  });
});

describe("where the fluid is unfit", () => {
  describe.each([
    ["short transfers", `pair 100 0.1; $ns at 0 "[ftp] start; [ftp] produce 10"`],
    ["incast", `pair 100 0.1; for {set i 0} {$i < 8} {incr i} { $ns at 0 "[ftp] start" }`],
    ["buffers far below", `pair 100 20 10; $ns at 0 "[ftp] start"`],
    ["evenly spaced datagrams", `pair 100; $ns at 0 "[ftp] start; [cbr 1] start"`],
    ["approximates", `pair 100; set f [ftp Linux]; $ns at 0 "$tcp select_ca yeah"; $ns at 0.1 "$f start"`],
    ["a sender that it only approximates", `pair 100; $ns at 0 "[ftp Fack] start"`],
  ])("for %s", (name, body) => {
    test("packets go on past the budget", () => {
      expect(begin(`${body}; $ns at ${DEAR} exit`)).toMatchObject({ stderr: "", statistics: { "fluid-flows": 0 } });
    });

    test("the fluid runs beyond the multiple, with one warning", () => {
      const { warnings, statistics } = begin(`${body}; $ns at ${BEYOND} exit`);
      expect(statistics["packet-flows"]).toBe(0);
      expect(warnings.filter((line) => line.includes("unfit"))).toEqual([expect.stringContaining(name)]);
    });
  });
});

test("a run with no end in sight is counted, and handed over at the budget whatever watches it", () => {
  // A stream of one hop a packet, at 100,000 packets a second.
  const body = `pair 1000; $ns at 0 "[cbr 800] start"; proc check {} { if {[$::ns now] > 69.5} exit; $::ns after 1 check }; $ns at 0 check`;
  const { stderr, results } = runScript(script(body), { ...NO_FLAG, record: "series" });
  const seconds = Number(/from (\S+) s on, when packets passed their budget/.exec(stderr)?.[1]);
  expect(seconds / (BUDGET_HOPS / 1e5)).toBeCloseTo(1, 1);
  expect(results!.flows[0].carriedBy).toBe("both");
  expect(results!.flows[0].sentPackets / 7e6).toBeCloseTo(1, 5);
  expect(runScript(script(body), { ...NO_FLAG, untilSeconds: seconds + 1 }).stderr).toBe(stderr);
});

test("a cheap run is that of --packet all, byte for byte, and says nothing", () => {
  const [chosen, all] = [NO_FLAG, ALL_PACKETS].map((mode) =>
    runScript({ path: "examples/bottleneck.tcl" }, { ...mode, record: "series" }),
  );
  expect(chosen.read("out.tr") === all.read("out.tr")).toBe(true);
  expect(chosen.results).toEqual(all.results);
  expect(chosen).toMatchObject({ stderr: all.stderr, statistics: { "packet-flows": 3, "fluid-flows": 0 } });
});

test("a run with fluid says so in one line, with the reason and the flag", () => {
  const { stderr, results } = begin(
    `pair 100; $ns at 0 "[ftp] start"; pair 0.1; $ns at 0 "[ftp] start"; $ns at ${secondsFor(3)} exit`,
  );
  expect(stderr).toBe(
    "fluidns: 1 of 2 flows ran as fluid, as packets would take about 3 times their budget; --packet all runs them as packets\n",
  );
  expect(results!.summary.carriedBy).toBe("both");
});

describe("the fluid is the default", () => {
  const TWO = `pair 1; $ns at 0 "[ftp] start; [ftp] start"; $ns at 1 exit`;

  test.each([{ engine: "adaptive" }, { model: "fsim" }, { solver: "dopri5" }, { tolerance: 0.01 }])(
    "under %j",
    (flag) => {
      expect(begin(TWO, { engine: { ...flag, packets: undefined } }).carriers).toBe("fluid fluid");
      expect(begin(TWO, { engine: { ...flag, packets: { kind: "choose" } } }).carriers).toBe("packets packets");
    },
  );

  test.each([
    ["$tcp set packet_level_ 1", "fluid packets"],
    ["$tcp set packet_level_ 0", "fluid fluid"],
    ['$ns at 0.5 "$tcp set packet_level_ 1"', "fluid fluid"],
  ])("for a script that says %s", (line, carriers) => {
    expect(begin(`${TWO}; ${line}`)).toMatchObject({ carriers, stderr: expect.stringContaining("sets packet_level_") });
    expect(begin(`${TWO}; ${line}`, { engine: { packets: { kind: "choose" } } }).carriers).toBe("packets packets");
  });
});
