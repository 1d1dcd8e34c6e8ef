import { expect, test } from "vitest";
import {
  parseTrace,
  projectPath,
  runCommand,
  runScript,
  scratchFolder,
  select,
  tryScript,
} from "../../support/index.js";
import { wrap } from "./files.js";

const PROBES = `
  set ns [new Simulator]
  $ns trace-all [open out.tr w]
  foreach name {a cloud b} { set $name [$ns node] }
  $ns duplex-link $a $cloud 1Gb 0 DropTail
  $ns duplex-link $cloud $b 1Gb 0 DropTail
  $cloud attach-model [new MultiDomain model.xml]
  set cbr [[$ns create-connection UDP $a Null $b 0] attach-app Traffic/CBR]
  $cbr set interval_ 0.002
  $ns at 0 "$cbr start"
  $ns at 10 "$cbr stop"
  $ns run`;

test("a node gives back the delays that it was given, in a fluid run too", () => {
  const given = Array.from({ length: 200 }, (_, index) => 10 + (index / 20) ** 2);
  const files = {
    "model.xml": wrap('<domain name="a"><delay file="d.txt" unit="ms"/></domain><path name="p" domain="a"/>'),
    "d.txt": given.join("\n"),
  };
  const trace = parseTrace(runScript(PROBES, { files }).read("out.tr"));
  const sent = new Map(select(trace, { event: "+", from: 0 }).map((line) => [line.packetId, line.seconds]));
  const delays = select(trace, { event: "r", to: 2 }).map((line) => 1e3 * (line.seconds - sent.get(line.packetId)));
  expect(delays).toHaveLength(sent.size);
  // Kolmogorov's bound for this many probes, at 1%, and half a step of the table.
  const bound = 1.63 / Math.sqrt(delays.length) + 0.5 / given.length;
  const gaps = given.map(
    (ms, index) => delays.filter((delay) => delay <= ms).length / delays.length - (index + 0.5) / given.length,
  );
  expect(Math.max(...gaps.map(Math.abs))).toBeLessThan(bound);
});

test("packets load the model's link, which passes its bandwidth of twice as much", () => {
  const { stdout } = runScript({ path: "fixtures/domains/five-loads.tcl" }, { args: ["model", "4", "0"] });
  expect(Number.parseFloat(stdout)).toBeCloseTo(2, 1);
});

test("a way across that has no path is named", () => {
  const model = wrap('<domain name="a"/><path name="p" domain="a"/><path name="q" domain="a"/>');
  expect(tryScript(PROBES, { files: { "model.xml": model } }).stderr).toContain(
    "from node 0 to node 2, and no path is mapped",
  );
});

test("the command prints each path at each time, and names a bad file", () => {
  const folder = scratchFolder({ "bad.xml": wrap("<node/>") });
  const run = runCommand(["domains", projectPath("examples/domains/vpn.xml"), "--at", "0,30", "--json"], folder);
  const { version, inspections } = JSON.parse(run.stdout);
  expect([version, inspections.map(({ seconds, paths }) => [seconds, paths.length])]).toEqual([
    1,
    [
      [0, 3],
      [30, 3],
    ],
  ]);
  expect(runCommand(["domains", "bad.xml"], folder)).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("bad.xml:2: <node> cannot stand in <multidomain>"),
  });
});
