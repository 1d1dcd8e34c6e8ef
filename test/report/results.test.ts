import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { csvLine } from "../../src/report/csv.js";
import { orientDegrees } from "../../src/report/orientation.js";
import { formatSummary } from "../../src/report/summary.js";
import { formatFigure } from "../../src/report/units.js";
import { ALL_PACKETS, projectPath, runCommand, runProgram, runScript, scratchFolder } from "../support/index.js";
import { steadyStream } from "../support/scripts.js";

const EXAMPLE = { path: "examples/bottleneck.tcl" };
const MODES = [
  ["fluid", {}],
  ["packets", ALL_PACKETS],
] as const;

function expectNear(actual: number | null, expected: number, share: number, slack = 0): void {
  expect(Math.abs(actual! - expected)).toBeLessThanOrEqual(share * expected + slack);
}

describe.each(MODES)("as %s", (_, mode) => {
  test("a steady stream's figures are those of its closed form", () => {
    const { summary, flows, links, series } = runScript(steadyStream(), {
      ...mode,
      record: "series",
      intervalSeconds: 0.5,
    }).results!;
    expect(flows).toMatchObject([{ flowId: 7, type: "udp", from: 0, to: 1, startSeconds: 1, lossRatio: 0 }]);
    expectNear(flows[0].deliveredBytes, 200_000, 0.005);
    expectNear(flows[0].goodputBitsPerSecond, 800_000, 0.01);
    expectNear(flows[0].meanDelaySeconds, 0.018, 0.01);
    expectNear(links[0].utilisation, 0.4, 0.01);
    expect(summary).toMatchObject({ simulatedSeconds: 4, flowCount: 1, fairness: 1 });
    expect(series?.seconds).toEqual([0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4]);
    [0, 0, 0.8, 0.8, 0.8, 0.8, 0, 0].forEach((load, index) =>
      expectNear(series!.links[0].utilisation[index], load, 0, 0.02),
    );
  });

  // Each stream offers 1 MB at 2 Mb/s from 1 s, so the last link is busy with it until 9 s.
  test.each([
    ["is stopped", '$ns at 5 "$cbr stop"'],
    ["runs out", "$cbr set maxpkts_ 1000"],
    ["shares its receiver", '$ns at 5 "$cbr stop"; $ns at 15 "$other send 100"'],
  ])("a backlogged stream that %s ends with its last arrival", (_, ending) => {
    const script = `set ns [new Simulator]; Queue set limit_ 1000
      set a [$ns node]; set b [$ns node]; set c [$ns node]
      $ns duplex-link $a $b 1.5Mb 1ms DropTail; $ns duplex-link $b $c 1Mb 1ms DropTail
      lassign [$ns create-connection-list UDP $a LossMonitor $c 1] udp sink
      $ns attach-agent $b [set other [new Agent/UDP]]; $ns connect $other $sink
      set cbr [$udp attach-app Traffic/CBR]; $cbr set packetSize_ 1000; $cbr set rate_ 2Mb
      $ns at 1 "$cbr start"; ${ending}; $ns at 20 exit; $ns run`;
    const [flow] = runScript(script, { ...mode, record: "totals" }).results!.flows;
    expectNear(flow.endSeconds, 9, 0.003);
    expectNear(flow.goodputBitsPerSecond, 1e6, 0.003);
  });

  test("the summary agrees with awk over the same run's trace", () => {
    const { results, folder } = runScript(EXAMPLE, { ...mode, record: "totals" });
    const rows = runProgram("awk", ["-f", projectPath("test/report/totals.awk"), "out.tr"], folder)
      .stdout.trim()
      .split("\n");
    const counted = Object.fromEntries(
      rows.map((row) => row.split(" ")).map(([name, ...figures]) => [name, figures.map(Number)]),
    );
    expect(results?.flows).toHaveLength(3);
    for (const flow of results!.flows) {
      const [goodput, sent, lost, delay] = counted[`flow${flow.flowId}`];
      expectNear(flow.goodputBitsPerSecond, goodput, 0.01);
      expectNear(flow.sentPackets, sent, 0.005, 2);
      expectNear(flow.lostPackets, lost, 0.005, 2);
      // Tracers are whole packets, so their queue stays up to two packets from the fluid's.
      expectNear(flow.meanDelaySeconds, delay, 0.03, mode !== ALL_PACKETS ? (2 * 8320) / 2e6 : 0);
    }
    const bottleneck = results!.links.find(({ from, to }) => from === 3 && to === 4)!;
    const [bytes, drops, queueSeconds] = counted.bottleneck;
    expectNear(bottleneck.utilisation, (8 * bytes) / 2e6 / 30, 0.005);
    expectNear(bottleneck.droppedPackets, drops, 0.005, 3);
    expectNear(bottleneck.meanQueuePackets, queueSeconds / 30, 0.02, mode === ALL_PACKETS ? 0.5 : 2);
  });

  test("recording changes no result", () => {
    const plain = runScript(EXAMPLE, mode);
    const totals = runScript(EXAMPLE, { ...mode, record: "totals" });
    const series = runScript(EXAMPLE, { ...mode, record: "series", intervalSeconds: 0.0137 });
    for (const run of [totals, series]) {
      expect(run.stdout).toBe(plain.stdout);
      expect(run.read("out.tr") === plain.read("out.tr")).toBe(true);
    }
    expect({ ...series.results, series: undefined }).toEqual(totals.results);
  });
});

