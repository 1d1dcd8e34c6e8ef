import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { runCaptured } from "../../src/run/captured-run.js";
import { parsePacketChoice, parseSeconds } from "../../src/run/values.js";
import { parseTrace, runScript, scratchFolder, tryScript } from "../support/index.js";
import { steadyStream } from "../support/scripts.js";

test("--until ends the run with its results and its trace", () => {
  const script = steadyStream("$ns trace-queue $a $b [open out.tr w]; $ns at 4 {puts late}");
  const run = runScript(script, { untilSeconds: 1.505, record: "totals" });
  expect(run).toMatchObject({ ending: "until", exitCode: 0, stdout: "" });
  expect(run.results?.summary.simulatedSeconds).toBe(1.505);
  expect(parseTrace(run.read("out.tr")).filter((line) => line.event === "+")).toHaveLength(51);
});

test("a script that finishes at the time of --until gets to finish", () => {
  expect(runScript(steadyStream("$ns at 4 {puts done; exit}"), { untilSeconds: 4 }).stdout).toBe("done\n");
});

test("a script with no exit ends with its last event, also when it is sampled or --until is later", () => {
  const script = `${steadyStream("")}puts [$ns now]`;
  const run = runScript(script, { untilSeconds: 100, record: "series" });
  expect(Number(run.stdout)).toBeCloseTo(3.008, 2);
  expect(run.stdout).toBe(runScript(script).stdout);
});

test("--set wins over the script's class default", () => {
  const classDefaults = [{ className: "Agent/TCP", variable: "window_", value: "7" }];
  const script = "new Simulator; Agent/TCP set window_ 50; puts [[new Agent/TCP] set window_]";
  expect(runScript(script, { classDefaults }).stdout).toBe("7\n");
  expect(tryScript(script, { classDefaults: [{ ...classDefaults[0], variable: "windo_" }] }).error).toContain("windo_");
});

test("--quiet drops warnings, but the outcome keeps them", () => {
  const script = "new Simulator; [new Agent/TCP] set packetsize_ 500";
  expect(runScript(script).stderr).toContain("warning");
  expect(runScript(script, { isQuiet: true })).toMatchObject({
    stderr: "",
    warnings: [expect.stringContaining("packetsize_")],
  });
});

test("--safe starts a script in its own folder, and keeps it there", () => {
  const script = "puts [read [open in.txt]][catch {open ../secret}][catch {exec true}]";
  const cwd = scratchFolder({ "lab/s.tcl": script, "lab/in.txt": "in", secret: "" });
  expect(runCaptured({ script: { path: join("lab", "s.tcl") }, isSafe: true }, { cwd }).stdout).toBe("in11\n");
});

describe("seeds", () => {
  const clockSeeded = `set a [new RNG]; $a seed 0; set b [new RNG]; $b seed 0
    puts "[$a next-random] [$b next-random] [expr {rand()}]"`;

  test("a seed from the clock varies, and the run says how to repeat it", () => {
    const first = runScript(clockSeeded);
    const [a, b] = first.stdout.split(" ");
    expect(a).not.toBe(b);
    const seed = Number(/--seed (\d+)/.exec(first.stderr)?.[1]);
    expect(runScript(clockSeeded, { seed })).toMatchObject({ stdout: first.stdout, stderr: "" });
    expect(runScript(`after 2; ${clockSeeded}`).stdout).not.toBe(first.stdout);
  });

  test("--seed reaches defaultRNG, rand() and the clock, but not a script's own seed", () => {
    const script = `set own [new RNG]; $own seed 5
      puts "[$defaultRNG next-random] [expr {rand()}] [clock seconds] [clock clicks] [pid] [$own next-random]"`;
    const [one, again, other] = [11, 11, 12].map((seed) => runScript(script, { seed }).stdout.split(" "));
    expect(again).toEqual(one);
    expect(one.map((value, index) => value === other[index])).toEqual([false, false, false, false, false, true]);
  });
});

test.each([
  ["2.5", 2.5],
  ["10ms", 0.01],
  ["1e2us", 0.0001],
  ["3min", 180],
])("%s is a time", (text, seconds) => {
  expect(parseSeconds(text)).toBe(seconds);
});

test.each(["", "0", "-1", "1,5", "1e999", "5 parsecs"])("%j is no time", (text) => {
  expect(() => parseSeconds(text)).toThrow("a time above 0");
});

test("--packet takes flow ids and shares", () => {
  expect(parsePacketChoice("fid=1,3")).toEqual({ kind: "flow-ids", flowIds: [1, 3] });
  expect(parsePacketChoice("10%")).toEqual({ kind: "share", share: 0.1 });
  expect(() => parsePacketChoice("fid=")).toThrow("flow ids");
});
