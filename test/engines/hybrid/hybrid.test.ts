import { describe, expect, test } from "vitest";
import { dumbbell, numbersIn, sum } from "../../support/dumbbell.js";
import { parseTrace, runScript, select } from "../../support/index.js";

const withPackets = (packets) => ({ engine: { packets } });
const CROWD = { flows: 40, mbps: 20, seconds: 2, queue: "RED" };

describe("choosing the packet flows", () => {
  test.each([
    [{ kind: "none" }, 0],
    [{ kind: "flow-ids", flowIds: [1, 3] }, 2],
    [{ kind: "share", share: 0.1 }, 4],
    [{ kind: "share", share: 0.5 }, 20],
  ])("%j makes %s of 40", (choice, count) => {
    expect(runScript(dumbbell(CROWD), withPackets(choice)).statistics["packet-flows"]).toBe(count);
  });

  test("auto takes all of a small network, and says so", () => {
    const run = runScript(dumbbell(CROWD), withPackets({ kind: "auto" }));
    expect(run.stderr).toContain("chose 40 of 40 flows as packets");
  });

  test("auto stays within its budget on a large one", () => {
    // 1 Gb/s is 120,192 packets a second over 6 hops, so 200,000 hops a second pay for 11 flows of 40.
    const script = dumbbell({
      ...CROWD,
      mbps: 1000,
      seconds: 0.8,
      extra: "for {set i 0} {$i < 40} {incr i} { $tcp($i) set window_ 1000 }",
    });
    expect(runScript(script, withPackets({ kind: "auto" })).stderr).toContain("chose 11 of 40 flows");
  });
});

describe("packets and fluid in one queue", () => {
  const stream = (name, kilobits, level) => `
lassign [$ns create-connection-list UDP $sender LossMonitor $receiver 9] udp ${name}
$udp set packet_level_ ${level}
set cbr [$udp attach-app Traffic/CBR]
$cbr set packetSize_ 1000
$cbr set rate_ ${kilobits}kb
$cbr set random_ 1
$ns at 0 "$cbr start"`;

  test("a ping waits behind the fluid's backlog", () => {
    // 1.2 Mb/s into 1 Mb/s for half a second leaves 0.1 s of backlog.
    const extra = `${stream("fluid", 1200, 0)}
$cbr set random_ 0
Agent/Ping instproc recv {from ms} { puts $ms }
set ping [$ns create-connection Ping $sender Ping $receiver 8]
$ns at 0.5 "$ping send"`;
    const run = runScript(dumbbell({ flows: 0, mbps: 1, seconds: 1, extra, finish: "" }));
    expect(Math.abs(Number(run.stdout) - 151)).toBeLessThan(8);
  });

  test("an overload is shared between a packet stream and a fluid one by their rates", () => {
    const extra = stream("fluid", 1000, 0) + stream("real", 500, 1);
    const finish = "puts [$fluid set bytes_]; puts [$real set bytes_]; puts [$monitor set bdepartures_]";
    const [fluid, real, departed] = numbersIn(
      runScript(dumbbell({ flows: 0, mbps: 1, seconds: 40, extra, finish })).stdout,
    );
    expect(departed / 5e6).toBeCloseTo(1, 1);
    expect((fluid + real) / 5e6).toBeCloseTo(1, 1);
    expect(Math.abs(real / (fluid + real) - 1 / 3)).toBeLessThan(0.05);
  });

  test("packet flows among many fluid ones get an equal share, and the link stays full", () => {
    const run = runScript(
      dumbbell({ ...CROWD, seconds: 60 }),
      withPackets({ kind: "flow-ids", flowIds: [0, 1, 2, 3, 4, 5, 6, 7] }),
    );
    const bytes = numbersIn(run.stdout);
    expect(Math.abs(sum(bytes.slice(0, 8)) / 8 / (sum(bytes.slice(8)) / 32) - 1)).toBeLessThan(0.15);
    expect(sum(bytes) / (2.5e6 * 60)).toBeGreaterThan(0.9);
    expect(sum(bytes) / (2.5e6 * 60)).toBeLessThan(1);
  });

  test("a trace holds both kinds of flow in one time order", () => {
    const run = runScript(
      dumbbell({ flows: 2, mbps: 2, seconds: 5, isTraced: true }),
      withPackets({ kind: "flow-ids", flowIds: [1] }),
    );
    const trace = parseTrace(run.read("out.tr"));
    expect(trace.every((line, index) => index === 0 || line.seconds >= trace[index - 1].seconds)).toBe(true);
    for (const flowId of [0, 1]) expect(select(trace, { event: "r", to: 3, flowId }).length).toBeGreaterThan(100);
  });
});

describe.each([
  { name: "few flows", flows: 2, mbps: 2 },
  { name: "many flows", flows: 30, mbps: 30, queue: "RED" },
])("changing packet_level_ among $name", (regime) => {
  const toggles = [0.12, 0.9, 2, 2.03, 3.3, 4.1, 5].map(
    (seconds, index) => `$ns at ${seconds} "$tcp(0) set packet_level_ ${1 - (index % 2)}"`,
  );

  test("loses no byte and counts none twice", () => {
    const extra = `${toggles.join("\n")}\n$tcp(0) proc done {} { puts [$::sink(0) set bytes_] }`;
    const finish = "puts [$sink(0) set bytes_]; puts [$tcp(0) set ack_]";
    const run = runScript(dumbbell({ ...regime, seconds: 40, start: "advanceby 1000", extra, finish }));
    expect(numbersIn(run.stdout)).toEqual([40 + 1000 * 1040, 40 + 1000 * 1040, 1000]);
  });

  test("carries the window and the counters across", () => {
    const look = "puts [list [$tcp(0) set cwnd_] [$sink(0) set bytes_] [$tcp(0) set ndatapack_]]";
    const extra = [1, 0]
      .map((level, index) => `$ns at ${3 + index} {${look}; $tcp(0) set packet_level_ ${level}; ${look}}`)
      .join("\n");
    const lines = runScript(dumbbell({ ...regime, seconds: 5, extra, finish: "" }))
      .stdout.trim()
      .split("\n");
    expect([lines[1], lines[3]]).toEqual([lines[0], lines[2]]);
    expect(numbersIn(lines[2])[1]).toBeGreaterThan(numbersIn(lines[0])[1]);
  });
});

test("a flow keeps its bytes as its island goes from few flows to many and back", () => {
  const extra = `
for {set i 1} {$i < 30} {incr i} { $ns at 3 "$tcp($i) advanceby 100" }
$ns at 0.5 "$tcp(0) advanceby 20000"`;
  const run = runScript(dumbbell({ flows: 30, mbps: 10, seconds: 60, start: "advanceby 0", extra }));
  expect(numbersIn(run.stdout)).toEqual([20000, ...Array(29).fill(100)].map((packets) => 40 + 1040 * packets));
});

test("a per-flow value that is its class's mean is said to be so, once", () => {
  expect(runScript(dumbbell(CROWD)).warnings.filter((line) => line.includes("mean"))).toHaveLength(1);
  expect(runScript(dumbbell({ ...CROWD, flows: 3 })).warnings).toEqual([]);
});

test("a sender that the fluid only approximates is named once, and not when it is packets", () => {
  const script = dumbbell({ flows: 2, mbps: 1, seconds: 1 }).replace("TCP/Newreno", "TCP/Fack");
  expect(runScript(script).warnings).toEqual([expect.stringContaining("Fack recovers from loss as SACK does")]);
  expect(runScript(script, withPackets({ kind: "share", share: 1 })).warnings).toEqual([]);
});