test("utilisation follows a change of bandwidth", () => {
  const { results } = runScript(steadyStream("$ns at 2 {$ns bandwidth $a $b 3Mb}; $ns at 4 exit"), {
    record: "totals",
  });
  expectNear(results!.links[0].utilisation, 1.6 / (2 * 1 + 2 * 3), 0.01);
});

test.each([
  [4, 0.01],
  [100_000, 100],
])("%d s get at most 1,000 samples, %d s apart, which add up to the total", (end, interval) => {
  const { series, flows } = runScript(steadyStream(`$ns at ${end} exit`), { record: "series" }).results!;
  expect(series?.intervalSeconds).toBe(interval);
  const bits = series!.flows[0].goodputBitsPerSecond.reduce<number>((sum, rate) => sum + rate! * interval, 0);
  expectNear(bits, 8 * flows[0].deliveredBytes, 1e-4);
});

test("a large network is grouped, in the summary and in the series", () => {
  const { results } = runScript(
    { path: "bench/dumbbell.tcl" },
    { args: ["1500", "100", "15"], untilSeconds: 3, record: "series" },
  );
  expect(results?.series?.flows.map(({ ids }) => ids.length)).toEqual(Array(15).fill(100));
  const summary = formatSummary(results!, (text) => text);
  expect(summary.match(/\(100 flows\)/g)).toHaveLength(12);
  expect(summary).toContain("... and 300 smaller flows");
});

describe("files", () => {
  const script = steadyStream(
    '$a label {=1+1}; $b label {</script><b>, "x"}; $ns namtrace-all [open out.nam w]; $ns at 4 {exit 5}',
  );
  const args = ["--seed", "9", "--json", "r.json", "--csv", "data/csv", "--interval", "2s", "s.tcl", "own"];

  test("JSON and CSV are written at exit, and say how they were made", () => {
    const run = runCommand(args, scratchFolder({ "s.tcl": script }));
    expect(run.exitCode).toBe(5);
    expect(JSON.parse(run.read("r.json"))).toMatchObject({
      format: "fluidns-results",
      version: 1,
      run: { script: "s.tcl", args: ["own"], flags: args.slice(0, -2), seed: 9, exitCode: 5 },
      nodes: [{ label: "=1+1" }, { label: '</script><b>, "x"' }],
      series: { seconds: [2, 4] },
    });
    expect(readdirSync(`${run.folder}/data/csv`)).toHaveLength(6);
    expect(run.read("data/csv/nodes.csv")).toBe(`id,label\n0,'=1+1\n1,"</script><b>, ""x"""\n`);
    expect(run.read("data/csv/flow-series.csv")).toMatch(
      /^seconds,id,flows,goodputBitsPerSecond,.*\n2,0,1,3\d{5}(\.\d+)?,,,0\n4,0,1,/,
    );
    expect(runCommand(args, scratchFolder({ "s.tcl": script })).read("r.json")).toBe(run.read("r.json"));
  });

  test.each(["=1+1", "+1", "-2+3", "@SUM(A1)", " =1"])("%j is no formula in CSV", (text) => {
    expect(csvLine([text, -1])).toBe(`'${text},-1\n`);
  });
});

test("a label cannot drive the terminal", () => {
  const { results } = runScript(steadyStream('$a label "\\033\\[2Jred\\nline"; $ns at 4 exit'), { record: "totals" });
  expect(formatSummary(results!, (text) => text)).toContain("\n[2Jred line > 1 (fid 7)");
});

test.each([
  [999_600, "rate", "1.00 Mb/s"],
  [0.0185, "time", "18.5 ms"],
  [0.99999, "percent", "100%"],
  [1_234_567, "count", "1,234,567"],
  [null, "time", "-"],
] as const)("%s as a %s is %s", (value, unit, text) => {
  expect(formatFigure(value, unit)).toBe(text);
});

test.each([
  ["right", 0],
  ["up-left", 135],
  ["right-down", -45],
  ["right-center", 0],
  ["30deg", 30],
  ["0.5", 90],
  ["center", undefined],
])("orient %s is %s degrees", (hint, degrees) => expect(orientDegrees(hint)).toBe(degrees));
