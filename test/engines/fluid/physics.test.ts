import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ALL_PACKETS, parseTrace, runScript, select } from "../../support/index.js";

const network = fc.record({
  bitsPerSecond: fc.constantFrom(1e6, 1e8, 1e10, 1e11),
  pipePackets: fc.constantFrom(0.1, 5, 200),
  limit: fc.constantFrom(5, 30, 200),
  queue: fc.constantFrom("DropTail", "RED"),
  model: fc.constantFrom("default", "default", "fsim", "mgt"),
});

function run({ bitsPerSecond, pipePackets, limit, queue, model }, traffic: string): number[][] {
  const script = `
set ns [new Simulator]
foreach name {sender left right} { set $name [$ns node] }
$ns duplex-link $sender $left ${100 * bitsPerSecond} 0 DropTail
$ns duplex-link $left $right ${bitsPerSecond} ${(4000 * pipePackets) / bitsPerSecond} ${queue}
$ns queue-limit $sender $left 100000
$ns queue-limit $left $right ${limit}
set monitor [$ns monitor-queue $left $right ""]
proc report {} { puts "[$::ns now] [lmap name {bdepartures_ parrivals_ pdrops_ size_} {$::monitor set $name}]" }
${traffic}
$ns run`;
  const { stdout, statistics } = runScript(script, { engine: { model, packets: { kind: "none" } } });
  expect(statistics["packet-flows"]).toBe(0);
  return stdout
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
}

describe("from a megabit to a data centre's rates", () => {
  it("no transfer ends before its bytes have crossed the link, and no more is dropped than came", () => {
    const transfers = fc.record({ flows: fc.constantFrom(1, 8, 40), packets: fc.constantFrom(2, 50, 300) });
    const property = fc.property(network, transfers, (shape, { flows, packets }) => {
      const traffic = `
Agent/TCP instproc done {} { report }
for {set i 0} {$i < ${flows}} {incr i} {
    $ns at 0 "[$ns create-connection TCP/Sack1 $sender TCPSink/Sack1 $right $i] advanceby ${packets}"
}`;
      const rows = run(shape, traffic);
      expect(rows).toHaveLength(flows);
      rows.forEach(([seconds, departedBytes, arrivedPackets, droppedPackets], earlier) => {
        const finishedBytes = (earlier + 1) * (packets - 1) * 1040;
        expect(seconds).toBeGreaterThanOrEqual((8 * finishedBytes) / shape.bitsPerSecond);
        expect(departedBytes).toBeGreaterThanOrEqual(finishedBytes);
        expect(droppedPackets).toBeLessThanOrEqual(arrivedPackets);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it("a change of bandwidth applies to what is already queued", () => {
    const property = fc.property(network, fc.constantFrom(0.1, 10), (shape, factor) => {
      const packetSeconds = 8000 / shape.bitsPerSecond;
      const [changeSeconds, drainSeconds] = [160 * packetSeconds, (80 * packetSeconds) / factor];
      const traffic = `
set cbr [[$ns create-connection UDP $sender Null $right 0] attach-app Traffic/CBR]
$cbr set packetSize_ 1000
$cbr set interval_ ${packetSeconds / 2}
$ns at 0 "$cbr start"
$ns at ${changeSeconds} "$cbr stop; report; $ns bandwidth $left $right ${factor * shape.bitsPerSecond}"
$ns at ${changeSeconds + drainSeconds} report`;
      const [before, after] = run({ ...shape, queue: "DropTail", limit: 200 }, traffic);
      expect(Math.abs(before[4] - 160_000)).toBeLessThan(3000);
      expect(Math.abs(after[1] - before[1] - 80_000)).toBeLessThan(4000);
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });
});

it.each([
  ["List", "$errors droplist {5 6 40 200}"],
  ["Periodic", "$errors unit pkt; $errors set period_ 57; $errors set offset_ 10"],
])("a single flow loses the very packets that ErrorModel/%s takes from real ones", (kind, settings) => {
  const script = `
set ns [new Simulator]
$ns trace-all stdout
foreach name {left right} { set $name [$ns node] }
$ns duplex-link $left $right 10Mb 10ms DropTail
set errors [new ErrorModel/${kind}]
${settings}
$ns lossmodel $errors $left $right
set tcp [$ns create-connection TCP/Sack1 $left TCPSink/Sack1 $right 0]
$ns at 0 "$tcp advanceby 300"
$ns at 20 exit
$ns run`;
  const droppedIn = (options) =>
    select(parseTrace(runScript(script, options).stdout), { event: "d" }).map(({ sequence }) => sequence);
  expect(droppedIn(ALL_PACKETS).length).toBeGreaterThan(3);
  expect(droppedIn({})).toEqual(droppedIn(ALL_PACKETS));
});
