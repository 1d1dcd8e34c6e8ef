import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import type * as Library from "../../src/index.js";
import { projectPath, scratchFolder } from "../support/index.js";
import { endlessTrace, steadyStream } from "../support/scripts.js";

let library: typeof Library;
beforeAll(async () => {
  execFileSync(process.execPath, [projectPath("scripts/build-library.mjs")]);
  library = await import(projectPath("dist/index.js"));
});

test("it exports little", () => {
  expect(Object.keys(library).sort()).toEqual(["RunError", "Scenario", "runFile", "runScenario", "runScript"]);
});

test("a script from a file gives its output, exit code and results", async () => {
  const cwd = scratchFolder({ "s.tcl": steadyStream("$ns at 4 {puts $argv$env(WORD); exit 3}") });
  const result = await library.runFile("s.tcl", { cwd, args: ["a"], env: { WORD: "b" } });
  expect(result).toMatchObject({ stdout: "ab\n", run: { exitCode: 3 }, flows: [{ flowId: 7 }] });
  expect(result.flows[0].goodputBitsPerSecond / 800_000).toBeCloseTo(1, 1);
});

test("a failing script rejects with its place and what it printed", async () => {
  const error = await library.runScript("puts before\noops").catch((reason) => reason);
  expect(error).toBeInstanceOf(library.RunError);
  expect(error).toMatchObject({ exitCode: 1, stdout: "before\n", message: expect.stringMatching(/^script:2/) });
});

test("a wrong option is named", async () => {
  await expect(library.runScript("", { tolerance: -1 })).rejects.toThrow(/^tolerance: /);
});

test("runs do not affect each other, nor the process", async () => {
  const probe = "puts [Agent/TCP set window_]/[$defaultRNG next-random]/[info exists env(LEAK)]";
  const alone = await library.runScript(probe);
  const meddler = "Agent/TCP set window_ 1; $defaultRNG seed 9; set env(LEAK) 1; cd /; exit 4";
  const cwd = process.cwd();
  const [, together] = await Promise.all([library.runScript(meddler), library.runScript(probe)]);
  expect(together.stdout).toBe(alone.stdout);
  expect([process.cwd(), process.env.LEAK, process.exitCode]).toEqual([cwd, undefined, undefined]);
});

test("a run tells its progress and can be cancelled, leaving a whole trace", async () => {
  const cwd = scratchFolder();
  const controller = new AbortController();
  const onProgress = (progress: Library.Progress): void => {
    if (progress.simulatedSeconds > 2) controller.abort(progress);
  };
  const running = library.runScript(endlessTrace("out.tr"), { cwd, onProgress, signal: controller.signal });
  await expect(running).rejects.toMatchObject({ endSeconds: 1e6 });
  expect(readFileSync(join(cwd, "out.tr"), "utf8").at(-1)).toBe("\n");
});

test("a network can be built without Tcl", async () => {
  const scenario = new library.Scenario();
  const [a, b, c] = [scenario.node('[exit] $x "é"'), scenario.node(), scenario.node()];
  scenario.link(a, b, { bitsPerSecond: 100e6, delaySeconds: 0.05 });
  scenario.link(b, c, { bitsPerSecond: 1e6, delaySeconds: 0.01, limitPackets: 5 });
  scenario.tcp(a, b, { variables: { window_: 10 } }).tcp(b, a, { bytes: 50_000, startSeconds: 1 });
  scenario.cbr(b, c, { bitsPerSecond: 2e6, packetBytes: 500 });
  const { nodes, flows } = await library.runScenario(scenario, 50);
  expect(nodes[0].label).toBe('[exit] $x "é"');
  // Ten packets of 1,040 bytes each 100 ms; 50 packets and a SYN; twice the link's rate.
  expect(flows[0].goodputBitsPerSecond / 832_000).toBeCloseTo(1, 1);
  expect(flows[1].deliveredBytes / 52_040).toBeCloseTo(1, 2);
  expect(flows[2].lossRatio).toBeCloseTo(0.5, 2);
});

test("a scenario refuses what makes no sense", () => {
  const scenario = new library.Scenario();
  const [a, b] = [scenario.node(), scenario.node()];
  expect(() => scenario.link(a, b, { bitsPerSecond: NaN, delaySeconds: 0 })).toThrow("bitsPerSecond");
  expect(() => scenario.tcp(a, new library.Scenario().node())).toThrow("does not belong");
});
