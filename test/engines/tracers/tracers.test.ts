import { describe, expect, test } from "vitest";
import { dumbbell, numbersIn, sum } from "../../support/dumbbell.js";
import { parseTrace, runScript, select } from "../../support/index.js";

const COUNTERS = "foreach name {parrivals_ pdepartures_ pdrops_} { puts [$monitor set $name] }";
const REGIMES = [
  { name: "few flows", flows: 3, mbps: 2, seconds: 15 },
  { name: "many flows", flows: 40, mbps: 10, seconds: 6, queue: "RED" },
];

describe.each(REGIMES)("$name", (regime) => {
  const finish = `${COUNTERS}; puts [delivered]`;
  const run = runScript(dumbbell({ ...regime, isTraced: true, finish }));
  const trace = parseTrace(run.read("out.tr"));
  const [arrivals, departures, drops, ...delivered] = numbersIn(run.stdout);
  const atBottleneck = (event) => select(trace, { event, from: 1, to: 2 }).length;

  test("the trace's counts are the monitor's, within 0.5% or a packet for each flow", () => {
    expect(drops).toBeGreaterThan(10);
    const counted = [atBottleneck("+"), atBottleneck("-"), atBottleneck("d")];
    for (const [index, read] of [arrivals, departures, drops].entries()) {
      expect(Math.abs(counted[index] - read)).toBeLessThanOrEqual(Math.max(0.005 * read, regime.flows));
    }
  });

  test("what the trace delivers is what the sinks have counted, within the packets in flight", () => {
    const received = select(trace, { event: "r", to: 3, bytes: 1040 });
    const distinct = new Set(received.map((line) => `${line.flowId} ${line.sequence}`)).size;
    const inFlight = (regime.mbps * 1e6 * 0.05) / 8320 + 50;
    expect(Math.abs(distinct - sum(delivered) / 1040)).toBeLessThan(inFlight);
  });

  test("lines are in time order, and a packet keeps its id and number from hop to hop", () => {
    expect(trace.every((line, index) => index === 0 || line.seconds >= trace[index - 1].seconds)).toBe(true);
    const journeys = new Map();
    for (const { packetId, event, sequence, source } of trace) {
      const journey = journeys.get(packetId) ?? { events: "", labels: new Set() };
      journeys.set(packetId, journey);
      journey.events += event;
      journey.labels.add(`${source} ${sequence}`);
    }
    const odd = [...journeys.values()].filter(
      ({ events, labels }) => labels.size > 1 || !/^(\+-r){0,3}(\+[-d]?)?$/.test(events),
    );
    expect(odd).toEqual([]);
  });

  test("each packet that arrives is acknowledged", () => {
    const acks = select(trace, { event: "+", from: 3, type: "ack" });
    expect(acks).toHaveLength(select(trace, { event: "r", to: 3 }).length);
  });

  test("neither tracing nor sampling changes a result", () => {
    const sampler =
      "proc sample {} { $::tcp(0) set cwnd_; $::monitor set pkts_; $::ns after 0.0137 sample }; $ns at 0 sample";
    expect(runScript(dumbbell({ ...regime, finish })).stdout).toBe(run.stdout);
    expect(runScript(dumbbell({ ...regime, finish, extra: sampler })).stdout).toBe(run.stdout);
  });

  test("a finite transfer delivers each of its sequence numbers", () => {
    const finite = runScript(dumbbell({ ...regime, seconds: 60, start: "advanceby 150", isTraced: true }));
    const received = select(parseTrace(finite.read("out.tr")), { event: "r", to: 3 });
    expect(new Set(received.map((line) => `${line.flowId} ${line.sequence}`)).size).toBe(regime.flows * 151);
    expect(new Set(numbersIn(finite.stdout))).toEqual(new Set([40 + 150 * 1040]));
  });
});

function cbr(startSeconds, stopSeconds) {
  return `
set ns [new Simulator]
$ns trace-all [open out.tr w]
$ns duplex-link [set a [$ns node]] [set b [$ns node]] 1Mb 10ms DropTail
lassign [$ns create-connection-list UDP $a LossMonitor $b 0] udp sink
set cbr [$udp attach-app Traffic/CBR]
$cbr set packetSize_ 500
$cbr set interval_ 0.005
$ns at ${startSeconds} "$cbr start"
$ns at ${stopSeconds} "$cbr stop"
$ns at 20 {puts [$sink set npkts_]; exit 0}
$ns run`;
}

// The counts are ns-2's, whose timer adds up its intervals in floating point.
test.each([
  [0.5, 4.5, 801],
  [10, 14, 800],
])("a 5 ms CBR from %d to %d s sends %d packets, in the trace and in the counters", (start, stop, packets) => {
  const run = runScript(cbr(start, stop));
  expect(select(parseTrace(run.read("out.tr")), { event: "r" })).toHaveLength(packets);
  expect(Number(run.stdout)).toBe(packets);
});
