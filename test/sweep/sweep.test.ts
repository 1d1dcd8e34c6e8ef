import { appendFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCommand, scratchFolder } from "../support/index.js";
import { steadyStream } from "../support/scripts.js";
import { journalled, readCsv, runRows, SLOW_SQUARE, startCommand, until } from "./support.js";

test("each combination of arguments, class defaults and seeds is a row with its own folder", () => {
  const script = steadyStream(`source lib.tcl; $cbr set packetSize_ [lindex $argv 0]
    puts [open own.txt w] "$argv [Queue/RED set linterm_]"; $ns at 4 exit`);
  const folder = scratchFolder({ "lab/s.tcl": script, "lab/lib.tcl": 'puts "seconds [clock seconds]"' });
  const words = [
    "--packet",
    "none",
    "--arg",
    "size=500,1000",
    "--set",
    "Queue/RED linterm_=10:20:10",
    "--seeds",
    "3",
    "lab/s.tcl",
    "fixed",
  ];
  const run = runCommand(["sweep", ...words], folder);
  expect(run.exitCode, run.stderr).toBe(0);
  const rows = runRows(folder);
  expect(rows).toHaveLength(12);
  expect(rows[10]).toMatchObject({
    run: "11",
    size: "1000",
    "Queue/RED linterm_": "20",
    seed: "2",
    status: "ok",
    seconds: "2",
  });
  expect(Number(rows[10].meanDelaySeconds)).toBeCloseTo(0.018, 4);
  expect(Number(rows[0].meanDelaySeconds)).toBeCloseTo(0.014, 4);
  expect(run.read("sweep-results/runs/11/own.txt")).toBe("1000 fixed 20\n");
  expect(readdirSync(join(folder, "sweep-results/runs/11")).sort()).toEqual(["own.txt", "stderr.txt", "stdout.txt"]);

  // Under seeds 1, 2 and 3 the clock reads 1, 2 and 3: a mean of 2, a deviation of 1, and 4.303 / sqrt(3) either side.
  const [first] = readCsv(join(folder, "sweep-results/means.csv"));
  expect(first).toMatchObject({
    size: "500",
    figure: "seconds",
    runs: "3",
    mean: "2",
    note: expect.stringContaining("packet noise"),
  });
  expect(Number(first.high95)).toBeCloseTo(4.484, 3);
  expect(run.stdout).toMatch(/2 ± 2\.5[^]*packet noise/);
});

test("a sweep says what carried each run, and where that changes", () => {
  const folder = scratchFolder({ "s.tcl": steadyStream('$ns at 3 "$cbr start"; $ns at $argv exit') });
  const run = runCommand(["sweep", "--arg", "end=10,1e6", "--until", "5", "s.tcl"], folder);
  expect(runRows(folder).map(({ carriedBy }) => carriedBy)).toEqual(["packets", "fluid"]);
  expect(readCsv(join(folder, "sweep-results/means.csv")).at(-1)).toMatchObject({ end: "1e6", carriedBy: "fluid" });
  expect(run.stdout).toMatch(/carried by\n10 .* packets\n1e6 .* fluid\nWhere packets give way/);
});

test("a failing or hanging run becomes a row, the others go on, and the exit code tells", () => {
  const script = 'switch $argv { fail oops hang {while 1 {}} code {exit 3} }; puts "status 1"';
  const folder = scratchFolder({ "s.tcl": script });
  const run = runCommand(["sweep", "--arg", "fail,hang,code,\\=1+1", "--timeout", "3", "s.tcl"], folder);
  expect(run.exitCode).toBe(1);
  expect(run.stderr).toContain("3 failed");
  expect(runRows(folder)).toMatchObject([
    { status: "error", exitCode: "1", error: 's.tcl:1: invalid command name "oops"' },
    { status: "timeout", exitCode: "124", error: "stopped at the time limit of 3 s" },
    { status: "error", exitCode: "3" },
    { arg1: "'=1+1", status: "ok", "printed:status": "1", error: "" },
  ]);
});

test("an interrupted sweep resumes, with no row lost or doubled", async () => {
  const folder = scratchFolder({ "s.tcl": SLOW_SQUARE });
  const words = ["sweep", "--jobs", "2", "--arg", "1:24", "s.tcl"];
  for (const signal of ["SIGINT", "SIGKILL"] as const) {
    const before = journalled(folder).length;
    const sweep = startCommand(words, folder);
    await until(() => journalled(folder).length >= before + 2);
    sweep.child.kill(signal);
    expect(await sweep.ended).toBe(signal);
  }
  expect(runRows(folder).length).toBeLessThan(24);
  appendFileSync(join(folder, "sweep-results/journal.jsonl"), '{"status":"ok","fig');
  expect(runCommand(words, folder)).toMatchObject({ exitCode: 0, stderr: expect.stringContaining("resuming") });
  expect(journalled(folder)).toHaveLength(24);
  expect(runRows(folder).map(({ square }) => Number(square))).toEqual(
    Array.from({ length: 24 }, (_, index) => (index + 1) ** 2),
  );
});

test("results are reused only while the script, its files, its variables and the options stay the same", () => {
  const folder = scratchFolder({ "s.tcl": 'source lib.tcl; puts "sum [expr {$a + $env(B)}]"', "lib.tcl": "set a 1" });
  function sweep(b: string, ...options: string[]): [string, boolean] {
    const { stderr } = runCommand(["sweep", ...options, "s.tcl"], folder, { env: { B: b } });
    return [runRows(folder)[0].sum, stderr.includes("resuming")];
  }
  expect(sweep("10")).toEqual(["11", false]);
  expect(sweep("10", "--jobs", "1")).toEqual(["11", true]);
  expect(sweep("10", "--model", "fsim")).toEqual(["11", false]);
  expect(sweep("20", "--model", "fsim")).toEqual(["21", false]);
  writeFileSync(join(folder, "lib.tcl"), "set a 2");
  expect(sweep("20", "--model", "fsim")).toEqual(["22", false]);
  expect(runRows(folder, "sweep-results/earlier")[0].sum).toBe("21");
});

test("--retry-failed does only the failed runs again", () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "s.tcl"), `if {$argv == 2} { open {${join(folder, "later")}} }`);
  expect(runCommand(["sweep", "--arg", "1,2", "s.tcl"], folder).exitCode).toBe(1);
  writeFileSync(join(folder, "later"), "");
  expect(runCommand(["sweep", "--retry-failed", "--arg", "1,2", "s.tcl"], folder).exitCode).toBe(0);
  expect(journalled(folder).sort((a, b) => a - b)).toEqual([1, 2, 2]);
});

test("a folder that holds other work is not overwritten", () => {
  const run = runCommand(["sweep", "--out", ".", "s.tcl"], scratchFolder({ "s.tcl": "", "runs/mine": "kept" }));
  expect(run).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("choose another --out") });
  expect(run.read("runs/mine")).toBe("kept");
});

test.each([
  [["sweep", "--rediss=redis://:secret@127.0.0.1", "s.tcl"]],
  [["sweep", "s.tcl", "--redis", "redis://:secret@127.0.0.1"]],
  [["worker", "--jobs", "redis://:secret@127.0.0.1"]],
  [["worker", "--redis", "redis://:secret@127.0.0.1:port"]],
])("%j is refused without showing the password", (words) => {
  const run = runCommand(words, scratchFolder({ "s.tcl": "" }));
  expect(run.exitCode).toBe(2);
  expect(run.stderr).not.toContain("secret");
});
