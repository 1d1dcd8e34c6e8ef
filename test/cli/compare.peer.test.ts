import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { projectPath, runCommand, scratchFolder } from "../support/index.js";
import { steadyStream } from "../support/scripts.js";

test("a script with no trace is compared, and its folder is left alone", () => {
  const folder = scratchFolder({
    "s.tcl": steadyStream("source end.tcl; close [open litter w]"),
    "end.tcl": "$ns at $argv exit",
  });
  const run = runCommand(["compare", "s.tcl", "4"], folder);
  expect(run).toMatchObject({ exitCode: 0, stderr: "" });
  expect(run.stdout).toMatch(/flow 0 > 1 \(fid 7\) +goodput +797 kb\/s +\d+ kb\/s +[-+]?0\.\d%/);
  expect(run.stdout).toMatch(/delay +18\.0 ms +18\.0 ms/);
  expect(run.stdout).toMatch(/link 0 > 1 +utilisation +40\.0%/);
  expect(run.stdout).toMatch(/run time .* speed-up [\d.]+\npeak memory +[\d.]+ MB +[\d.]+ MB/);
  expect(readdirSync(folder).sort()).toEqual(["end.tcl", "s.tcl"]);
});

test("as packets, a traced script measures the same in both, under --set and --until", () => {
  const options = [
    "--packet",
    "all",
    "--until",
    "12",
    "--set",
    "Agent/TCP packetSize_=500",
    "--json",
    "c.json",
    "--report",
    "c.html",
  ];
  const run = runCommand(["compare", ...options, projectPath("examples/bottleneck.tcl")], scratchFolder());
  expect(run.stderr).toBe("");
  const { fluidns, ns } = JSON.parse(run.read("c.json"));
  expect(ns.summary.simulatedSeconds).toBe(12);
  expect(ns.series.seconds).toEqual(fluidns.series.seconds);
  expect(ns.series.flows[0].windowPackets.at(-20)).toBeCloseTo(fluidns.series.flows[0].windowPackets.at(-20), 2);
  for (const figure of ["goodputBitsPerSecond", "lossRatio", "meanDelaySeconds", "fairness"]) {
    expect(fluidns.summary[figure] / ns.summary[figure], figure).toBeCloseTo(1, 2);
  }
  expect(run.read("c.html")).toContain('"referenceSummary"');
});

test("without ns, it says how to install it", () => {
  const folder = scratchFolder({ "s.tcl": "" });
  const run = runCommand(["compare", "s.tcl"], folder, { env: { PATH: folder } });
  expect(run.exitCode).toBe(1);
  expect(run.stderr).toContain("apt install ns2");
});

test("a failing script is reported with its error", () => {
  const run = runCommand(["compare", "s.tcl"], scratchFolder({ "s.tcl": "oops" }));
  expect(run.exitCode).toBe(1);
  expect(run.stderr).toContain('invalid command name "oops"');
});

test("both directions of a FullTcp connection are found in ns-2's trace", () => {
  const script = `set ns [new Simulator]; set a [$ns node]; set b [$ns node]
    $ns duplex-link $a $b 1Mb 10ms DropTail
    lassign [$ns create-connection-list TCP/FullTcp $a TCP/FullTcp $b 1] client server
    $server listen
    $ns at 0 "$client advance-bytes 53600"; $ns at 2 "$server advance-bytes 5360"; $ns at 4 exit
    $ns run`;
  const { ns } = JSON.parse(
    runCommand(["compare", "--json", "c.json", "s.tcl"], scratchFolder({ "s.tcl": script })).read("c.json"),
  );
  // 100 and 10 segments of 536 bytes, each with a header of 40, and the client's SYN.
  expect(ns.flows).toMatchObject([
    { from: 0, deliveredBytes: 57_640 },
    { from: 1, deliveredBytes: 5760 },
  ]);
});
